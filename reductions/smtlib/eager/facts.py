"""What the assertions state outright: their conjuncts, the disequalities among them, and the values left to terms."""

from collections import defaultdict
from collections.abc import Sequence
from typing import NamedTuple

from reductions.smtlib.model import Check, Sort

UNKNOWNS = ("constant", "select", "apply")


class Fact(NamedTuple):
    """A formula has this truth value. `label` is the number of its assertion."""

    place: int
    truth: bool
    label: int


def conjuncts(check: Check) -> list[Fact]:
    found, seen = [], set()
    for label, root in enumerate(check.assertions):
        waiting = [(root, True)]
        while waiting:
            place, truth = entry = waiting.pop()
            if entry in seen:
                continue
            seen.add(entry)
            operator, _, operands, _ = check.terms[place]
            if operator in ("not", "and" if truth else "or"):
                waiting += [(operand, truth != (operator == "not")) for operand in reversed(operands)]
            else:
                found.append(Fact(place, truth, label))
    return found


class Constraints:
    """The facts that a constraint solver would see. A set of constructors is a bit mask."""

    def __init__(self, check: Check, facts: Sequence[Fact]) -> None:
        self._check, terms = check, check.terms
        self.bits = {sort: {name: 1 << n for n, name in enumerate(own)} for sort, own in check.datatypes.items()}
        self.unary: dict[int, tuple[int, int]] = {}
        """For a fact's number, a term and the constructors that the fact leaves it; it says nothing more."""
        self.neighbours: dict[Sort, dict[int, set[int]]] = defaultdict(lambda: defaultdict(set))
        """For each sort, the graph of the disequalities between its unknowns."""
        for number, (place, truth, _) in enumerate(facts):
            operator, _, operands, _ = terms[place]
            if operator == "=" and not truth and all(terms[one].operator in UNKNOWNS for one in operands):
                left, right = operands
                if left != right:
                    self.neighbours[terms[left].sort][left].add(right)
                    self.neighbours[terms[left].sort][right].add(left)
            elif choice := self._choice(operands if operator == "or" else (place,)):
                subject, mask = choice
                self.unary[number] = subject, mask if truth else self.every(terms[subject].sort) & ~mask

    def every(self, sort: Sort) -> int:
        return (1 << len(self.bits[sort])) - 1

    def crowded(self, sort: Sort) -> bool:
        """Whether the sort has so few values, beside its disequalities, that counting them may matter."""
        most = max(map(len, self.neighbours.get(sort, {}).values()), default=0)
        return most > 0 and sort in self._check.finite and self._check.finite[sort] <= 4 * (most + 1)

    def _choice(self, atoms: Sequence[int]) -> tuple[int, int] | None:
        """The one unknown whose constructor all these atoms test, and the constructors."""
        terms, subjects, mask = self._check.terms, set(), 0
        for operator, _, operands, name in map(terms.__getitem__, atoms):
            if operator == "=":
                subject, value = operands if terms[operands[1]].operator == "construct" else operands[::-1]
                if terms[value].operator != "construct" or terms[value].operands:
                    return None
                name = terms[value].name
            elif operator == "test":
                (subject,) = operands
            else:
                return None
            subjects.add(subject)
            mask |= self.bits[terms[subject].sort][name]
        return (subject, mask) if len(subjects) == 1 and terms[subject].operator in UNKNOWNS else None
