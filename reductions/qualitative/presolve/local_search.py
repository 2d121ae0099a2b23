"""Min-conflicts local search with breakout weights (Morris 1993), for large, loose networks of intervals."""

from functools import cache

import numpy as np

from reductions.common.seeded import Seeded
from reductions.ir import Ints
from reductions.ir.rows import bounds_of
from reductions.qualitative.calculi.geometry import Coordinates, Geometric
from reductions.qualitative.model import Pairs

MIN_NODES = 50
"""A solver is quicker on fewer."""
TIGHT_NODES, TIGHT_DEGREE = 1500, 7.5
"""Under so many nodes and above this mean degree, the search rarely wins, and a solver does well."""
MAX_DEGREE = 40
"""A move takes time cubic in the node's degree, so nodes with more constraints stay where they are."""
MAX_PATIENCE = 20_000

_SPACING = 1 << 38
_ZONES = np.arange(5)[:, None]
"""An endpoint lies before another interval, at its start, inside it, at its end, or after it."""


def repaired(calculus: Geometric, pairs: Pairs, start: Ints) -> Coordinates | None:
    """Move a node of a broken constraint to its best place, and weigh what stays broken more, until nothing is.

    The search ends once it has made as many moves as there are nodes without doing better than before.
    """
    tight = len(start) < TIGHT_NODES and 2 * len(pairs) > TIGHT_DEGREE * len(start)
    if (calculus.axes, calculus.ends) != (1, 2) or len(start) < MIN_NODES or tight:
        return None
    layout = _Layout(calculus, pairs, start)
    fewest, patience = len(pairs) + 1, 0
    while layout.broken:
        if len(layout.broken) < fewest:
            fewest, patience = len(layout.broken), min(len(start), MAX_PATIENCE)
        if not patience:
            return None
        patience -= 1
        layout.move()
    return calculus.ranked(layout.values)


class _Layout:
    """Each constraint is an arc from either of its nodes. The arcs of a node lie side by side."""

    def __init__(self, calculus: Geometric, pairs: Pairs, start: Ints) -> None:
        self.values = start.astype(np.int64) * _SPACING
        self._seeded, self._noise = Seeded(0), np.random.default_rng(0)
        self._ends = ends = np.array(list(pairs))
        order = np.argsort(ends.T.ravel(), kind="stable")
        self._edge, self._neighbour = order % len(ends), ends[:, ::-1].T.ravel()[order]
        self._bounds = bounds_of(np.bincount(ends.ravel(), minlength=len(start))).tolist()
        self._weight = np.ones(len(ends), np.float32)
        allowed = calculus.flags(list(pairs.values()))
        zones = (calculus.signs + 1).reshape(-1, 2, 2).sum(axis=2)
        self._forbidden = np.ones((len(order), len(_ZONES), len(_ZONES)), bool)
        self._forbidden[:, zones[:, 0], zones[:, 1]] = ~np.concatenate([allowed, allowed[:, ::-1]])[order]
        holds = allowed[np.arange(len(ends)), calculus.between(start[ends[:, 0]], start[ends[:, 1]])]
        self.broken: list[int] = np.flatnonzero(~holds).tolist()
        self._place = {edge: place for place, edge in enumerate(self.broken)}

    def move(self) -> None:
        """The neighbours' endpoints are marks. An endpoint has a slot in each gap between marks, and one on each."""
        node = self._ends[self._seeded.choice(self.broken), self._seeded.below(2)]
        arcs = slice(self._bounds[node], self._bounds[node + 1])
        if arcs.stop - arcs.start > MAX_DEGREE:
            return
        around, edges, forbidden = self.values[self._neighbour[arcs]], self._edge[arcs], self._forbidden[arcs]
        inner = sorted(set(around.ravel().tolist()))
        marks = np.array([inner[0] - _SPACING, *inner, inner[-1] + _SPACING]).repeat(2)
        low, high = marks[1:-2], marks[2:-1]
        if (high - low)[::2].min() < 8:
            self.values = np.unique(self.values, return_inverse=True)[1] * _SPACING
            return
        zone = np.sign((low + high) // 2 - around[:, :, None]).sum(axis=1) + 2
        in_zone = (zone[:, None] == _ZONES).astype(np.float32)
        price = (forbidden * self._weight[edges, None, None]) @ in_zone
        cost = in_zone.reshape(-1, len(low)).T @ price.reshape(-1, len(low)) + _unusable(len(low))
        first, last = divmod(int((cost + self._noise.random(cost.shape, np.float32)).argmin()), len(low))
        for end, slot in enumerate((first, last)):
            half = int(high[slot] - low[slot]) // 2  # The start takes the lower half of a gap, and the end the upper.
            self.values[node, end] = low[slot] + end * half + (half and self._seeded.between(1, half - 1))

        still = forbidden[np.arange(len(edges)), zone[:, first], zone[:, last]]
        self._weight[edges[still]] += 1
        for edge, is_broken in zip(edges.tolist(), still.tolist(), strict=True):
            if is_broken != (edge in self._place):
                self._toggle(edge)

    def _toggle(self, edge: int) -> None:
        if edge in self._place:
            last = self.broken[self._place[edge]] = self.broken[-1]
            self._place[last] = self._place[edge]
            del self._place[edge], self.broken[-1]
        else:
            self._place[edge] = len(self.broken)
            self.broken.append(edge)


@cache
def _unusable(slots: int) -> Ints:
    """A prohibitive cost for an end in an earlier slot than the start, or on the same mark."""
    first, last = np.indices((slots, slots))
    return np.where(last < first + first % 2, 1 << 30, 0)
