"""The solvers that satsym hands formulas to, with the workarounds that each needs.

Start with `solvers.py`, which says who can do what. `pysat_.py` makes every solver. `one_call.py` asks one a single
question, and `session.py` keeps one for many. `cp_sat.py` is the one solver that is not PySAT's.
"""
