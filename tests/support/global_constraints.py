"""A random instance of each of CPMpy's global constraints and functions, on awkward arguments."""

from itertools import product
from random import Random

import cpmpy as cp
from cpmpy.exceptions import IncompleteFunctionError
from cpmpy.expressions import globalconstraints as g
from cpmpy.expressions import globalfunctions as f
from cpmpy.expressions.utils import argvals
from cpmpy.tools.xcsp3 import globals as xcsp
from cpmpy.transformations.get_variables import get_variables


class Arguments:
    """Variables, Booleans, constants and expressions, with values that are negative or out of range."""

    def __init__(self, seed):
        self.random = random = Random(seed)
        domains = [(0, 2), (0, 2), (0, 3), (-1, 2), (-1, 1), (0, 1), (1, 3)]
        shared = random.choice(domains)
        self.xs = [cp.intvar(*(shared if random.random() < 0.8 else random.choice(domains))) for _ in range(3)]
        self.bs = list(cp.boolvar(shape=2))
        self.size, self._oddness, self._turn = random.choice((1, 2, 2, 3, 3, 3)), random.choice((0, 0.2, 0.5)), 0

    def constant(self):
        return self.random.choice((-1, 0, 0, 1, 1, 2, 2, 3))

    def constants(self, size=None):
        return [self.constant() for _ in range(self.random.randint(1, 3) if size is None else size)]

    def variable(self):
        self._turn += 1
        return self.xs[self._turn % 3]

    def expression(self):
        x, y, b = self.variable(), self.random.choice(self.xs), self.random.choice(self.bs)
        odd = [b, ~b, y, x - 1, x + y, x == y, x // y, cp.Element([2, 0], x)]
        return self.random.choice(odd) if self.random.random() < self._oddness else x

    def number(self):
        return self.constant() if self.random.random() < self._oddness else self.expression()

    def row(self, size=None, entry=None):
        return [(entry or self.number)() for _ in range(size or self.size)]

    def amounts(self):
        """Durations or demands, which are mostly constants and often alike."""
        usual = self.random.choice((1, 2))
        return self.row(entry=lambda: self.random.choice([usual, usual, usual, self.constant(), self.number()]))

    def truth(self):
        b = self.random.choice(self.bs)
        return self.random.choice([b, b, ~b, self.expression() > 0, True, False, cp.BoolVal(True)])

    def truths(self):
        return self.row(entry=self.truth)

    def table(self, stars=0):
        cell = lambda: "*" if self.random.random() < stars else self.constant()  # noqa: E731
        return [self.row(entry=cell) for _ in range(self.random.randint(1, 6))]

    def tasks(self, ends=None):
        starts, durations = self.row(), self.amounts()
        if not (ends or self.random.random() < 0.5):
            return starts, durations, None
        return (
            starts,
            durations,
            [s + d if self.random.random() < 0.8 else self.number() for s, d in zip(starts, durations, strict=True)],
        )

    def automaton(self):
        states = self.random.choice([(0, 1), (0, 1, 2), (1, 2), "pq"])
        edges = [(s, v, self.random.choice(states)) for s in states for v in range(-1, 3) if self.random.random() < 0.7]
        edges += [(states[0], 1, states[-1])] * (not edges or self.random.random() < 0.1)
        return edges, self.random.choice(edges)[0], self.random.sample(states, self.random.choice((0, 1, 1, 1, 2)))

    def diagram(self):
        names = [["root"], *([f"{level}a", f"{level}b"] for level in range(1, self.size)), ["sink"]]
        values = lambda: self.random.sample(range(-1, 4), self.random.randint(1, 4))  # noqa: E731
        return [(s, v, self.random.choice(names[i + 1])) for i in range(self.size) for s in names[i] for v in values()]

    def limits(self):
        return -self.random.randint(0, 2), self.random.randint(0, 3)


MAKERS = {
    g.AllDifferent: lambda a: [a.row()],
    g.AllDifferentExcept0: lambda a: [a.row()],
    g.AllDifferentExceptN: lambda a: [a.row(), a.random.choice([a.constants(), a.constant(), a.row(2), a.xs[0]])],
    g.AllEqual: lambda a: [a.row(a.size + 1)],
    g.AllEqualExceptN: lambda a: [a.row(), a.random.choice([a.constants(), a.row(2), a.xs[0]])],
    g.Circuit: lambda a: [a.row(max(a.size, 2))],
    g.Cumulative: lambda a: [*a.tasks(), a.amounts(), a.random.choice([2, a.number()])],
    g.CumulativeOptional: lambda a: [*a.tasks(), a.amounts(), a.random.choice([2, a.number()]), a.truths()],
    g.Decreasing: lambda a: [a.row()],
    g.DecreasingStrict: lambda a: [a.row()],
    g.GlobalCardinalityCount: lambda a: [a.row(), a.constants(2), a.row(2), a.random.random() < 0.5],
    g.IfThenElse: lambda a: a.row(3, a.truth),
    g.InDomain: lambda a: [a.expression(), a.constants()],
    g.Increasing: lambda a: [a.row()],
    g.IncreasingStrict: lambda a: [a.row()],
    g.Inverse: lambda a: [a.row(), a.row()],
    g.LexChainLess: lambda a: [[a.row(2) for _ in range(a.size)]],
    g.LexChainLessEq: lambda a: [[a.row(2) for _ in range(a.size)]],
    g.LexLess: lambda a: [a.row(5)[: 2 * a.size - 2 + a.size // 3] for _ in range(2)],
    g.LexLessEq: lambda a: [a.row(5)[: 2 * a.size - 2 + a.size // 3] for _ in range(2)],
    g.MDD: lambda a: [a.row(entry=a.expression), a.diagram()],
    g.NegativeTable: lambda a: [a.row(), a.table()],
    g.NoOverlap: lambda a: a.tasks(),
    g.NoOverlapOptional: lambda a: [*a.tasks(), a.truths()],
    g.Precedence: lambda a: [a.row(), a.constants()],
    g.Regular: lambda a: [a.row(entry=a.expression), *a.automaton()],
    g.Reservoir: lambda a: [a.row(), [k - 1 for k in a.constants(a.size)], *a.limits()],
    g.ReservoirOptional: lambda a: [a.row(), [k - 1 for k in a.constants(a.size)], *a.limits(), a.truths()],
    g.ShortTable: lambda a: [a.row(), a.table(0.3)],
    g.Table: lambda a: [a.row(), a.table()],
    g.Xor: lambda a: [a.truths()],
    f.Abs: lambda a: [a.expression()],
    f.Among: lambda a: [a.row(), a.constants()],
    f.Count: lambda a: [a.row(), a.number()],
    f.Division: lambda a: [a.number(), a.number()],
    f.Element: lambda a: [a.row(), a.expression()],
    f.Maximum: lambda a: [a.row()],
    f.Minimum: lambda a: [a.row()],
    f.Modulo: lambda a: [a.number(), a.number()],
    f.Multiplication: lambda a: [a.number(), a.expression()],
    f.NDElement: lambda a: [[a.row(), a.row()], a.row(2, a.expression)],
    f.NValue: lambda a: [a.row()],
    f.NValueExcept: lambda a: [a.row(), a.constant()],
    f.Power: lambda a: [a.number(), a.random.randint(0, 3)],
    xcsp.AllDifferentLists: lambda a: [[a.row(2) for _ in range(a.size)]],
    xcsp.AllDifferentListsExceptN: lambda a: [[a.row(2) for _ in range(a.size)], [a.constants(2), [0, 0]]],
    xcsp.Channel: lambda a: [[*a.bs, cp.intvar(0, 0)][: a.size], a.number()],
    xcsp.DynamicCumulative: lambda a: [*a.tasks(True), a.amounts(), a.random.choice([2, 3, a.number()])],
    xcsp.IfThenElseNum: lambda a: [a.truth(), a.number(), a.number()],
    xcsp.InverseOne: lambda a: [a.row()],
    xcsp.NegativeShortTable: lambda a: [a.row(entry=a.expression), a.table(0.3)],
    xcsp.NoOverlap2d: lambda a: [*a.tasks(True), *a.tasks(True)],
    xcsp.NotInDomain: lambda a: [a.expression(), a.row()],
    xcsp.SafeOnlyInverse: lambda a: [a.row(a.random.randint(1, a.size)), a.row()],
    xcsp.SubCircuit: lambda a: [a.row(a.size + 1)],
    xcsp.SubCircuitWithStart: lambda a: [a.row(a.size + 1)],
}


def _is_inverse(forth, back):
    return all(0 <= j < len(back) and back[j] == i for i, j in enumerate(forth))


CORRECTED = {
    xcsp.Channel: lambda flags, index: 0 <= index < len(flags) and flags == [i == index for i in range(len(flags))],
    xcsp.InverseOne: lambda values: _is_inverse(values, values),
    xcsp.NegativeShortTable: lambda values, rows: not g.ShortTable(values, rows).value(),
    xcsp.SafeOnlyInverse: _is_inverse,
}
"""The `value()` of these classes is wrong, so they are held against what XCSP3 says of them."""


def instance(kind, seed):
    """Its variables, and an object of the class."""
    for attempt in range(100):
        arguments = Arguments(100 * seed + attempt)
        try:
            made = kind(*MAKERS[kind](arguments))
        except (cp.exceptions.TypeError, TypeError, ZeroDivisionError):
            continue
        if kind is xcsp.SubCircuitWithStart:
            made = kind(made.args[:-1], start_index=seed % 2)
        return arguments, made
    raise AssertionError(f"CPMpy refuses all that is drawn for {kind}")


def value_of(made):
    """By the class's own `value()`. Its arguments are evaluated first, since it may miss that one is undefined."""
    if type(made) is xcsp.IfThenElseNum:
        return made.value()
    values = argvals([each for each in made.args if not isinstance(each, str)])
    return CORRECTED[type(made)](*values) if type(made) in CORRECTED else made.value()


class Case:
    """A constraint on an instance, and the truth about it. If it is nested, a new variable says whether it holds."""

    def __init__(self, kind, seed, *, is_nested):
        arguments, self.made = instance(kind, seed)
        self._wanted, self._flag = arguments.constant(), cp.boolvar() if is_nested else cp.BoolVal(True)
        self.constraint = self.made if self.made.is_bool() else self.made == self._wanted
        self.constraint = self._flag == self.constraint if is_nested else self.constraint
        self.variables = get_variables([self.constraint, arguments.xs[0]])
        self.model = cp.Model(self.constraint, [x >= x.lb for x in self.variables])

    def assignments(self):
        """Gives the variables each in turn, and yields it with whether it is a solution."""
        for values in product(*(range(x.lb, x.ub + 1) for x in self.variables)):
            for x, value in zip(self.variables, values, strict=True):
                x._value = bool(value) if x.is_bool() else value
            try:
                holds = value_of(self.made) == (True if self.made.is_bool() else self._wanted)
            except IncompleteFunctionError:
                holds = False
            yield values, holds == self._flag.value()
