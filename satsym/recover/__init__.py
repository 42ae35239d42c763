"""Symmetry by meaning: constraints, recovered from whatever encoded them.

An encoder such as a totalizer puts the variables of a constraint in some order, so the graph of the CNF shows little of
the problem's group. Recovery finds the encodings, works out what each means, and puts that in its place. The result is
the *abstract* formula. It has the same models on the variables that remain, so whatever prunes it prunes the original.

These terms are used throughout:

    auxiliary   a variable that an encoder has added
    input       any other variable in an auxiliary's clauses
    guess       a set of variables that are taken for auxiliaries
    piece       a connected component under a guess: some of those variables, linked by the clauses that they share,
                and all their clauses. It means a function of its inputs: "some values of the auxiliaries satisfy it"
    block       a piece whose function has been computed, and is a simple constraint such as a sum or a parity
    encoding    a block so large and regular that it is unlikely to be there by chance
    fragment    a block that is only a part of what an encoder wrote, such as one subtree of a totalizer
    diagram     a binary decision diagram (BDD), in which functions are computed. A function is named by an edge
    guard       a literal that must be true for a constraint to apply
    count       a cardinality constraint other than "at least one" or "at most one"
    trial       the short search that every formula gets. Only finding an encoding earns more

Start with `abstract.py`. The work goes in this order:

    make guesses                             search.py, guesses.py, counters.py, modulo.py, effort.py
    split the clauses into pieces            pieces.py, sieve.py
    compute each piece's function, exactly   block.py, and the kernels meaning.cpp and buckets.cpp
    tell which constraint that is            simple.py, weights.py, integers.py
    choose among overlapping blocks          pool.py, merit.py
    replace them, and simplify               abstract.py, congruence.py, simplify.py, chains.py

The first two lines are guesswork, and soundness does not rest on them.
"""
