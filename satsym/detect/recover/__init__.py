"""Cardinality constraints, recovered from their encodings.

An encoding orders its inputs, so the graph of the CNF shows little of the problem's group. A block is a set of
clauses with auxiliary variables that occur nowhere else. It is replaced only after a check that, with those
variables quantified away, it means exactly its constraint. The abstract formula then has the same models on the
other variables, so whatever prunes it prunes the original.
"""
