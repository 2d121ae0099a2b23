"""Pigeonhole detection by Hall's theorem. CDCL takes exponential time on such formulas (Haken 1985).

The search is greedy and bounded, so it can miss a crowd. It asks only which clauses share literals, so names and signs
do not matter to it.
"""

from typing import NamedTuple

import numpy as np

from reductions.ir import Flags, Ints, Rows
from reductions.ir.rows import bounds_of

MIN_PIGEONS = 8
"""Any solver refutes fewer in a moment."""
MAX_STEPS = 100_000
"""How many literals the matching may look at. Turning to a clause counts as ten."""


class Crowd(NamedTuple):
    """Clauses that share no literal, and fewer holes that hold all their literals.

    Binary clauses forbid every two literals of a hole, so the holes cannot give each of these clauses a true one.
    """

    pigeons: list[int]
    """Their places in the formula."""
    holes: list[list[int]]


def find_crowd(clauses: Rows) -> Crowd | None:
    starts = clauses.bounds[:-1][clauses.lengths == 2]
    if len(starts) < MIN_PIGEONS:
        return None
    # Tables by literal have the negative ones in their upper half, where Python's indexing puts them.
    span = 2 * int(np.abs(clauses.values).max()) + 1
    one, other = -clauses.values[starts], -clauses.values[starts + 1]
    contested = np.zeros(span, bool)
    contested[one] = contested[other] = True
    wanting = (clauses.sums(~contested[clauses.values]) == 0) & (clauses.lengths > 0)
    if np.count_nonzero(wanting & (clauses.lengths > 2)) < MIN_PIGEONS:
        return None
    places, pigeons = _disjoint(clauses, wanting, span)
    holes = Rows(_holes(pigeons, one, other, span), pigeons.bounds)
    # A pigeon with a hole to itself is in nobody's way.
    sharing = holes.sums(np.bincount(holes.values)[holes.values] == 1) == 0
    places, pigeons, holes = places[sharing], pigeons.selected(sharing), holes.selected(sharing)
    crowded = _unmatchable(holes) if len(places) >= MIN_PIGEONS else []
    members: dict[int, list[int]] = {}
    for pigeon in crowded:
        for literal, hole in zip(pigeons[pigeon].tolist(), holes[pigeon].tolist(), strict=True):
            members.setdefault(hole, []).append(literal)
    return Crowd(places[crowded].tolist(), list(members.values())) if crowded else None


def _disjoint(clauses: Rows, among: Flags, span: int) -> tuple[Ints, Rows]:
    """The clauses that are the first of the shortest to have each of their literals, with their places."""
    places, rows = np.flatnonzero(among), clauses.selected(among)
    lengths = rows.lengths
    ranks = np.repeat((lengths - lengths.max() - 1) * len(rows) + np.arange(len(rows)), lengths)
    best = np.zeros(span, np.int64)  # Every rank is negative.
    np.minimum.at(best, rows.values, ranks)
    first = rows.sums(best[rows.values] != ranks) == 0
    return places[first], _without_repeats(rows.selected(first), span)


def _without_repeats(rows: Rows, span: int) -> Rows:
    spot, spots = np.zeros(span, np.int32), np.arange(len(rows.values), dtype=np.int32)
    spot[rows.values] = spots
    kept = spot[rows.values] == spots
    return Rows(rows.values[kept], bounds_of(rows.sums(kept)))


def _holes(pigeons: Rows, one: Ints, other: Ints, span: int) -> Ints:
    """A hole for each literal of the pigeons, given the pairs of literals that cannot both hold.

    A literal joins the first that it excludes in another pigeon. A group in which some two can both hold is broken up.
    """
    count = len(pigeons.values)
    spots, spot = np.arange(count), np.zeros(span, np.int32)
    spot[pigeons.values] = spots + 1
    one, other = spot[one] - 1, spot[other] - 1
    low, high = np.minimum(one, other), np.maximum(one, other)
    owner = np.repeat(np.arange(len(pigeons), dtype=np.int32), pigeons.lengths)
    across = (low >= 0) & (owner[low] != owner[high])
    low, high = low[across].astype(np.int64), high[across]
    group = spots.copy()
    np.minimum.at(group, high, low)
    inside = np.sort((low * count + high)[group[low] == group[high]])
    pairs = np.bincount(group[inside[np.diff(inside, prepend=-1) != 0] // count], minlength=count)
    sizes = np.bincount(group, minlength=count)
    return np.where((2 * pairs == sizes * (sizes - 1))[group], group, count + spots)


def _unmatchable(holes: Rows) -> list[int]:
    """Pigeons that together have too few holes, as a search for a matching meets them (Hall's theorem); or none."""
    tenant: dict[int, int] = {}
    home: dict[int, int] = {}
    steps = 0
    for newcomer in range(len(holes)):
        reached, asked_by = [newcomer], dict[int, int]()
        for pigeon in reached:
            new = [hole for hole in dict.fromkeys(holes[pigeon].tolist()) if hole not in asked_by]
            asked_by.update(dict.fromkeys(new, pigeon))
            if (steps := steps + len(holes[pigeon]) + 10) > MAX_STEPS:
                return []
            if (vacant := next((hole for hole in new if hole not in tenant), None)) is not None:
                break
            reached += (tenant[hole] for hole in new)
        else:
            return sorted(reached)
        while vacant is not None:  # Each pigeon on the way moves into the hole that it asked for.
            pigeon = asked_by[vacant]
            left = home.get(pigeon)
            tenant[vacant], home[pigeon] = pigeon, vacant
            vacant = left
    return []
