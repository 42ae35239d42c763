"""The pruning rules, one in each file. `satsym/prune/protocol.py` says what a rule is."""
