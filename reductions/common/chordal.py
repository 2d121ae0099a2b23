"""Chordal completions of graphs. On one, what holds on every triangle often holds everywhere."""

import heapq
from collections.abc import Iterable, Iterator
from dataclasses import dataclass

import numpy as np

from reductions.ir.rows import Ints, Rows


class Arcs:
    """Different ordered pairs of nodes, numbered by their tail and then by their head."""

    def __init__(self, size: int, tails: Ints, heads: Ints) -> None:
        self._size = np.int64(max(size, 1))
        self._keys = np.sort(tails * self._size + heads)

    def __len__(self) -> int:
        return len(self._keys)

    def ends(self) -> tuple[Ints, Ints]:
        return np.divmod(self._keys, self._size)

    def numbers(self, tails: Ints, heads: Ints) -> Ints:
        return np.searchsorted(self._keys, tails * self._size + heads)


@dataclass(frozen=True, eq=False)
class Completion:
    """Node `order[k]` has the neighbours `later[k]`, in increasing order, among the nodes after it.

    They form a clique with it.
    """

    order: Ints
    later: Rows

    def edges(self) -> tuple[Ints, Ints]:
        return np.repeat(self.order, self.later.lengths), self.later.values

    def rising(self) -> Arcs:
        """Each edge, from its lower node to its higher one."""
        one, other = self.edges()
        return Arcs(len(self.order), np.minimum(one, other), np.maximum(one, other))

    def triangles(self) -> Iterator[tuple[Ints, Ints, Ints]]:
        """Every triangle once, in blocks of three arrays of corners."""
        lengths = self.later.lengths
        for length in np.unique(lengths[lengths > 1]).tolist():
            places = np.flatnonzero(lengths == length)
            second, third = np.triu_indices(length, 1)
            step = max(1, (1 << 18) // len(second))
            for start in range(0, len(places), step):
                block = places[start : start + step]
                starts = self.later.bounds[block][:, None]
                yield (
                    np.repeat(self.order[block], len(second)),
                    self.later.values[starts + second].ravel(),
                    self.later.values[starts + third].ravel(),
                )


def complete(size: int, edges: Iterable[tuple[int, int]], max_triangles: float = float("inf")) -> Completion | None:
    """Complete a graph by eliminating a node of least degree at each step; None if that makes too many triangles."""
    neighbours: list[set[int]] = [set() for _ in range(size)]
    for one, other in edges:
        if one != other:
            neighbours[one].add(other)
            neighbours[other].add(one)
    waiting = [(len(around), node) for node, around in enumerate(neighbours)]
    heapq.heapify(waiting)
    later: dict[int, list[int]] = {}
    triangles = 0
    while waiting:
        degree, node = heapq.heappop(waiting)
        around = neighbours[node]
        if node in later or degree != len(around):
            continue
        triangles += degree * (degree - 1) // 2
        if triangles > max_triangles:
            return None
        later[node] = sorted(around)
        for other in around:
            theirs = neighbours[other]
            theirs |= around
            theirs.discard(other)
            theirs.discard(node)
            heapq.heappush(waiting, (len(theirs), other))
        around.clear()
    return Completion(np.array(list(later), np.int32), Rows.of(list(later.values())))


def clique(size: int) -> Completion:
    """The complete graph."""
    return Completion(np.arange(size, dtype=np.int32), Rows.of([range(node + 1, size) for node in range(size)]))
