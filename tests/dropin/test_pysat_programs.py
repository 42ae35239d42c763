"""PySAT's own programs, with satsym's classes put in."""

import inspect
from random import Random

import pysat.solvers
import pytest
from oracles import satisfiable
from planted import pigeonhole, planted
from pysat.examples import rc2
from pysat.examples.fm import FM
from pysat.examples.hitman import Atom, Hitman
from pysat.examples.lbx import LBX
from pysat.examples.lsu import LSU
from pysat.examples.mcsls import MCSls
from pysat.examples.musx import MUSX
from pysat.examples.optux import OptUx
from pysat.formula import WCNF

import satsym
from satsym import solvers


def test_every_class_is_mirrored():
    theirs = [name for name, x in vars(pysat.solvers).items() if inspect.isclass(x) and hasattr(x, "solve")]
    assert {*theirs, "SolverNames", "NoSuchSolverError"} <= set(solvers.__all__)
    for name in set(theirs) - {"Solver", "CryptoMinisat"}:
        with getattr(solvers, name)(pigeonhole(4, 3), True, prune_after=0) as solver:
            assert isinstance(solver.solver, getattr(pysat.solvers, name)) and solver.solve() is False
    with solvers.Glucose4([[1], [-1, 2], [-2, 3], [-3, -2]], False, False, True) as solver:
        assert solver.solve() is False and solver.get_proof() is not None


def test_the_class_can_simply_be_replaced(monkeypatch):
    monkeypatch.setattr(pysat.solvers, "Solver", satsym.Solver)
    assert pysat.solvers.Solver("cadical195", pigeonhole(15, 14)).solve() is False
    with pysat.solvers.Solver("cadical195", pigeonhole(4, 3), with_proof=True) as solver:
        assert solver.solve() is False and solver.get_proof()
    assert satsym.run([[1, 2]]).satisfiable


def test_the_context_reaches_names_that_were_imported_and_puts_them_back():
    before = rc2.Solver, pysat.solvers.Glucose3
    with pytest.raises(KeyError), solvers.replacing_pysat():
        assert (rc2.Solver, pysat.solvers.Glucose3) == (satsym.Solver, solvers.Glucose3)
        raise KeyError
    assert (rc2.Solver, pysat.solvers.Glucose3) == before and solvers.Solver is satsym.Solver is not before[0]


def soft(clauses, weight=lambda: 1):
    formula = WCNF()
    formula.extend(clauses, [weight() for _ in clauses])
    return formula


def results(clauses):
    random = Random(0)
    lsu, fm = LSU(soft(clauses)), FM(soft(clauses), verbose=0)
    found = [lsu.solve() and lsu.cost, fm.compute() and fm.cost]
    for kind in (rc2.RC2, rc2.RC2Stratified):
        with kind(soft(clauses, lambda: random.randint(1, 2)), minz=True, exhaust=True) as search:
            search.compute()
            found.append(search.cost)
    for kind in (LBX, MCSls):
        with kind(soft(clauses), use_cld=True) as search:
            found.append(sorted((sorted(mcs), search.block(mcs))[0] for mcs in search.enumerate()))
    with OptUx(soft(clauses)) as search:
        found.append(len(search.compute()))
    core = [clauses[i - 1] for i in MUSX(soft(clauses), verbosity=0).compute()]
    assert not satisfiable(core) and all(satisfiable(core[:i] + core[i + 1 :]) for i in range(len(core)))
    return found


def test_the_examples_give_the_same_results():
    small = (clauses for clauses, _ in map(planted, range(300)) if len(clauses) < 14 and not satisfiable(clauses))
    for clauses in [pigeonhole(4, 3), next(small), next(small)]:
        expected = results(clauses)
        with solvers.replacing_pysat(prune_after=1):
            assert results(clauses) == expected


def test_a_hitting_set_stays_minimal():
    sets = [["a", "b", "c"], ["c", "d", "e"]]
    with solvers.replacing_pysat(prune_after=0), Hitman(sets, htype="sat", solver="mgh") as h:
        for clause in pigeonhole(3, 3):
            h.add_hard([Atom(abs(x), x > 0) for x in clause])
        chosen = {x for x in h.get() if isinstance(x, str)}
    assert chosen == {"c"} or (len(chosen) == 2 and "c" not in chosen)


def test_rc2_on_pigeons_that_plain_pysat_cannot_count():
    formula = soft(pigeonhole(17, 16)[:17])
    formula.extend(pigeonhole(17, 16)[17:])
    with solvers.replacing_pysat(), rc2.RC2(formula) as search:
        assert search.compute() and search.cost == 1


CLASSES = [
    name for name in solvers.__all__ if "Solver" not in name and name not in ("CryptoMinisat", "replacing_pysat")
]


@pytest.mark.parametrize("name", CLASSES)
def test_each_class_has_the_attributes_of_pysats(name):
    theirs, ours = getattr(pysat.solvers, name)([[1]]), getattr(solvers, name)([[1]])
    everywhere = {"activate_atmost", "configure", "enable_propagator", "disable_propagator", "propagator_active"}
    methods = {method for kind in (pysat.solvers.Solver, type(theirs)) for method in dir(kind) if method[0] != "_"}
    for method in methods - everywhere:
        assert hasattr(ours, method) == hasattr(type(ours), method) == hasattr(theirs, method), method
    assert ours.status is None and ours.solve() and ours.status is True and ours.pruning_off is None
    theirs.solve()
    for attribute in vars(theirs).keys() - {"prev_assumps"}:
        assert bool(getattr(ours, attribute)) == bool(getattr(theirs, attribute)), attribute
    assert "was taken" in ours.pruning_off


def test_a_method_that_a_class_lacks_is_also_not_implemented():
    with pytest.raises(NotImplementedError):
        solvers.Glucose3().connect_propagator(None)


def test_a_subclass_reaches_pysats_methods_and_may_keep_its_own_status():
    class Seeded(solvers.Glucose42):
        def configure(self, parameters):
            super().set_rnd_seed(1.0)
            self.status, self.observe = "configured", None
            return super().configure(parameters)

    solver = Seeded([[1]])
    assert solver.configure({}) is None and solver.solve() and solver.status == "configured"


@pytest.mark.parametrize(("name", "more"), [("Glucose3", (False, True)), ("Cadical195", (True,))])
def test_new_takes_the_arguments_of_its_own_class(name, more):
    (solver := getattr(solvers, name)()).delete()
    solver.new([[1, 2], [-1, 2], [1, -2], [-1, -2]], True, *more)
    assert solver.solve() is False and solver.get_proof() and solver.use_timer


def test_beside_at_most_constraints_there_is_no_native_handle():
    (solver := solvers.Glucose3([[1, 2]])).add_atmost([1, 2], 1)
    assert not hasattr(solver, "glucose") and solver.pruning_off is None


@pytest.mark.parametrize(("budget", "status"), [(10.5, None), (float("inf"), False)])
def test_a_budget_may_be_a_float(budget, status):
    (solver := solvers.Glucose3(pigeonhole(7, 6))).conf_budget(budget)
    assert solver.solve_limited() is status
