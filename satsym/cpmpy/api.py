"""The functions that take a CPMpy model."""

from collections.abc import Iterable
from typing import Any

import cpmpy as cp
from cpmpy.expressions.utils import flatlist
from cpmpy.expressions.variables import _NumVarImpl

from satsym.cpmpy.breaking import Breaking
from satsym.cpmpy.describing import Describing, ModelSymmetries
from satsym.cpmpy.group import ModelGroup
from satsym.cpmpy.ordering import Ordering
from satsym.cpmpy.snapshot import Snapshots
from satsym.errors import UsageError
from satsym.numeric import positive_number


def break_symmetries(model: Any, frozen: Iterable[Any] = (), *, effort: float = 1.0) -> Any:
    """A new model for any solver: the same variables, objective and constraints, and then constraints that prune.

    It has a solution exactly when the given one has, and the same optimum, under each assignment of the `frozen`
    variables. Each of its solutions is one of the given model, which is not changed.

    >>> x = cp.intvar(1, 9, shape=3, name="x")
    >>> break_symmetries(cp.Model(cp.sum(x) == 12, cp.AllDifferent(x))).constraints[2:]
    [(x[0]) < (x[1]), (x[1]) < (x[2])]
    """
    group, pruned = _group_of(model, frozen, effort, snapshots := Snapshots()), cp.Model()
    stated = model.constraints, model.objective_
    # A solver would misread the originals then, and what it read might lack the group of the copies.
    constraints, objective = snapshots.of(stated) if snapshots.corrects_a_note() else stated
    added = Breaking(group, Ordering(group)).constraints()
    # A solver makes variables for these, perhaps in another process.
    for constraint in added if group.reservation.names else ():
        if not isinstance(constraint, _NumVarImpl):
            constraint._reservation = group.reservation
    pruned.constraints = [*map(_copied, constraints), *added]
    pruned.objective_, pruned.objective_is_min = objective, model.objective_is_min
    return pruned


def find_symmetries(model: Any, frozen: Iterable[Any] = (), *, effort: float = 1.0) -> ModelSymmetries:
    """What `break_symmetries` finds, in the model's own names.

    >>> x = cp.intvar(1, 9, shape=3, name="x")
    >>> print(find_symmetries(cp.Model(cp.sum(x) == 12, cp.AllDifferent(x))))
    order: 6
    interchangeable variables: x[0], x[1], x[2]
    """
    return Describing(_group_of(model, frozen, effort, Snapshots())).symmetries()


def _group_of(model: Any, frozen: Any, effort: float, snapshots: Snapshots) -> ModelGroup:
    if not isinstance(model, cp.Model):
        raise TypeError(f"expected a cpmpy.Model, not {type(model).__name__}")
    listed = flatlist(
        [frozen if isinstance(frozen, _NumVarImpl | str) or not isinstance(frozen, Iterable) else list(frozen)]
    )
    for x in listed:
        if not isinstance(x, _NumVarImpl):
            raise UsageError(f"only variables can be frozen, not {x!r}")
    effort = positive_number(effort, "the effort")
    constraints, objective = snapshots.of((model.constraints, model.objective_))
    return ModelGroup(constraints, objective, bool(model.objective_is_min), listed, effort)


def _copied(constraint: Any) -> Any:
    """A model may hold lists of constraints, and the two must not share one."""
    return list(map(_copied, constraint)) if isinstance(constraint, list) else constraint
