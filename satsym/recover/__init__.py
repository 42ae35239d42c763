"""Symmetry by meaning: constraints, recovered from whatever encoded them.

An encoding orders its inputs, so the graph of the CNF shows little of the problem's group. A block is a set of clauses
with auxiliary variables that occur nowhere else. It means a function of its inputs: "some values of the auxiliaries
satisfy it". If that function is a simple constraint, the constraint takes the block's place. The abstract formula then
has the same models on the variables that remain, so whatever prunes it prunes the original.

    guess which variables are auxiliary      search.py, guesses.py, counters.py, effort.py
    split the clauses into pieces            pieces.py, sieve.py
    compute each piece's function, exactly   block.py, and the kernel meaning.cpp
    tell which constraint that is            simple.py, weights.py, integers.py
    choose among overlapping blocks          pool.py, merit.py
    replace them, and simplify               abstract.py, simplify.py, chains.py

The first two lines are guesswork, and soundness does not rest on them.
"""
