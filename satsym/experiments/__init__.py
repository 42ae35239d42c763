"""Experiments: families of formulas, benchmark runs and their reports.

Start with `families.py` for `satsym gen`, and with `bench.py` for `satsym bench`. That runs each `trial.py`, keeps
the rows in `results.py`, and draws `report.py`.
"""
