"""The drop-in for PySAT's solvers, which prunes once a call turns out hard.

Start with `solver.py`, which is PySAT's surface. `statements.py` keeps what the program has said, and `policy.py`
decides when to prune and which solver answers. `named.py` is the base of the classes in `satsym.solvers`.
"""
