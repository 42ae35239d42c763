"""Running work where it can be stopped. Solvers hold the GIL and ignore interrupts, so that takes a process.

Start with `crew.py`, which runs jobs, each in a forked `worker.py`. `turns.py` shares the cores among the searches of
a portfolio, and `executor.py` works through many items, here or by `cluster.py` on Dask. `interrupts.py` and
`stack.py` guard compiled code that runs in the caller's own process.
"""
