"""Experiments: formula families, benchmark runs and their reports."""
