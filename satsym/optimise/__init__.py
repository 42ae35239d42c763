"""Finding a model of least cost, for soft clauses and objectives. Start with `maxsat.py`."""
