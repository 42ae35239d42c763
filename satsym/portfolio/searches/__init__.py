"""One search in each file.

Start with `preprocessing.py` and `solver.py`, which decide a problem between them. `bound_query.py` puts such a pair to
work on a bound. `walk.py` and `descent.py` improve models, `cores.py` raises the bound, and `cp_sat.py` does both.
"""
