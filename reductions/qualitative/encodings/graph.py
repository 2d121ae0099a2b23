"""The edges and triangles that an encoding writes its clauses on."""

from collections.abc import Container, Iterator
from dataclasses import dataclass
from itertools import permutations
from math import comb
from typing import Any, NamedTuple

import numpy as np

from reductions.common import chordal
from reductions.contract import Encoded
from reductions.errors import Refusal
from reductions.ir import Builder, Ints
from reductions.qualitative.model import Network, Pairs

MAX_TRIANGLES = 3_000_000
MAX_CLAUSES = 60_000_000
MAX_ENUMERATED = 250


class Paths(NamedTuple):
    """Row by row, the arcs from `x` to `y`, from `y` to `z` and from `x` to `z`."""

    first: Ints
    second: Ints
    direct: Ints


@dataclass(frozen=True, eq=False)
class Graph:
    """Edge `e` leads from `one[e]` up to `other[e]`. As an arc it is `e`, and the other way round `e + len(graph)`."""

    one: Ints
    other: Ints
    labels: list[int]
    triangles: Paths
    """Each triangle once, with its corners in increasing order."""

    def __len__(self) -> int:
        return len(self.labels)

    def paths(self) -> Iterator[Paths]:
        """The triangles, with their corners in each of the six orders."""
        arcs = dict(zip([(0, 1), (1, 2), (0, 2)], self.triangles, strict=True))
        arcs |= {(y, x): edges + len(self) for (x, y), edges in arcs.items()}
        return (Paths(arcs[x, y], arcs[y, z], arcs[x, z]) for x, y, z in permutations(range(3)))

    def relabelled(self, labels: list[int]) -> Pairs:
        return dict(zip(zip(self.one.tolist(), self.other.tolist(), strict=True), labels, strict=True))


def triangulated(network: Network, pairs: Pairs, *, complete: bool) -> Graph:
    """The complete graph, or a chordal completion of the constrained pairs. A new edge allows every relation."""
    size = len(network.nodes)
    if complete:
        completion = chordal.clique(size) if comb(size, 3) <= MAX_TRIANGLES else None
    else:
        completion = chordal.complete(size, pairs, MAX_TRIANGLES)
    if completion is None:
        raise Refusal(f"the encoding would need more than {MAX_TRIANGLES:,} triangles")
    edges = completion.undirected()
    one, other = edges.ends()
    corners = np.concatenate([np.zeros((3, 0), np.int64), *map(np.array, completion.triangles())], axis=1)
    x, y, z = np.sort(corners, axis=0)
    sides = (edges.numbers(low, high).astype(np.int32) for low, high in ((x, y), (y, z), (x, z)))
    labels = [pairs.get(pair, network.calculus.anything) for pair in zip(one.tolist(), other.tolist(), strict=True)]
    return Graph(one, other, labels, Paths(*sides))


def places_on(network: Network, pairs: Container[tuple[int, int]]) -> list[int]:
    """The places of the constraints on these pairs, whose lower node comes first."""
    ends = (link[:2] if link.one < link.other else link[1::-1] for link in network.constraints)
    return [place for place, pair in enumerate(ends) if pair in pairs]


def require_room(clauses: int) -> None:
    if clauses > MAX_CLAUSES:
        raise Refusal(f"the encoding would need more than {MAX_CLAUSES:,} clauses")


def refuted() -> Encoded[Any]:
    """What a network with an empty label is encoded as."""
    ir = Builder()
    ir.clause([])
    return Encoded(ir.build(), lambda assignment: None, ())
