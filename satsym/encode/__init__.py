"""Sums and parities as clauses. That comes last, since an encoding hides symmetry.

Start with `cnf.py`. It leaves weighted sums to `weighted.py`. `direct.py` spells small sums out for proofs.
"""
