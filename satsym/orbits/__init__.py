"""Listing one model of each orbit, for `satsym enumerate`.

Start with `enumerate.py`. `plan.py` works out the group and the order once, `search.py` finds the least models, and
`unique.py` drops the copies that remain where MMC was cut off.
"""
