"""Formulas as flat arrays: reading, writing and propagation."""
