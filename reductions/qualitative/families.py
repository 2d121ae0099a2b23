"""Random networks: Nebel's models A and H, and networks around a planted solution."""

from collections.abc import Callable
from dataclasses import replace
from math import comb, isqrt
from typing import Any

from reductions.common.seeded import Seeded
from reductions.contract import Written
from reductions.errors import UsageError
from reductions.qualitative import calculi
from reductions.qualitative.calculi.calculus import Calculus
from reductions.qualitative.calculi.geometry import Geometric
from reductions.qualitative.calculi.topology import Topological
from reductions.qualitative.check import relations_of
from reductions.qualitative.model import Constraint, Network, numbered
from reductions.qualitative.readers import csp

MAX_CONSTRAINTS = 20_000_000
MAX_DRAWS = 10_000


def model_a(seeded: Seeded, calculus: str, nodes: int, degree: float, density: float | None) -> Written:
    """Each base relation is in a label with probability `density`. An empty or a full label is drawn again."""
    chosen = calculi.named(calculus)
    return _random(seeded, chosen, nodes, degree, _density(chosen, density, 0.3), lambda label: True)


def model_h(seeded: Seeded, calculus: str, nodes: int, degree: float, density: float | None) -> Written:
    """Model A, with only labels that lie outside the calculus's tractable classes."""
    chosen = calculi.named(calculus)
    return _random(seeded, chosen, nodes, degree, _density(chosen, density, 0.2), chosen.is_hard)


def planted(seeded: Seeded, calculus: str, nodes: int, degree: float, density: float | None) -> Written:
    """Each label has the relation of a hidden solution, and each other one with probability `density`."""
    empty = Network(calculi.named(calculus), numbered(nodes), [], expected="sat")
    solution, places = _solution(seeded, empty.calculus, nodes), empty.calculus.places
    density, pairs = _density(empty.calculus, density, 0.3), _pairs(seeded, nodes, degree)
    constraints = [
        Constraint(*pair, 1 << places[relation] | _label(seeded, empty.calculus, density))
        for pair, relation in zip(pairs, relations_of(empty, solution, pairs), strict=True)
    ]
    return csp.write(replace(empty, constraints=constraints))


def _random(
    seeded: Seeded, calculus: Calculus, nodes: int, degree: float, density: float, fits: Callable[[int], bool]
) -> Written:
    def drawn() -> int:
        for _ in range(MAX_DRAWS):
            label = _label(seeded, calculus, density)
            if 0 < label < calculus.anything and fits(label):
                return label
        raise UsageError(f"--density {density} gives hardly any label that this model can use")

    constraints = [Constraint(one, other, drawn()) for one, other in _pairs(seeded, nodes, degree)]
    return csp.write(Network(calculus, numbered(nodes), constraints))


def _pairs(seeded: Seeded, nodes: int, degree: float) -> list[tuple[int, int]]:
    """`nodes * degree / 2` different pairs. A degree above `nodes - 1` gives them all, as in the paper's A(10, 10)."""
    count = min(int(nodes * degree / 2 + 0.5), comb(nodes, 2))
    if count > MAX_CONSTRAINTS:
        raise UsageError(f"--nodes and --degree ask for more than {MAX_CONSTRAINTS:,} constraints")
    pairs = []
    for number in seeded.sample(range(comb(nodes, 2)), count):
        other = (1 + isqrt(1 + 8 * number)) // 2
        pairs.append((number - comb(other, 2), other))
    return sorted(pairs)


def _density(calculus: Calculus, given: float | None, usual: float) -> float:
    """By default, labels have no more relations in a large calculus than in Allen's."""
    return usual * min(1, 13 / calculus.size) if given is None else given


def _label(seeded: Seeded, calculus: Calculus, density: float) -> int:
    return sum(1 << place for place in range(calculus.size) if seeded.chance(density)) if density else 0


def _solution(seeded: Seeded, calculus: Calculus, nodes: int) -> list[Any]:
    """The space is small enough for ties and for parts to be common."""
    if isinstance(calculus, Geometric):
        line = range(max(nodes, 4))
        return [
            [value for _ in range(calculus.axes) for value in sorted(seeded.sample(line, calculus.ends))]
            for _ in range(nodes)
        ]
    if isinstance(calculus, Topological):
        return [set(seeded.sample(range(8), seeded.between(1, 7))) for _ in range(nodes)]
    raise UsageError("a solution cannot be planted in a user's calculus, whose meaning is not known")
