"""Getting formulas in and out: files of each format, archives, and the objects that Python callers hand over.

Start with `load.py` for objects and `read.py` for files. `source.py` unpacks and decodes a file, and `dimacs.py` and
`opb.py` parse it. `write.py` writes formulas, into the files of `files.py`, which appear whole or not at all.
"""
