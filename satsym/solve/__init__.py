"""What `satsym run` does: read, prune, solve and check the model.

Start with `run.py`, the main job. It takes a `task.py` and gives an `answer.py`. `supervise.py` is the caller's side,
which keeps the time limit, the best model so far and the proof's file. `climb.py` shares the time between
preprocessing and the solver, and `cubes.py` is another way to solve.
"""
