"""A checker for DSR proofs that follows the definition of substitution redundancy. It imports nothing of satsym."""

from collections import Counter, defaultdict


class RejectedError(Exception):
    pass


class Clauses:
    """A multiset of clauses, and the literals that unit propagation finds in it."""

    def __init__(self, clauses):
        self.copies, self.holding, self.true, self.refuted = Counter(), defaultdict(set), set(), False
        for clause in clauses:
            self.add(frozenset(clause))

    def add(self, clause):
        self.copies[clause] += 1
        for x in clause:
            self.holding[x].add(clause)
        unset = [x for x in clause if -x not in self.true]
        if len(unset) < 2 and not self.refuted:
            self.true = self.propagated(self.true, unset) if unset else None
            self.true, self.refuted = self.true or set(), self.true is None

    def delete(self, clause):
        """Like other checkers, this one keeps a clause that propagation may rest on."""
        if self.copies[clause] and self.true.isdisjoint(clause):
            self.copies[clause] -= 1
            for x in () if self.copies[clause] else clause:
                self.holding[x].remove(clause)

    def propagated(self, known, assumed):
        """The true literals, or None at a conflict. Nothing must be left to propagate from `known`."""
        true, pending = known | set(assumed), [x for x in assumed if x not in known]
        if self.refuted or any(-x in true for x in assumed):
            return None
        for literal in pending:
            for clause in self.holding[-literal]:
                if true.isdisjoint(clause):
                    unset = [x for x in clause if -x not in true]
                    if not unset:
                        return None
                    if len(unset) == 1:
                        true.add(unset[0]), pending.append(unset[0])
        return true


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
    if (true := clauses.propagated(clauses.true, [-x for x in clause])) is None:
        return True
    for other in set().union(*(clauses.holding[x] for x in witness), [frozenset(clause)]):
        image = [witness.get(x, x) for x in other]
        if not any(x is True for x in image):
            reduced = frozenset(x for x in image if x is not False)
            if not clauses.copies[reduced] and clauses.propagated(true, [-x for x in reduced]) is not None:
                return False
    return True


def as_text(binary):
    """Each line is "a" or "d", literals in groups of seven bits, and a zero byte."""
    lines = []
    for line in binary.split(b"\0")[:-1]:
        words, number, shift = [{b"a": "", b"d": "d"}[line[:1]]], 0, 0
        for byte in line[1:]:
            number, shift = number | (byte & 127) << shift, shift + 7
            if byte < 128:
                words.append(str(-(number >> 1) if number & 1 else number >> 1))
                number = shift = 0
        lines.append(" ".join([*words, "0"]).strip() + "\n")
    return "".join(lines)


def check(clauses, proof):
    """Check every line. Returns the clauses reached; they hold the empty one if the proof is a refutation."""
    clauses = Clauses(clauses)
    for number, line in enumerate(proof.splitlines(), 1):
        tokens = line.split()
        if tokens[-1:] != ["0"]:
            raise RejectedError(f"line {number} is not closed")
        if tokens[0] == "d":
            clauses.delete(frozenset(map(int, tokens[1:-1])))
            continue
        clause, witness = parse([int(token) for token in tokens[:-1]])
        if not is_redundant(clauses, clause, witness):
            raise RejectedError(f"line {number} is not redundant: {line}")
        clauses.add(frozenset(clause))
    return list(clauses.copies.elements())
