"""Permutation groups on literals.

Detection stores sparse `Permutation`s. The algorithms here work on one independent part at a time, with
permutations as dense image arrays on the part's points: ``g[h]`` is h followed by g, and a matrix holds one
permutation in each row.

Start with `permutation.py`. `structure.py` finds the symmetric groups that the rules use.
"""
