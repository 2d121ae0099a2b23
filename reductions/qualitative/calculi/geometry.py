"""The point, interval (Allen 1983), cardinal direction and block algebras, whose relations compare coordinates."""

from collections.abc import Mapping
from functools import cached_property, reduce
from itertools import combinations, combinations_with_replacement, product
from typing import NamedTuple

import numpy as np

from reductions.common.bits import members
from reductions.ir import Flags, Ints
from reductions.qualitative.calculi.calculus import BuiltIn, label_from
from reductions.qualitative.calculi.prime_clauses import Primes

Coordinates = list[list[int]]
"""For each node, its point on each axis, or its start and end on each axis."""


class Comparison(NamedTuple):
    """Coordinate `mine` of the first node is below, or at most, coordinate `theirs` of the second."""

    mine: int
    theirs: int
    strict: bool


class Geometric(BuiltIn):
    """Objects with `ends` coordinates (1 or 2) on each of their `axes`.

    On one axis, relations are in the order in which they occur as the first object's start moves up, and then its
    end. On several, the first axis is the most significant. So a relation's converse is its mirror image.
    """

    def __init__(self, name: str, spellings: Mapping[str, str], axes: int, ends: int) -> None:
        super().__init__(name, spellings, range(len(spellings))[::-1], len(spellings) // 2)
        self.axes, self.ends, self.width = axes, ends, axes * ends
        self.compared = [
            (axis * ends + mine, axis * ends + theirs)
            for axis in range(axes)
            for mine, theirs in product(range(ends), repeat=2)
        ]
        shapes = (combinations if self.proper else combinations_with_replacement)(range(3 * ends), ends)
        self._shapes = np.array(list(shapes))  # Enough for any three to stand in any way.
        self._codes = np.unique(self._code(self._shapes[:, None], self._shapes[None]))

    def converse(self, label: int) -> int:
        return int(f"{label:0{self.size}b}"[::-1], 2)

    def between(self, one: Ints, other: Ints) -> Ints:
        """The relation of each row of coordinates to the same row of the other array."""
        ones, others = (np.split(array, self.axes, axis=-1) for array in (one, other))
        return reduce(lambda high, low: high * len(self._codes) + low, map(self._on_axis, ones, others))

    @cached_property
    def signs(self) -> Ints:
        """`[relation, k]`: -1, 0 or 1, as the two coordinates of `compared[k]` stand."""
        on_axis = self._codes[:, None] // 3 ** np.arange(self.ends**2)[::-1] % 3 - 1
        digits = np.unravel_index(np.arange(self.size), [len(on_axis)] * self.axes)
        return np.concatenate([on_axis[digit] for digit in digits], axis=1)

    @cached_property
    def primes(self) -> Primes[Comparison]:
        truth = {
            Comparison(mine, theirs, strict): label_from(self.signs[:, place] <= -strict)
            for place, (mine, theirs) in enumerate(self.compared)
            for strict in (False, True)
        }
        return Primes(truth, self.anything)

    def with_ties_of(self, relation: int) -> int:
        """The relations in which coordinates coincide wherever they do in this one."""
        ties = (self._ties[place] for place in np.flatnonzero(self.signs[relation] == 0))
        return reduce(int.__and__, ties, self.anything)

    def is_horn(self, label: int) -> bool:
        """Whether the label is ORD-Horn: convex but for holes, which only a tie between coordinates falls into."""
        holes = members(self.primes.hull(label) & ~label)
        return not any(self.primes.hull(label & self.with_ties_of(hole)) >> hole & 1 for hole in holes)

    def is_hard(self, label: int) -> bool:
        """For intervals, Nebel's choice: the label needs a clause of three or more literals `x ≤ y` and `x ≠ y`."""
        if self.ends == 1:
            return super().is_hard(label) if self.axes == 1 else not self.is_horn(label)
        return reduce(int.__and__, (held for held in self._short_clauses if not label & ~held), self.anything) != label

    @cached_property
    def axis_composition(self) -> Flags:
        """The composition table of one axis, read off every placement of three objects."""
        relation = self._on_axis(self._shapes[:, None], self._shapes[None])
        table = np.zeros([len(self._codes)] * 3, bool)
        table[relation[:, :, None], relation[None, :, :], relation[:, None, :]] = True
        return table

    def derive_composition(self) -> Flags:
        return reduce(np.kron, [self.axis_composition] * self.axes)

    def ranked(self, values: Ints) -> Coordinates:
        """A row of coordinates for each node, in the same order on each axis, from 0 and without gaps."""
        axes = np.split(values.reshape(-1, self.width), self.axes, axis=1)
        ranks: Coordinates = np.hstack([np.unique(axis, return_inverse=True)[1] for axis in axes]).tolist()
        return ranks

    @cached_property
    def _ties(self) -> list[int]:
        return [label_from(column == 0) for column in self.signs.T]

    @cached_property
    def _short_clauses(self) -> set[int]:
        literals = [label_from(column != sign) for column in self.signs.T for sign in (-1, 0, 1)]
        return {one | other for one, other in product(literals, repeat=2)}

    def _on_axis(self, one: Ints, other: Ints) -> Ints:
        return np.searchsorted(self._codes, self._code(one, other))

    def _code(self, one: Ints, other: Ints) -> Ints:
        """The signs of all comparisons on one axis, as a number in base 3."""
        signs = [np.sign(one[..., a] - other[..., b]) + 1 for a, b in product(range(self.ends), repeat=2)]
        return reduce(lambda high, low: 3 * high + low, signs)
