"""A checker for DSR proofs that follows the definition of substitution redundancy. It imports nothing of satsym."""


class RejectedError(Exception):
    pass


def conflicts(clauses, assumed):
    """Whether unit propagation refutes the clauses under the assumed literals."""
    true = set(assumed)
    if any(-x in true for x in true):
        return True
    while True:
        size = len(true)
        for clause in clauses:
            if true.isdisjoint(clause):
                unset = [x for x in clause if -x not in true]
                if not unset:
                    return True
                if len(unset) == 1:
                    true.add(unset[0])
        if len(true) == size:
            return False


def parse(numbers):
    """The clause, and the witness as a map from literals to literals, True or False."""
    if not numbers:
        return [], {}
    pivot = numbers[0]
    marks = [i for i, x in enumerate(numbers) if x == pivot][1:] + [len(numbers)] * 2
    clause, true, pairs = numbers[: marks[0]], numbers[marks[0] : marks[1]], numbers[marks[1] + 1 :]
    if len(marks) > 4 or len(pairs) % 2:
        raise RejectedError("malformed witness")
    witness = {}
    for x, image in [*((x, True) for x in true or [pivot]), *zip(pairs[0::2], pairs[1::2], strict=True)]:
        if x in witness:
            raise RejectedError(f"the witness maps {x} twice")
        witness[x], witness[-x] = image, False if image is True else -image
    return clause, witness


def is_redundant(clauses, clause, witness):
    """F and not C implies, by propagation, the image of each clause of F and C."""
    assumed = [-x for x in clause]
    if conflicts(clauses, assumed):
        return True
    known = set(clauses)
    for other in [*clauses, frozenset(clause)] if clause else [frozenset()]:
        image = [witness.get(x, x) for x in other]
        if not any(x is True for x in image):
            reduced = frozenset(x for x in image if x is not False)
            if reduced not in known and not conflicts(clauses, assumed + [-x for x in reduced]):
                return False
    return True


def check(clauses, proof):
    """Check every line. Returns the clauses reached; they hold the empty one if the proof is a refutation."""
    clauses = [frozenset(clause) for clause in clauses]
    for number, line in enumerate(proof.splitlines(), 1):
        tokens = line.split()
        if tokens[-1:] != ["0"]:
            raise RejectedError(f"line {number} is not closed")
        if tokens[0] == "d":
            # Like other checkers, this one keeps a clause that propagation may rest on.
            deleted = frozenset(map(int, tokens[1:-1]))
            if deleted in clauses and not any(conflicts(clauses, [-x]) for x in deleted):
                clauses.remove(deleted)
            continue
        clause, witness = parse([int(token) for token in tokens[:-1]])
        if not is_redundant(clauses, clause, witness):
            raise RejectedError(f"line {number} is not redundant: {line}")
        clauses.append(frozenset(clause))
    return clauses
