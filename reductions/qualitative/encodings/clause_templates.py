"""Clause patterns, and their copies over many blocks of variables."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from reductions.ir import Ints, Rows
from reductions.ir.rows import bounds_of

_BLOCK = 1 << 18


def spread(lengths: Ints) -> tuple[Ints, Ints]:
    """For each place in rows of these lengths: its row, and its place within that row."""
    row = np.repeat(np.arange(len(lengths), dtype=np.int32), lengths)
    return row, np.arange(len(row), dtype=np.int32) - bounds_of(lengths).astype(np.int32)[row]


def blocks(lengths: Ints) -> Iterator[slice]:
    """Runs of rows whose lengths add up to a size that suits NumPy."""
    bounds, start = bounds_of(lengths), 0
    while start < len(lengths):
        end = max(start + 1, int(np.searchsorted(bounds, bounds[start] + _BLOCK, "right")) - 1)
        yield slice(start, end)
        start = end


@dataclass(frozen=True, eq=False)
class Templates:
    """Clauses that can be counted without being built.

    Row `r` of `offsets` is a clause of pattern `owner[r]`, and `owner` is sorted. Copy `n` is of pattern `which[n]`,
    and has the literal `signs[k] * (bases[k][n] + offsets[r, k])` in place `k`.
    """

    signs: Sequence[int]
    owner: Ints
    offsets: Ints
    which: Ints
    bases: Sequence[Ints]

    def __len__(self) -> int:
        return int(self._sizes()[self.which].sum())

    def built(self) -> Iterator[Rows]:
        sizes = self._sizes()
        starts, lengths = bounds_of(sizes)[self.which], sizes[self.which]
        for block in blocks(lengths):
            copy, place = spread(lengths[block])
            clauses = self.offsets.take(starts[block][copy] + place, axis=0).astype(np.int32)
            clauses += np.stack([base[block] for base in self.bases], axis=1).take(copy, axis=0)
            clauses *= np.array(self.signs, np.int32)
            yield Rows.from_matrix(clauses)

    def _sizes(self) -> Ints:
        return np.bincount(self.owner, minlength=int(self.which.max(initial=0)) + 1)
