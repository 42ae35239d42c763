"""MMC: does some symmetry make an assignment smaller? This is the application that the paper is written for.

Start with `minimality.py`, which asks that of elementary Abelian subgroups with the engine of `satsym.linear`.
`exact.py` asks it of a whole group, and `linear_step.py` is that search's first step.
"""
