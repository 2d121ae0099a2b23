"""Symmetry detection: constructors without fields that can be swapped without changing the set of facts."""

import heapq
from collections import defaultdict
from collections.abc import Iterator, Sequence

from reductions.smtlib.eager.facts import Fact
from reductions.smtlib.model import Check, Sort, reached

COMMUTATIVE = ("and", "or", "=")
EFFORT = 20
"""How many times over the terms may be visited."""


class Swaps:
    def __init__(self, check: Check, facts: Sequence[Fact]) -> None:
        self._check, self._facts = check, facts
        self._used = reached(check.terms, (fact.place for fact in facts))
        self._mentions: dict[tuple[Sort, str], list[int]] = defaultdict(list)
        for place in self._used:
            if (constructor := mentioned(check, place)) is not None:
                self._mentions[constructor].append(place)
        self._forms: dict[tuple[object, ...], int] = {}
        self._form_of: dict[int, int] = {}
        self._parents: dict[int, list[int]] = defaultdict(list)
        self._truths: dict[int, set[bool]] = defaultdict(set)
        self._effort = EFFORT * len(self._used)

    def classes(self, sort: Sort) -> Iterator[list[str]]:
        """Sets of two or more constructors, each of whose permutations is a symmetry."""
        plain = [name for name, fields in self._check.datatypes[sort].items() if not fields]
        unused = [name for name in plain if (sort, name) not in self._mentions]
        if len(unused) > 1:
            yield unused
        left = [name for name in plain if (sort, name) in self._mentions]
        while len(left) > 1 and self._effort > 0:
            first, *others = left
            alike = dict.fromkeys(name for name in others if self._keeps_facts(sort, first, name))
            if alike:
                yield [first, *alike]
            left = [name for name in others if name not in alike]

    def _keeps_facts(self, sort: Sort, one: str, other: str) -> bool:
        """Each term above the two constructors must turn into a term that is there, and each fact into a fact."""
        if not self._forms:
            self._index()
        waiting = sorted([*self._mentions[sort, one], *self._mentions[sort, other]])
        named, moved = set(waiting), dict[int, int]()
        while waiting:
            place = heapq.heappop(waiting)
            if place in moved:
                continue
            self._effort -= 1
            name = self._check.terms[place].name
            form = self._forms.get(
                self._form(place, (other if name == one else one) if place in named else name, moved)
            )
            if form is None or self._effort < 0 or self._truths[form] != self._truths[self._form_of[place]]:
                return False
            moved[place] = form
            for parent in self._parents[place]:
                heapq.heappush(waiting, parent)
        return True

    def _index(self) -> None:
        for place in self._used:
            term = self._check.terms[place]
            self._form_of[place] = self._forms.setdefault(self._form(place, term.name, {}), len(self._forms))
            for operand in term.operands:
                self._parents[operand].append(place)
        for place, truth, _ in self._facts:
            self._truths[self._form_of[place]].add(truth)

    def _form(self, place: int, name: str, moved: dict[int, int]) -> tuple[object, ...]:
        """A term up to the order of commutative operands."""
        operator, sort, operands, _ = self._check.terms[place]
        below = [moved.get(one, self._form_of[one]) for one in operands]
        return operator, sort, name, *(sorted(below) if operator in COMMUTATIVE else below)


def mentioned(check: Check, place: int) -> tuple[Sort, str] | None:
    """The constructor that a term builds or tests."""
    operator, sort, operands, name = check.terms[place]
    if operator == "test":
        return check.terms[operands[0]].sort, name
    return (sort, name) if operator == "construct" else None
