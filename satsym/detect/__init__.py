"""Finding the symmetries of a formula as it stands. Each is guessed or searched for, and then verified.

Start with `group.py`. It builds the coloured graph of `graph.py`, tries `guess.py`, and falls back on nauty or bliss in
`search.py`. Flips, twins and parities would slow those down, so each has a file of its own.
"""
