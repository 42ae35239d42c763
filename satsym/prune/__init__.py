"""Turning symmetry into clauses. Start with `protocol.py`."""
