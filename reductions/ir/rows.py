"""Rows of integers of any lengths, held in two arrays."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from itertools import chain, pairwise
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

Ints: TypeAlias = NDArray[np.signedinteger[Any]]
Flags: TypeAlias = NDArray[np.bool_]


def bounds_of(lengths: Ints | Sequence[int]) -> Ints:
    """Where rows of these lengths start, and where the last one ends."""
    bounds = np.zeros(len(lengths) + 1, np.int64)
    np.cumsum(lengths, out=bounds[1:])
    return bounds


@dataclass(frozen=True, eq=False)
class Rows:
    """Row `i` is `values[bounds[i]:bounds[i + 1]]`. Iteration gives lists.

    >>> list(Rows.of([[1, -2], [], [3]]))
    [[1, -2], [], [3]]
    """

    values: Ints
    bounds: Ints

    @staticmethod
    def of(rows: Sequence[Sequence[int]]) -> "Rows":
        return Rows(np.fromiter(chain.from_iterable(rows), np.int32), bounds_of([len(row) for row in rows]))

    @staticmethod
    def from_matrix(matrix: Ints) -> "Rows":
        """The rows of a matrix, less the zeros that pad them."""
        if matrix.all():
            bounds = np.arange(len(matrix) + 1, dtype=np.int64)
            bounds *= matrix.shape[1]
            return Rows(matrix.astype(np.int32, copy=False).reshape(-1), bounds)
        used = matrix != 0
        return Rows(matrix[used].astype(np.int32, copy=False), bounds_of(used.sum(axis=1)))

    @staticmethod
    def joined(blocks: Iterable["Rows"]) -> "Rows":
        kept = [block for block in blocks if len(block)]
        if len(kept) < 2:
            return kept[0] if kept else NO_ROWS
        bounds = np.zeros(sum(map(len, kept)) + 1, np.int64)
        row = 0
        for block in kept:
            np.add(block.bounds[1:], bounds[row], out=bounds[row + 1 : row + 1 + len(block)])
            row += len(block)
        return Rows(np.concatenate([block.values for block in kept]), bounds)

    def __len__(self) -> int:
        return len(self.bounds) - 1

    def __getitem__(self, row: int) -> Ints:
        return self.values[self.bounds[row] : self.bounds[row + 1]]

    def __iter__(self) -> Iterator[list[int]]:
        return chain.from_iterable(chunk.lists() for chunk in self.chunks())

    @property
    def lengths(self) -> Ints:
        return self.bounds[1:] - self.bounds[:-1]

    def chunks(self, size: int = 1 << 15) -> Iterator["Rows"]:
        for start in range(0, len(self), size):
            bounds = self.bounds[start : start + size + 1]
            yield Rows(self.values[bounds[0] : bounds[-1]], bounds - bounds[0])

    def lists(self) -> list[list[int]]:
        lengths = self.lengths
        if len(self) and (lengths == lengths[0]).all():
            matrix: list[list[int]] = self.values.reshape(len(self), lengths[0]).tolist()
            return matrix
        values = self.values.tolist()
        return [values[start:end] for start, end in pairwise(self.bounds.tolist())]

    def sums(self, weights: Ints | Flags) -> Ints:
        """For each row, the total of the weights that stand at its places."""
        running = np.zeros(len(weights) + 1, np.int64)
        np.cumsum(weights, out=running[1:])
        return running[self.bounds[1:]] - running[self.bounds[:-1]]

    def selected(self, kept: Flags) -> "Rows":
        lengths = self.lengths
        return Rows(self.values[np.repeat(kept, lengths)], bounds_of(lengths[kept]))

    def extended(self, extra: Ints) -> "Rows":
        """Each row with its own extra value at the end, unless that is 0."""
        used = extra != 0
        return Rows(np.insert(self.values, self.bounds[1:][used], extra[used]), bounds_of(self.lengths + used))


NO_ROWS = Rows(np.zeros(0, np.int32), np.zeros(1, np.int64))
