"""Solving with PySAT, in processes that can be stopped."""
