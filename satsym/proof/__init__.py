"""DSR proofs that pruning keeps a formula satisfiable.

Start with `step.py`: what a rule adds, and the witness that justifies it. `writer.py` turns steps into lines. Two steps
need long derivations: taking encodings out (`rewriting.py`) and sorting rows (`insertion.py`). `relay.py` carries a
solver's own lines to the file.
"""
