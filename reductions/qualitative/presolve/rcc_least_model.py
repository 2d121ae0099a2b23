"""The least model of the Horn rules of RCC8, by forward chaining.

Regions only ever gain cells, so a pair can only move up the order DC, EC, PO, TPP, NTPP or EQ. A label leaves a real
choice just where it has two least relations above the present one, which is rare. The first is then taken.
"""

from functools import cache
from typing import Literal

from reductions.common.bits import members
from reductions.qualitative import calculi
from reductions.qualitative.calculi.topology import Topological
from reductions.qualitative.encodings.cells import Regions
from reductions.qualitative.model import Pairs

MAX_NODES = 3000
MAX_PAIRS = 50_000
"""Regions are bit sets here, with two bits for each node and pair."""

DC, EC, PO, TPP, NTPP, TPPI, NTPPI, EQ = range(8)
_Step = tuple[int, tuple[int, ...]]
"""The relation that a pair must at least reach, and the least ones of its label from there."""


def grown(size: int, pairs: Pairs) -> Regions | Literal["unsat", "open"]:
    """A conflict that follows a choice leaves the network open."""
    if size > MAX_NODES or len(pairs) > MAX_PAIRS:
        return "open"
    space = _Space(size, [(one, other, _steps(label)) for (one, other), label in pairs.items()])
    if not space.settle(set(range(len(pairs)))):
        return "unsat"
    while space.choices:
        edge, least = next(iter(space.choices.items()))
        if not space.settle(space.lift(edge, least[0])):
            return "open"
    return [set(members(cells)) for cells in space.cells]


class _Space:
    """The cells of `cells.Cells`, as bits. `reach` has a region's cells and their twins."""

    def __init__(self, size: int, edges: list[tuple[int, int, tuple[_Step | None, ...]]]) -> None:
        self.cells = [1 << 2 * region for region in range(size)]
        self.choices: dict[int, tuple[int, ...]] = {}
        self._reach = [3 << 2 * region for region in range(size)]
        self._wholes: list[tuple[tuple[int, bool], ...]] = [()] * size
        self._edges = edges
        self._around: list[list[int]] = [[] for _ in range(size)]
        for edge, (one, other, _) in enumerate(edges):
            self._around[one].append(edge)
            self._around[other].append(edge)

    def settle(self, stale: set[int]) -> bool:
        """Lift these pairs, and those that this disturbs, as far as they must go. False if one passes its label."""
        cells, reach, edges, choices = self.cells, self._reach, self._edges, self.choices
        while stale:
            changed: set[int] = set()
            for edge in stale:
                one, other, steps = edges[edge]
                mine, theirs = cells[one], cells[other]
                shared = mine & theirs
                if not shared:
                    now = EC if reach[one] & theirs else DC
                elif shared == mine:
                    now = EQ if mine == theirs else NTPP if reach[one] & theirs == reach[one] else TPP
                elif shared == theirs:
                    now = NTPPI if reach[other] & mine == reach[other] else TPPI
                else:
                    now = PO
                step = steps[now]
                if step is None:
                    return False
                if step[0] != now:
                    self._lift(edge, step[0], changed)
                elif len(step[1]) > 1:
                    choices[edge] = step[1]
                elif edge in choices:
                    del choices[edge]
            stale = self._edges_at(changed)
        return True

    def lift(self, edge: int, relation: int) -> set[int]:
        """Make the facts of a relation hold. Gives the pairs that this disturbs."""
        changed: set[int] = set()
        self._lift(edge, relation, changed)
        return self._edges_at(changed)

    def _edges_at(self, regions: set[int]) -> set[int]:
        return set().union(*map(self._around.__getitem__, regions))

    def _lift(self, edge: int, relation: int, changed: set[int]) -> None:
        one, other, _ = self._edges[edge]
        if relation <= PO:
            cell = 1 << 2 * (len(self.cells) + edge)
            gifts = [(one, cell, 3 * cell), (other, cell if relation == PO else 2 * cell, 3 * cell)]
        else:
            ways = [(one, other)] * (relation in (TPP, NTPP, EQ)) + [(other, one)] * (relation >= TPPI)
            inside = relation in (NTPP, NTPPI)
            gifts = []
            for part, whole in ways:
                self._wholes[part] += ((whole, inside),)
                gifts.append((whole, (self._reach if inside else self.cells)[part], self._reach[part]))
        cells = self.cells
        for region, given, reached in gifts:
            if (more := cells[region] | given) != cells[region]:
                cells[region] = more
                self._reach[region] |= reached
                changed.add(region)
                for whole, inside in self._wholes[region]:
                    gifts.append((whole, reached if inside else given, reached))


def is_horn(label: int) -> bool:
    """Whether the label never leaves a choice."""
    return all(step is None or len(step[1]) == 1 for step in _steps(label))


@cache
def _steps(label: int) -> tuple[_Step | None, ...]:
    """For each present relation, its step towards the label, or None if the label lies behind it."""
    rcc8 = calculi.named("rcc8")
    assert isinstance(rcc8, Topological)
    facts = [frozenset(fact for fact, held in rcc8.truth.items() if held[place]) for place in range(rcc8.size)]
    steps: list[_Step | None] = []
    for present in facts:
        above = [facts[relation] for relation in members(label) if facts[relation] >= present]
        least = [own for own in above if not any(other < own for other in above)]
        steps.append((facts.index(frozenset.intersection(*least)), tuple(map(facts.index, least))) if least else None)
    return tuple(steps)
