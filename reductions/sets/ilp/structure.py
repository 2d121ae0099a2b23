"""The structural inequalities (S1) to (S5). In the paper's `β(1 - Q) ≥ …`, the factor becomes a `when`."""

from itertools import combinations, permutations

import numpy as np

from reductions.ir import Builder
from reductions.sets.ilp.unknowns import Unknowns
from reductions.sets.vectors import Vectors


def membership_is_antisymmetric(vectors: Vectors, x: Unknowns) -> None:
    """(S1a)"""
    i, j = np.triu_indices(x.n, 1)
    vectors.clauses(-x.P[i, j], -x.P[j, i])


def equals_lie_in_the_same_sets(vectors: Vectors, x: Unknowns) -> None:
    """(S2a)"""
    i, j = np.triu_indices(x.n, 1, x.named)
    vectors.agree(x.Q[i, j], x.P[i], x.P[j])


def equals_have_the_same_elements(vectors: Vectors, x: Unknowns) -> None:
    """(S2b) A constant has no elements."""
    i, j = np.triu_indices(x.n, 1, x.named)
    vectors.agree(x.Q[i, j], x.P.T[i], x.P.T[np.minimum(j, x.empty)])


def equality_is_transitive(vectors: Vectors, x: Unknowns) -> None:
    """(S2c) First through a variable, then through a constant."""
    for middle in range(x.n):
        others = np.delete(np.arange(x.named), middle)
        i, j = (others[side] for side in np.triu_indices(x.named - 1, 1))
        vectors.clauses(-x.Q[middle, i], -x.Q[middle, j], x.Q[i, j])
    i, j = np.triu_indices(x.n, 1)
    vectors.clauses(-x.Q[i, x.n :], -x.Q[j, x.n :], x.Q[i, j][:, None])


def equals_have_one_depth_and_size(ir: Builder, x: Unknowns) -> None:
    """(S2d) and (S2e)"""
    for i, j in combinations(range(x.n), 2):
        for measure in (x.H, x.C):
            ir.linear(integers=[(1, measure[i]), (-1, measure[j])], at_least=0, at_most=0, when=int(x.Q[i, j]))


def sets_are_extensional(ir: Builder, vectors: Vectors, x: Unknowns) -> None:
    """(S3) Deep objects with the same elements are equal. A deep object has an element, which the paper leaves out."""
    for j in range(x.n):
        ir.linear(literals=[(x.universe.alpha, x.D[j])], integers=[(-1, x.H[j])], at_least=0)
        ir.linear(literals=[(-1, x.D[j])], integers=[(1, x.H[j])], at_least=0)
    vectors.lines(np.column_stack([-x.D, x.P.T]))
    one, other = np.triu_indices(x.n, 1)
    apart = vectors.differ(x.P.T[one], x.P.T[other])
    vectors.lines(np.column_stack([x.Q[one, other], -x.D[one], -x.D[other], apart]))


def members_lie_lower(ir: Builder, vectors: Vectors, x: Unknowns) -> None:
    """(S4) An element is shallower than its set, which rules out membership cycles."""
    for i, j in permutations(range(x.n), 2):
        ir.linear(integers=[(1, x.H[j]), (-1, x.H[i])], at_least=1, when=int(x.P[i, j]))
    vectors.clauses(-x.P[x.n :], x.D)


def sizes_are_exact(ir: Builder, x: Unknowns) -> None:
    """(S5) An element counts unless it equals an earlier object. Constants go first, and so always count."""
    earlier = [[*x.Q[k, :k].tolist(), *x.Q[k, x.n :].tolist()] for k in range(x.n)]
    first = [-ir.any_of(literals) for literals in earlier] + [ir.true] * (x.r - x.n)
    for i in range(x.n):
        counted = [(1, ir.all_of(both)) for both in zip(x.P[:, i].tolist(), first, strict=True)]
        ir.linear(literals=counted, integers=[(-1, x.C[i])], at_least=0, at_most=0)
