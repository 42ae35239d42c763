"""Running work where it can be stopped. Solvers hold the GIL and ignore interrupts, so that takes a process.

Start with `race.py`, which runs jobs side by side, each in a forked `worker.py`. `cluster.py` sends jobs to Dask.
`interrupts.py` and `stack.py` guard compiled code that runs in the caller's own process.
"""
