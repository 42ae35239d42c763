"""Turning symmetry into clauses.

Start with `protocol.py`, which says what a rule is given and what it offers. `rules/` has one rule in each file.
`pruner.py` chooses among their offers and applies them, and `ledger.py` keeps the record.
"""
