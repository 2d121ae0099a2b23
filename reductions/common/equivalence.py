"""Sparse transitivity (Bryant and Velev): for equality literals, the triangles of a chordal graph are enough."""

from collections.abc import Iterator

import numpy as np

from reductions.common import chordal
from reductions.ir import Builder, Ints


def transitivity(
    ir: Builder, size: int, one: Ints, other: Ints, same: Ints, max_triangles: int
) -> Iterator[Ints] | None:
    """Blocks of clauses, where `same` has a literal for each pair of nodes, given once. None if there are too many."""
    graph = chordal.complete(size, zip(one.tolist(), other.tolist(), strict=True), max_triangles)
    if graph is None:
        return None
    side = graph.undirected().literals(ir, one, other, same)
    return (two_imply_the_third(np.stack([side(a, b), side(b, c), side(a, c)], 1)) for a, b, c in graph.triangles())


def two_imply_the_third(triangles: Ints) -> Ints:
    """Three clauses for each row of three literals."""
    return np.concatenate([triangles * np.array(signs, np.int32) for signs in ((1, -1, -1), (-1, 1, -1), (-1, -1, 1))])
