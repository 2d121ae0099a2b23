"""A label as a CNF of a few prime implicates over atoms, such as comparisons of endpoints."""

from collections.abc import Mapping
from functools import lru_cache, reduce
from itertools import accumulate
from typing import Generic, TypeAlias, TypeVar

A = TypeVar("A")
Literal: TypeAlias = tuple[A, bool]
"""An atom with its sign."""

_REMEMBERED = 1 << 14


class Primes(Generic[A]):
    """`truth` has the relations in which each atom holds. No two relations agree on all atoms.

    `clauses(label)` hold of exactly the label's relations, and `units(label)` of those of its hull. Each is worked out
    once for a label.
    """

    def __init__(self, truth: Mapping[A, int], anything: int) -> None:
        self._anything = anything
        signed = [((atom, sign), held if sign else anything & ~held) for atom, held in truth.items() for sign in (1, 0)]
        signed.sort(key=lambda entry: -entry[1].bit_count())
        self._truth = {(atom, bool(sign)): held for (atom, sign), held in signed}  # The weakest literals come first.
        self.units = lru_cache(_REMEMBERED)(self._units)
        self.clauses = lru_cache(_REMEMBERED)(self._clauses)

    def hull(self, label: int) -> int:
        """The least label around this one that a conjunction of literals describes."""
        return label and reduce(int.__and__, (self._truth[unit] for unit in self.units(label)), self._anything)

    def _units(self, label: int) -> tuple[Literal[A], ...]:
        allowed, units = self._anything, []
        for literal, held in reversed(self._truth.items()):
            if not label & ~held and allowed & ~held:
                allowed &= held
                units.append(literal)
        return tuple(units)

    def _clauses(self, label: int) -> tuple[tuple[Literal[A], ...], ...]:
        if not label:
            return ((),)
        left = self.hull(label) & ~label
        clauses: list[tuple[Literal[A], ...]] = [(unit,) for unit in self.units(label)]
        while left:
            clause, excluded = self._excluding(left & -left, label)
            clauses.append(clause)
            left &= ~excluded
        return tuple(clauses)

    def _excluding(self, relation: int, label: int) -> tuple[tuple[Literal[A], ...], int]:
        """A prime clause of the label that the relation breaks, and all relations that break it."""
        false = [(literal, held) for literal, held in self._truth.items() if not held & relation]
        later = list(accumulate((held for _, held in reversed(false)), int.__or__, initial=0))[-2::-1]
        clause, satisfied = [], 0
        for (literal, held), rest in zip(false, later, strict=True):
            if label & ~(satisfied | rest):
                clause.append(literal)
                satisfied |= held
        return tuple(clause), self._anything & ~satisfied
