"""One of the optimisers on PyPI, on one core, with its default settings.

    python scripts/pb_peer.py {cp-sat,scip,exact} FILE

FILE must be OPB in the strict form that `satsym break` writes. SCIP reads it itself; the other two have no reader in
Python. It prints an `o` line and an `s` line when it has solved the problem.
"""

import sys
from typing import Any

MODULES = {"cp-sat": "ortools", "scip": "pyscipopt", "exact": "exact"}

Terms = list[tuple[int, str]]


def read(path: str) -> tuple[str | None, Terms, list[tuple[Terms, str, int]]]:
    """Whether it says min: or max:, the objective, and the constraints."""

    def terms(words: list[str]) -> Terms:
        return list(zip(map(int, words[0::2]), words[1::2], strict=True))

    with open(path) as stream:
        lines = [line.split()[:-1] for line in stream if not line.startswith("*")]
    goal, *objective = lines.pop(0) if lines and lines[0][0] in ("min:", "max:") else [None]
    return goal, terms(objective), [(terms(words[:-2]), words[-2], int(words[-1])) for words in lines]


def names_in(objective: Terms, constraints: list[tuple[Terms, str, int]]) -> list[str]:
    names = {name for terms in (objective, *(c[0] for c in constraints)) for _, name in terms}
    return sorted(names, key=lambda name: int(name[1:]))


def cp_sat(path: str) -> tuple[bool, Any]:
    from ortools.sat.python import cp_model

    (goal, objective, constraints), model, solver = read(path), cp_model.CpModel(), cp_model.CpSolver()
    variables = {name: model.new_bool_var(name) for name in names_in(objective, constraints)}

    def total(terms: Terms) -> Any:
        # OR-Tools would take a larger number for a float.
        if any(abs(c) >= 2**62 for c, _ in terms):
            raise SystemExit("a number does not fit")
        return cp_model.LinearExpr.weighted_sum([variables[name] for _, name in terms], [c for c, _ in terms])

    for terms, relation, bound in constraints:
        model.add(total(terms) == bound if relation == "=" else total(terms) >= bound)
    if goal:
        (model.minimize if goal == "min:" else model.maximize)(total(objective))
    solver.parameters.num_workers = 1
    if (status := solver.solve(model)) not in (cp_model.OPTIMAL, cp_model.INFEASIBLE):
        raise SystemExit(solver.status_name(status))
    has_model = status == cp_model.OPTIMAL
    return has_model, solver.value(total(objective)) if goal and has_model else None


def scip(path: str) -> tuple[bool, Any]:
    from pyscipopt import Model

    (model := Model()).hideOutput()
    model.readProblem(path)
    model.optimize()
    if model.getStatus() not in ("optimal", "infeasible"):
        raise SystemExit(model.getStatus())
    has_model = model.getStatus() == "optimal"
    return has_model, round(model.getObjVal()) if read(path)[0] and has_model else None


def exact(path: str) -> tuple[bool, Any]:
    from exact import Exact

    (goal, objective, constraints), solver = read(path), Exact([("verbosity", "0")])
    for name in names_in(objective, constraints):
        solver.addVariable(name)
    for terms, relation, bound in constraints:
        solver.addConstraint(terms, True, bound, relation == "=", bound)
    if goal:
        solver.setObjective(objective, goal == "min:")
    solver.runFull(bool(goal))
    if not (goal and solver.hasSolution()):
        return solver.hasSolution(), None
    values = solver.getLastSolutionFor([name for _, name in objective])
    return True, sum(c * value for (c, _), value in zip(objective, values, strict=True))


def main() -> None:
    if len(sys.argv) != 3 or sys.argv[1] not in MODULES:
        raise SystemExit(__doc__)
    has_model, value = {"cp-sat": cp_sat, "scip": scip, "exact": exact}[sys.argv[1]](sys.argv[2])
    print(f"o {value}\ns OPTIMUM FOUND" if value is not None else "s SATISFIABLE" if has_model else "s UNSATISFIABLE")


if __name__ == "__main__":
    main()
