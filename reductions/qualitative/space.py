"""The relations between regions, from their cells. This is a part of the check."""

from functools import cache, cached_property
from itertools import pairwise
from typing import Any

import numpy as np

from reductions.errors import WrongAnswer
from reductions.ir import Ints, Rows
from reductions.ir.rows import bounds_of
from reductions.qualitative.calculi.topology import Regions, Topological

MAX_WORDS = 1 << 14
"""Regions are compared as bit sets if that takes no more words, and else run by run. The counts are the same."""

_NAMES = {
    "rcc8": ["DC", "EC", "PO", "TPP", "NTPP", "TPPI", "NTPPI", "EQ"],
    "rcc5": ["DR", "DR", "PO", "PP", "PP", "PPI", "PPI", "EQ"],
}
_BLOCK = 1 << 18


class Space:
    """Cells `2k` and `2k + 1` are open sets with one border point, which they share. A region closes some cells.

    All runs of cells lie on one line, row after row. A mark is a point of it where a run starts or ends.
    """

    def __init__(self, regions: Regions) -> None:
        if not isinstance(regions, Rows):
            sides = (sorted(cell // 2 for cell in cells if cell % 2 == odd) for cells in regions for odd in (0, 1))
            regions = Rows.of([[end for k in side for end in (k, k + 1)] for side in sides])
        self._words = int(regions.values.max(initial=0)) // 64 + 1
        self._span, self._bounds = 64 * self._words, regions.bounds
        length = len(regions) * self._span
        self._marks = regions.values + np.arange(0, length, self._span).repeat(regions.lengths)
        self._steps = np.concatenate([self._marks, [length]])
        self._steps[1:] -= self._marks
        if (self._bounds & 1).any() or self._steps.min() < 0 or regions.values.min(initial=0) < 0:
            raise WrongAnswer("the runs of cells are out of order")
        self._before = bounds_of(self._steps[1::2])  # The number of cells before each run.
        totals = self._before.take(self._bounds[::2] >> 1)
        self._sizes = totals[1:] - totals[:-1]
        if not self._sizes.all():
            raise WrongAnswer("a region is empty")

    def relations(self, calculus: Topological, one: Ints, other: Ints) -> Ints:
        """Places among the base relations."""
        small = self._words * max(len(one), len(self._sizes)) <= MAX_WORDS
        shared, twinned = self._count_bits(one, other) if small else self._count_runs(one, other)
        mine, theirs = self._sizes.take(one), self._sizes.take(other)
        nested = np.where(mine == theirs, 7, np.where(mine < theirs, 3, 5) + (twinned == shared))
        found = np.where(shared == np.minimum(mine, theirs), nested, np.where(shared > 0, 2, twinned > 0))
        return _places(calculus).take(found)

    def _count_bits(self, one: Ints, other: Ints) -> Any:
        """For each pair: how many cells of the one region the other has, and of how many it has the twin."""
        mine, theirs = self._bits.take(one, 2), self._bits.take(other, 2)
        return [np.bitwise_count(mine & side).sum(axis=(0, 1), dtype=np.int32) for side in (theirs, theirs[::-1])]

    @cached_property
    def _bits(self) -> Any:
        """By side, word and region."""
        filled = np.zeros(len(self._steps), bool)
        filled[1::2] = True
        line = np.packbits(filled.repeat(self._steps)).view(np.uint64)
        return line.reshape(-1, 2, self._words).transpose(1, 2, 0).copy()

    def _count_runs(self, one: Ints, other: Ints) -> Any:
        """The same, by looking up the marks of the region that has fewer among those of the other."""
        marks = self._bounds[2::2] - self._bounds[:-1:2]
        few = np.where(marks[one] < marks[other], one, other).astype(np.int64)
        many = one + other - few
        order = many.argsort()  # Lookups are quicker near the last one.
        block = marks[few[order]].cumsum() // _BLOCK
        found = np.zeros((2, len(few)))
        for start, end in pairwise([0, *(block[1:] != block[:-1]).nonzero()[0] + 1, len(few)] if len(few) else ()):
            places = order[start:end]
            found[:, places] = self._count_block(few[places], many[places])
        return found

    def _count_block(self, one: Ints, other: Ints) -> Any:
        first = self._bounds[2 * one]
        counts = self._bounds[2 * one + 2] - first
        starts = counts.cumsum() - counts
        marks = self._marks[np.arange(counts.sum()) + (first - starts).repeat(counts)]
        moved = marks + (2 * self._span * (other - one)).repeat(counts)
        across = moved + self._span * (1 - 2 * (marks // self._span & 1))
        before = np.interp([moved, across], *self._cells_before)
        return np.add.reduceat(before[:, 1::2] - before[:, ::2], starts // 2, axis=1)

    @cached_property
    def _cells_before(self) -> tuple[Any, Any]:
        """A piecewise linear function of a point of the line, in floats, which `np.interp` would make each time."""
        return self._marks.astype(float), self._before.repeat(2)[1:-1].astype(float)


@cache
def _places(calculus: Topological) -> Ints:
    return np.array([calculus.places[name] for name in _NAMES[calculus.name]])
