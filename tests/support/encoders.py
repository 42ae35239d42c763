"""Every encoding that PySAT and pindakaas have, and a few more, behind one interface."""

import pindakaas
from oracles import variables_of
from planted import at_most
from pysat.card import CardEnc, EncType


def product_encoding(inputs, top):
    """Chen's: each input implies a row and a column, and there is at most one of each."""
    width = int(len(inputs) ** 0.5 + 0.999)
    rows = range(top + 1, top + 1 + -(-len(inputs) // width))
    columns = range(rows.stop, rows.stop + width)
    implied = [[-x, y] for i, x in enumerate(inputs) for y in (rows[i // width], columns[i % width])]
    return implied + at_most(rows, 1) + at_most(columns, 1)


def sinz(inputs, k, top):
    """The sequential counter as first published, with its outputs that can never be true."""
    s = [[top + i * k + j + 1 for j in range(k)] for i in range(len(inputs) - 1)]
    clauses = [[-inputs[0], s[0][0]], *([-x] for x in s[0][1:]), [-inputs[-1], -s[-1][-1]]]
    for x, before, after in zip(inputs[1:], s, s[1:], strict=False):
        clauses += [[-x, after[0]], [-x, -before[-1]], *([-a, b] for a, b in zip(before, after, strict=True))]
        clauses += [[-x, -a, b] for a, b in zip(before, after[1:], strict=False)]
    return clauses


def encode(name, inputs, k, top, *, weights=None, exactly=False, guard=None):
    """At most k, or exactly k. The names in capitals are those of pindakaas, and only they take weights and guards."""
    if name == "product":
        return product_encoding(inputs, top)
    if name == "sinz":
        return sinz(inputs, k, top)
    if name.islower():
        return (CardEnc.equals if exactly else CardEnc.atmost)(inputs, k, top, encoding=getattr(EncType, name)).clauses
    formula = pindakaas.CNF()
    literals = dict(enumerate(formula.new_vars(top), 1))
    literals |= {-v: ~x for v, x in literals.items()}
    total = sum(literals[x] * w for x, w in zip(inputs, weights or [1] * len(inputs), strict=True))
    conditions = [literals[guard]] if guard else None
    encoder, options = getattr(pindakaas.Encoder, name), {"pairwise_cutoff": 3} if name == "PRODUCT" else {}
    formula.add_encoding(total == k if exactly else total <= k, encoder, conditions, **options)
    return [list(map(int, clause)) for clause in formula.clauses()]


AT_MOST_ONE = ["ladder", "bitwise", "product", "BITWISE", "LADDER", "PRODUCT"]
COUNTING = ["seqcounter", "totalizer", "sortnetwrk", "cardnetwrk", "mtotalizer", "kmtotalizer"]
WEIGHTED = [
    "ADDER", "DECISION_DIAGRAM", "MIXED_RADIX", "SEQUENTIAL_COUNTER", "SORTING_NETWORK", "TOTALIZER", "WATCHDOG"
]  # fmt: skip


class Model:
    """Clauses to which encoded constraints are added, each with new auxiliary variables."""

    def __init__(self, variables, clauses=()):
        self.top, self.clauses = variables, [list(clause) for clause in clauses]

    def add(self, name, inputs, k, **options):
        self.clauses += encode(name, list(inputs), k, self.top, **options)
        self.top = max(self.top, variables_of(self.clauses))

    def gate(self, clauses_of):
        self.top += 1
        self.clauses += clauses_of(self.top)
        return self.top

    def both(self, a, b):
        return self.gate(lambda y: [[-y, a], [-y, b], [y, -a, -b]])

    def differ(self, a, b):
        return self.gate(lambda y: [[-y, a, b], [-y, -a, -b], [y, -a, b], [y, a, -b]])


def matrix(rows, columns):
    return [[r * columns + c + 1 for c in range(columns)] for r in range(rows)]
