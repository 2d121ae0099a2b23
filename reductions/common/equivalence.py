"""Literals that say two things are equal. For them to be transitive, the triangles of a chordal graph are enough."""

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
    edges = graph.rising()

    def edge(left: Ints, right: Ints) -> Ints:
        return edges.numbers(np.minimum(left, right), np.maximum(left, right))

    literals = np.zeros(len(edges), np.int32)
    literals[edge(one, other)] = same
    literals[literals == 0] = ir.booleans(len(edges) - len(same))
    sides = (np.stack([edge(a, b), edge(b, c), edge(a, c)], axis=1) for a, b, c in graph.triangles())
    return (two_imply_the_third(literals[block]) for block in sides)


def two_imply_the_third(triangles: Ints) -> Ints:
    """Three clauses for each row of three literals."""
    return np.concatenate([triangles * np.array(signs, np.int32) for signs in ((1, -1, -1), (-1, 1, -1), (-1, -1, 1))])
