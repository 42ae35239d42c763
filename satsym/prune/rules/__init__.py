"""The pruning rules, one in each file, by the names that `--without` takes.

`../protocol.py` says what a rule is. Start with `negation.py`, the shortest.
"""
