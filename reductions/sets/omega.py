"""Refuting linear constraints over unbounded integers, by the Omega test (Pugh 1991) as far as its real shadow.

Equations are solved exactly. Inequalities are tightened and combined by Fourier-Motzkin elimination, which can miss.
"""

from collections import Counter
from collections.abc import Iterable
from math import gcd
from typing import NamedTuple

MAX_WORK = 2_000_000
"""How many terms may be written before it gives up."""


class Inequality(NamedTuple):
    """`Σ weights + constant ≥ 0`, because of the `reasons`."""

    weights: dict[int, int]
    constant: int
    reasons: frozenset[int]

    def plus(self, factor: int, other: "Inequality", own: int = 1) -> "Inequality":
        weights = {
            x: own * self.weights.get(x, 0) + factor * other.weights.get(x, 0) for x in self.weights | other.weights
        }
        constant = own * self.constant + factor * other.constant
        return Inequality(
            {x: weight for x, weight in weights.items() if weight}, constant, self.reasons | other.reasons
        )


def conflict(inequalities: Iterable[Inequality]) -> frozenset[int] | None:
    """The reasons of some that have no common solution, or None if it finds none.

    >>> even, odd = Inequality({0: 2}, -1, frozenset([7])), Inequality({0: -2}, 1, frozenset([8]))
    >>> sorted(conflict([even, odd]))
    [7, 8]
    """
    rows, work = list(inequalities), 0
    while rows and (work := work + sum(1 + len(row.weights) for row in rows)) <= MAX_WORK:
        tightest: dict[frozenset[tuple[int, int]], Inequality] = {}
        for row in map(_tightened, rows):
            key = frozenset(row.weights.items())
            if key not in tightest or row.constant < tightest[key].constant:
                tightest[key] = row
        equations = []
        for key, row in tightest.items():
            opposite = tightest.get(frozenset((x, -weight) for x, weight in key))
            if opposite and row.constant + opposite.constant < 0:
                return row.reasons | opposite.reasons
            if key and opposite and row.constant + opposite.constant == 0:
                equations.append(row._replace(reasons=row.reasons | opposite.reasons))
        rows = [row for row in tightest.values() if row.weights]
        rows = _substituted(rows, min(equations, key=_least_weight)) if equations else _eliminated(rows)
    return None


def _tightened(row: Inequality) -> Inequality:
    factor = gcd(*row.weights.values()) or 1
    return Inequality({x: weight // factor for x, weight in row.weights.items()}, row.constant // factor, row.reasons)


def _least_weight(row: Inequality) -> tuple[int, int, int]:
    return min((abs(weight), len(row.weights), x) for x, weight in row.weights.items())


def _substituted(rows: list[Inequality], equation: Inequality) -> list[Inequality]:
    """Solve it for a variable of weight ±1. Failing that, change variables to shrink its weights, as Euclid would."""
    least, _, x = _least_weight(equation)
    pivot, sign = equation.weights[x], equation.weights[x] // least
    if least > 1:
        quotients = {y: weight // pivot for y, weight in equation.weights.items() if y != x}
        equation, sign = Inequality(quotients, 0, frozenset()), 1
    return [row.plus(-sign * row.weights[x], equation) if x in row.weights else row for row in rows]


def _eliminated(rows: list[Inequality]) -> list[Inequality]:
    """What follows without the variable that gives the fewest new rows."""
    uses = Counter((x, weight > 0) for row in rows for x, weight in row.weights.items())
    pairs, x = min(((uses[x, True] * uses[x, False], x) for x, _ in uses), default=(0, 0))
    if 100 * pairs > MAX_WORK:
        return []
    lower, upper = ([row for row in rows if side * row.weights.get(x, 0) > 0] for side in (1, -1))
    shadow = [low.plus(low.weights[x], high, -high.weights[x]) for low in lower for high in upper]
    return [row for row in rows if x not in row.weights] + shadow
