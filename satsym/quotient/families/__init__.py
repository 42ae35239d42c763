"""Where subgroups come from. Start with `family.py`, and then `cyclic.py`, which finds the most."""
