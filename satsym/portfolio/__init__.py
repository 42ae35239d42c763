"""One portfolio of searches, which decides and optimises. A decision problem has a constant objective.

Start with `loop.py`, which gives the searches their turns and keeps the two bounds, and `line_up.py`, the table of
who takes part with what share. A search is a subclass of the one in `search.py`, in a file under `searches/`. It reads
the `state.py` and sends `events.py`.
"""
