"""Difference atoms that only compare, to clauses: sparse transitivity constraints, after Bryant and Velev (2002).

A total preorder on each triangle of a chordal graph extends to all its nodes: a shortest cycle of `≤` with a `<` in
it would have a chord that makes it shorter still.
"""

from dataclasses import replace
from itertools import permutations
from typing import NamedTuple
from weakref import WeakKeyDictionary

import numpy as np

from backends.passes.lowered import Lowered
from reductions.common import chordal
from reductions.ir import IR, Assignment, Builder, Differences, Flags, Ints

MAX_TRIANGLES = 1_500_000
"""Past this, comparing the integers bit by bit takes far fewer clauses."""
_ORDERED: WeakKeyDictionary[IR, Flags] = WeakKeyDictionary()


def only_ordered(ir: IR) -> Flags:
    """The integer variables of which nothing but the order matters.

    These are groups, linked by atoms `x ≤ y` and `x < y` alone, that share a range with room for all to differ.
    """
    if ir in _ORDERED:
        return _ORDERED[ir]
    atoms = ir.differences
    spoiled = np.zeros(ir.integers, bool)
    spoiled[ir.linears.integers.values] = True
    unlike = (ir.lower[atoms.x] != ir.lower[atoms.y]) | (ir.upper[atoms.x] != ir.upper[atoms.y])
    spoiled[atoms.x[unlike | (atoms.bounds > 0) | (atoms.bounds < -1)]] = True
    room = ir.upper - ir.lower + 1
    if spoiled.any() or (room < ir.integers).any():
        groups = _groups(ir.integers, atoms.x, atoms.y)
        spoiled = np.isin(groups, groups[spoiled | (room < np.bincount(groups)[groups])])
    return _ORDERED.setdefault(ir, ~spoiled)


def into_range(ir: IR, values: Ints) -> Ints:
    """Values in the same order, with the `only_ordered` variables, which a solver saw unbounded, in their range."""
    ordered = only_ordered(ir)
    if not ordered.any():
        return values
    ranks = np.unique(values, return_inverse=True)[1]
    if (ranks > ir.upper - ir.lower)[ordered].any():
        groups = _groups(ir.integers, ir.differences.x, ir.differences.y)
        ranks = np.unique(groups * ir.integers + ranks, return_inverse=True)[1]
        least = np.full(ir.integers, ir.integers)
        np.minimum.at(least, groups, ranks)
        ranks -= least[groups]
    return np.where(ordered, ir.lower + ranks, values)


class Comparisons(NamedTuple):
    """Row by row: `literal ↔ low ≤ high`."""

    literals: Ints
    low: Ints
    high: Ints


def split_comparisons(ir: IR, ordered: Flags) -> tuple[IR, Comparisons]:
    """Take out the atoms over these `only_ordered` variables, which stay, fixed, so that none is renumbered."""
    atoms = ir.differences
    taken = ordered[atoms.x]
    rest = Differences(atoms.booleans[~taken], atoms.x[~taken], atoms.y[~taken], atoms.bounds[~taken])
    booleans, x, y = atoms.booleans[taken], atoms.x[taken], atoms.y[taken]
    strict = atoms.bounds[taken] < 0  # x < y is the negation of y ≤ x.
    comparisons = Comparisons(np.where(strict, -booleans, booleans), np.where(strict, y, x), np.where(strict, x, y))
    return replace(ir, differences=rest, upper=np.where(ordered, ir.lower, ir.upper)), comparisons


def orders_to_clauses(ir: IR) -> Lowered:
    """Replace the atoms over `only_ordered` variables."""
    if not len(ir.differences):
        return Lowered(ir)
    ordered = only_ordered(ir)
    rest, comparisons = split_comparisons(ir, ordered)
    pairs = zip(comparisons.low.tolist(), comparisons.high.tolist(), strict=True)
    graph = chordal.complete(ir.integers, pairs, MAX_TRIANGLES) if len(comparisons.low) else None
    if graph is None:
        return Lowered(ir)
    out = Builder(rest)

    one, other = graph.edges()
    both_ways = chordal.Arcs(ir.integers, np.concatenate([one, other]), np.concatenate([other, one]))
    at_most = both_ways.literals(out, comparisons.low, comparisons.high, comparisons.literals)
    twins = np.stack([comparisons.literals, at_most(comparisons.low, comparisons.high)], axis=1)
    twins = twins[twins[:, 0] != twins[:, 1]]
    out.clauses(np.concatenate([twins * [1, -1], twins * [-1, 1]]))
    out.clauses(np.stack([at_most(one, other), at_most(other, one)], axis=1))
    for corners in graph.triangles():
        side = {(a, b): at_most(corners[a], corners[b]) for a, b in permutations(range(3), 2)}
        for a, b, c in permutations(range(3)):
            out.clauses(np.stack([-side[a, b], -side[b, c], side[a, c]], axis=1))

    def lift(assignment: Assignment) -> Assignment:
        below, above = assignment.holds(at_most(one, other)), assignment.holds(at_most(other, one))
        ranks = _ranks(ir.integers, np.where(below, one, other), np.where(below, other, one), below & above)
        return Assignment(assignment.booleans, np.where(ordered, ir.lower + ranks, assignment.integers))

    return Lowered(out.build(), lift)


def _groups(size: int, one: Ints, other: Ints) -> Ints:
    """For each node, the least node that the edges connect it to."""
    group = np.arange(size)
    while (apart := group[one] != group[other]).any():
        left, right = group[one[apart]], group[other[apart]]
        np.minimum.at(group, np.maximum(left, right), np.minimum(left, right))
        while (group[group] != group).any():
            group = group[group]
    return group


def _ranks(size: int, low: Ints, high: Ints, equal: Flags) -> Ints:
    """The least numbers with `low == high` on the equal edges and `low < high` on the others."""
    group = _groups(size, low[equal], high[equal])
    above: list[list[int]] = [[] for _ in range(size)]
    for node, higher in zip(group[low[~equal]].tolist(), group[high[~equal]].tolist(), strict=True):
        above[node].append(higher)
    waiting = np.bincount(group[high[~equal]], minlength=size).tolist()
    rank = [0] * size
    ready = [node for node in range(size) if not waiting[node]]
    for node in ready:
        for higher in above[node]:
            rank[higher] = max(rank[higher], rank[node] + 1)
            waiting[higher] -= 1
            if not waiting[higher]:
                ready.append(higher)
    ranks: Ints = np.array(rank, np.int64)[group]
    return ranks
