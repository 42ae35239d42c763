"""Finding a model through symmetry: assume that a subgroup fixes it, and solve the small quotient.

Start with `finder.py`, which chooses among the subgroups that `families/` offer. `quotient.py` makes the quotient, and
`trial.py` searches it. `view.py` is what it all works on, and `invariant.py` serves a group that the user prescribes.
A model of a quotient is one of the formula. A refuted quotient says nothing of it.
"""
