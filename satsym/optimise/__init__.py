"""Finding a model of least cost, and proving that none is better.

Start with `optimiser.py`. It lets four kinds of search take turns: `walk.py` and `descent.py` improve models from
above, `cores.py` raises the bound from below, and `refutation.py` asks the deciding question. They meet at `board.py`.
`relaxation.py` is CP-SAT's part.
"""
