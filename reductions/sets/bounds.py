"""Small-model bounds: how many unnamed elements a solution can need. docs/sets.md has the arguments."""

from collections.abc import Mapping, Sequence
from functools import cache
from math import inf, isqrt, prod
from typing import NamedTuple

import numpy as np

from reductions.ir import Flags
from reductions.sets.language.model import COMPARISONS, Formula, Node

_ROUNDS = 6


class Columns(NamedTuple):
    """The `number` regions whose sizes are unknowns of the sizes in one `group`."""

    group: int
    number: int
    counted: Flags | None = None
    """Which of them one size counts, where that is known in advance."""


@cache
def sparse_support(sizes: int) -> int:
    """How many regions need be occupied to give this many sizes their values (Eisenbrand and Shmonin).

    With more, two sets of regions add up alike, and elements can move from one to the other until a region is empty.
    """
    regions = sizes
    while 2 ** (regions + 1) <= (regions + 2) ** sizes and regions + 1 < 2**sizes:
        regions += 1
    return regions


def sufficient_sizes(formula: Formula, ceiling: Sequence[float]) -> dict[int, int] | None:
    """For each `card`, a number of its elements past which the others can be dropped with no change of truth.

    There is one if each comparison has weights of one sign, or only sizes that the facts bound.
    """
    if formula.places("integer"):
        return None
    enough = dict.fromkeys(formula.places("card"), 0)
    for node in (formula.nodes[place] for place in formula.places(*COMPARISONS)):
        monotone = min(node.weights, default=0) >= 0 or max(node.weights) <= 0
        for weight, card in zip(node.weights, node.operands, strict=True):
            if weight:
                needed = min(ceiling[card], abs(node.bound) // abs(weight) + 1 if monotone else inf)
                if needed == inf:
                    return None
                enough[card] = max(enough[card], int(needed))
    return enough


def modest_size(formula: Formula) -> int:
    """A size that is enough for most formulas, with no promise."""
    return sum(abs(formula.nodes[place].bound) + 1 for place in formula.places(*COMPARISONS)) + 1


def small_solution(formula: Formula, columns: Mapping[int, Columns], single: int) -> int:
    """A bound on region sizes and integer variables within which the comparisons have a solution, if they have any.

    `columns` is by `card`, and `single` is the most elements that a set can have outside the regions. A solution is a
    vertex plus multiples of as many rays as there are unknowns. Whole multiples can be taken off, and Cramer's rule
    bounds what is left by the minors of the system, which Hadamard's inequality bounds in turn.
    """
    comparisons = [formula.nodes[place] for place in formula.places(*COMPARISONS)]
    integers = formula.places("integer")
    columns = {**columns, **{place: Columns(-1 - place, 1) for place in integers}}
    unknowns = sum({group: number for group, number, _ in columns.values()}.values()) + len(integers)
    rows = {_direction(node) for node in comparisons}
    rank = min(len(rows), len(columns), unknowns)
    squares = sorted((_squared_norm(row, columns, rank) for row in rows), reverse=True)
    minor = isqrt(prod(squares[:rank]) - 1) + 1
    constant = max(abs(node.bound) + 1 + sum(map(abs, node.weights)) * (single + unknowns) for node in comparisons)
    return 1 + (rank * constant + unknowns) * minor


def _direction(node: Node) -> tuple[tuple[int, int], ...]:
    """The terms of a sum, the same for its opposite: no minor that counts has both."""
    terms = sorted(term for term in zip(node.operands, node.weights, strict=True) if term[1])
    return tuple((operand, weight if terms[0][1] > 0 else -weight) for operand, weight in terms)


def _squared_norm(row: tuple[tuple[int, int], ...], columns: Mapping[int, Columns], rank: int) -> int:
    """Of any `rank` entries of a row. A region's entry adds the weights of the sizes that count it."""
    by_group: dict[int, list[tuple[int, Columns]]] = {}
    for operand, weight in row:
        by_group.setdefault(columns[operand].group, []).append((weight, columns[operand]))
    entries: list[int] = []
    for terms in by_group.values():
        if listed := [weight * part.counted.astype(object) for weight, part in terms if part.counted is not None]:
            entries += np.abs(np.sum(listed, axis=0)).tolist()
        else:
            widest = max(sum(max(side * weight, 0) for weight, _ in terms) for side in (1, -1))
            entries += [widest] * min(terms[0][1].number, rank)
    return max(1, sum(entry**2 for entry in sorted(entries, reverse=True)[:rank]))


def ceilings(formula: Formula, known: Mapping[int, bool]) -> list[float]:
    """Upper bounds, from the facts, on the size of each term and the value of each `card` and integer."""
    ceiling = [inf] * len(formula.nodes)

    def lower(place: int, limit: float) -> None:
        ceiling[place] = min(ceiling[place], limit if limit < 2**50 else inf)

    for _ in range(_ROUNDS if formula.places("card") else 0):
        before = list(ceiling)
        for place, node in enumerate(formula.nodes):
            inner = [ceiling[operand] for operand in node.operands]
            if node.kind == "braces":
                lower(place, len(inner))
            elif node.kind in ("union", "inter", "minus", "card"):
                lower(place, sum(inner) if node.kind == "union" else min(inner) if node.kind == "inter" else inner[0])
                for operand in node.operands if node.kind in ("union", "card") else ():
                    lower(operand, ceiling[place])
            elif node.kind in ("=", "subset") and known.get(place):
                lower(node.operands[0], inner[1])
                lower(node.operands[1], inner[0] if node.kind == "=" else inf)
            elif node.kind in COMPARISONS and place in known:
                for weights, bound in _inequalities(node, known[place]):
                    for operand, limit in _limits(formula, weights, bound, ceiling):
                        lower(operand, limit)
        if ceiling == before:
            break
    return ceiling


def exceeds(formula: Formula, known: Mapping[int, bool], ceiling: Sequence[float]) -> bool:
    """Whether some fact needs more elements than the ceilings leave."""
    return any(
        all(formula.nodes[operand].kind == "card" for operand in weights)
        and sum(weight * ceiling[operand] for operand, weight in weights.items() if weight < 0) > bound
        for place in formula.places(*COMPARISONS)
        if place in known
        for weights, bound in _inequalities(formula.nodes[place], known[place])
    )


def _limits(
    formula: Formula, weights: Mapping[int, int], bound: int, ceiling: Sequence[float]
) -> list[tuple[int, float]]:
    """The upper bounds that `Σ weights ≤ bound` gives.

    A term with a positive weight has one if the other such terms are sizes. An integer could be negative, and so make
    room for any value.
    """
    room = bound - sum(weight * ceiling[operand] for operand, weight in weights.items() if weight < 0)
    adding = [operand for operand, weight in weights.items() if weight > 0]
    integers = [operand for operand in adding if formula.nodes[operand].kind == "integer"]
    if room == inf or len(integers) > 1:
        return []
    return [(operand, max(0, room // weights[operand])) for operand in integers or adding]


def _inequalities(node: Node, truth: bool) -> list[tuple[dict[int, int], int]]:
    """What a comparison with this truth says in the form `Σ weights ≤ bound`."""
    weights = dict(zip(node.operands, node.weights, strict=True))
    opposite = {operand: -weight for operand, weight in weights.items()}
    if node.kind == "==":
        return [(weights, node.bound), (opposite, -node.bound)] if truth else []
    return [(weights, node.bound)] if truth else [(opposite, -node.bound - 1)]


def stated_ranges(formula: Formula, known: Mapping[int, bool]) -> dict[int, tuple[float, float]]:
    """For each integer, the bounds that facts about it alone give."""
    ranges = dict.fromkeys(formula.places("integer"), (-inf, inf))
    for place in formula.places(*COMPARISONS) if ranges else ():
        node = formula.nodes[place]
        if place in known and len(node.operands) == 1 and (integer := node.operands[0]) in ranges and node.weights[0]:
            for weights, bound in _inequalities(node, known[place]):
                (lower, upper), limit = ranges[integer], bound // abs(weights[integer])
                ranges[integer] = (lower, min(upper, limit)) if weights[integer] > 0 else (max(lower, -limit), upper)
    return ranges
