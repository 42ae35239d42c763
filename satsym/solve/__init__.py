"""What `satsym run` does: read, prune, solve and check the model.

Start with `run.py`, the main job, which hands the input to the portfolio. It takes a `task.py` and gives an
`answer.py`. `supervise.py` is the caller's side, which keeps the time limit, the best model so far and the proof's
file. `cubes.py` is another way for a solver to go about it.
"""
