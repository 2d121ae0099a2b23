"""Chordal completion by the minimum degree heuristic. Constraints on its triangles often stand for all triples."""

import heapq
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass

import numpy as np

from reductions.ir import Builder, Ints, Rows


class Arcs:
    """Different ordered pairs of nodes, numbered by their tail and then by their head."""

    def __init__(self, size: int, tails: Ints, heads: Ints, *, directed: bool = True) -> None:
        """Unless they are `directed`, a pair is the same either way round, and its lower node is the tail."""
        self._size, self._directed = np.int64(max(size, 1)), directed
        self._keys = np.sort(self._key(tails, heads))

    def __len__(self) -> int:
        return len(self._keys)

    def ends(self) -> tuple[Ints, Ints]:
        return np.divmod(self._keys, self._size)

    def numbers(self, tails: Ints, heads: Ints) -> Ints:
        return np.searchsorted(self._keys, self._key(tails, heads))

    def literals(self, ir: Builder, tails: Ints, heads: Ints, given: Ints) -> Callable[[Ints, Ints], Ints]:
        """A lookup of each arc's literal: the given one, or else a new Boolean."""
        table = np.zeros(len(self), np.int32)
        table[self.numbers(tails, heads)] = given
        table[table == 0] = ir.booleans(int((table == 0).sum()))
        return lambda one, other: table[self.numbers(one, other)]

    def _key(self, tails: Ints, heads: Ints) -> Ints:
        if not self._directed:
            tails, heads = np.minimum(tails, heads), np.maximum(tails, heads)
        return tails * self._size + heads


@dataclass(frozen=True, eq=False)
class Completion:
    """Node `order[k]` has the neighbours `later[k]`, in increasing order, among the nodes after it.

    They form a clique with it.
    """

    order: Ints
    later: Rows

    def edges(self) -> tuple[Ints, Ints]:
        return np.repeat(self.order, self.later.lengths), self.later.values

    def undirected(self) -> Arcs:
        return Arcs(len(self.order), *self.edges(), directed=False)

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
