"""A lattice on the base relations, and labels as unions of its intervals (sections 2.3 and 5 of the paper)."""

from dataclasses import dataclass
from functools import cache, cached_property, lru_cache, reduce

import numpy as np

from reductions.common.bits import members
from reductions.ir import Flags, Ints
from reductions.qualitative.calculi.calculus import label_from
from reductions.qualitative.calculi.geometry import Geometric

MAX_RELATIONS = 13**3
SPLIT_STEPS = 2000
"""How long the search for the fewest parts may go on. Labels of up to 13 relations never need as much."""

Interval = tuple[int, int]


@dataclass(frozen=True, eq=False)
class Lattice:
    """A lattice with the paper's Property 2. Relations are numbered so that none comes after one above it."""

    at_most: Flags
    """`[a, b]`: whether a ⪯ b."""
    supremum: Ints
    lowest: Ints
    """`[a, b]`: Inf(a ⋄ b)."""
    converse: Ints

    @staticmethod
    def of(at_most: Flags, composition: Flags, converse: Ints) -> "Lattice":
        supremum = (at_most[:, None] & at_most[None]).argmax(axis=2)
        return Lattice(at_most, supremum.astype(np.int16), composition.argmax(axis=2).astype(np.int16), converse)

    def times(self, other: "Lattice") -> "Lattice":
        """The componentwise order on pairs of relations."""
        size = len(other.converse)

        def paired(mine: Ints, theirs: Ints) -> Ints:
            table: Ints = np.kron(mine, np.full_like(theirs, size)) + np.kron(np.ones_like(mine), theirs)
            return table

        tables = map(
            paired, (self.supremum, self.lowest, self.converse), (other.supremum, other.lowest, other.converse)
        )
        return Lattice(np.kron(self.at_most, other.at_most).astype(bool), *tables)

    def highest(self, first: Ints, second: Ints) -> Ints:
        """Sup(a ⋄ b), element by element. The converse turns the order round."""
        return self.converse[self.lowest[self.converse[second], self.converse[first]]]

    def label(self, bottom: int, top: int) -> int:
        return self._above[bottom] & self._below[top]

    @cached_property
    def predecessors(self) -> Ints:
        """For each relation, those just below it, padded with itself."""
        rows = []
        for relation, below in enumerate(self._below):
            left, row = below ^ 1 << relation, []
            while left:
                row.append(left.bit_length() - 1)
                left &= ~self._below[row[-1]]
            rows.append(row)
        width = max(map(len, rows))
        return np.array([row + [relation] * (width - len(row)) for relation, row in enumerate(rows)], int)

    @cached_property
    def _above(self) -> list[int]:
        return [label_from(row) for row in self.at_most]

    @cached_property
    def _below(self) -> list[int]:
        return [label_from(column) for column in self.at_most.T]


@cache
def lattice_of(calculus: Geometric) -> Lattice:
    """One relation is below another if each of its comparisons of coordinates is."""
    size = len(calculus.axis_composition)
    signs = calculus.signs[:size, -(calculus.ends**2) :]
    at_most = (signs[:, None] <= signs[None]).all(axis=2)
    on_axis = Lattice.of(np.asarray(at_most), calculus.axis_composition, np.arange(size)[::-1])
    return reduce(Lattice.times, [on_axis] * calculus.axes)


@lru_cache(1 << 14)
def split(lattice: Lattice, label: int) -> tuple[Interval, ...]:
    """A label as the fewest disjoint intervals, by branch and bound. Its first relation must be the bottom of one."""
    best: tuple[Interval, ...] | None = None
    fewest_to_reach: dict[int, int] = {}
    waiting: list[tuple[int, tuple[Interval, ...]]] = [(label, ())]
    while waiting and (best is None or len(fewest_to_reach) < SPLIT_STEPS):
        left, parts = waiting.pop()
        if best is not None and len(parts) + bool(left) >= len(best):
            continue
        if not left:
            best = parts
        elif len(parts) < fewest_to_reach.get(left, len(parts) + 1):
            fewest_to_reach[left] = len(parts)
            bottom = next(members(left))
            choices = [(lattice.label(bottom, top), top) for top in members(left & lattice.label(bottom, -1))]
            choices.sort(key=lambda choice: choice[0].bit_count())
            waiting += [(left ^ part, (*parts, (bottom, top))) for part, top in choices if not part & ~left]
    assert best is not None
    return best
