"""The one representation of a formula, as flat arrays. It knows nothing of files or of symmetry.

Start with `formula.py`, which holds clauses, weighted sums and parities alike. `problem.py` adds all else that an input
can say: soft clauses, frozen variables, comments and known generators.
"""
