"""Growing neighbourhoods of some nodes. Where a local search is stuck, a small conflict is often near."""

from collections.abc import Iterator

import numpy as np

from reductions.ir import Ints
from reductions.qualitative.model import Network
from reductions.qualitative.packed import Packed

GROWTH = 4
"""Each has this many times the constraints of the last, so that all cost little more than the largest."""
SHARE = 1 / 8
"""None has more of the network's constraints than this."""


def neighbourhoods(network: Network, nodes: Ints) -> Iterator[list[int]]:
    """The places of the constraints among the nodes within some distance of these, by breadth-first search."""
    ends = Packed.of(network.constraints, network.calculus).ends
    arcs = ends.ravel().argsort(kind="stable")
    bounds = np.searchsorted(ends.ravel()[arcs], np.arange(len(network.nodes) + 1))
    places, heads = arcs // 2, ends.ravel()[arcs ^ 1]
    frontier: list[int] = np.unique(nodes).tolist()
    reached, inside, tried = set(frontier), set[int](), 0
    while frontier:
        beyond: list[int] = []
        for node in frontier:
            own = slice(bounds[node], bounds[node + 1])
            for place, head in zip(places[own].tolist(), heads[own].tolist(), strict=True):
                if head in reached:
                    inside.add(place)
                else:
                    beyond.append(head)
            if len(inside) > SHARE * len(ends):
                return
        if len(inside) > (GROWTH * tried if beyond else tried):
            tried = len(inside)
            yield sorted(inside)
        frontier = list(dict.fromkeys(beyond))
        reached.update(frontier)
