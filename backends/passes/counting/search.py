"""The search for a violator of Hall's condition (Hall 1935), by Kuhn's matching algorithm over greedy cliques.

Holes are cliques of literals that exclude each other. A set of pigeons with too few holes has some hole with more
literals than one of its pigeons, so the search probes for such a crowded hole, and grows a matching outward from it.
It asks only which literals exclude which, so names, signs and order only break ties. Being greedy, it can miss.
"""

from collections.abc import Iterator
from contextlib import suppress
from itertools import chain

import numpy as np

from backends.passes.counting.check import Certificate
from backends.passes.counting.conflicts import Conflicts, OutOfSteps, Pigeon
from reductions.ir import IR

MIN_PIGEONS = 7
"""Any solver refutes fewer in about the time that a look would take."""


def refutation(ir: IR) -> Certificate | None:
    if len(ir.domains) + len(ir.linears) + np.count_nonzero(ir.clauses.lengths > 2) < MIN_PIGEONS:
        return None
    conflicts = Conflicts(ir)
    tried: set[Pigeon] = set()
    with suppress(OutOfSteps):
        for pigeon, literal in _seeds(conflicts):
            if pigeon not in tried:
                before = conflicts.steps
                if violator := _Matching(conflicts, tried).violator(pigeon, literal):
                    return violator
                conflicts.steps = min(conflicts.steps, before)
    return None


def _seeds(conflicts: Conflicts) -> Iterator[tuple[Pigeon, int]]:
    """Pigeons with the literal that excludes most: the best of each length, then the second best, and so on.

    This also sets the allowance: a share of what loading the IR costs, enough to form one hole, and more where
    pigeons are long, since a solver would take about 2^holes steps to refute them.
    """
    if not conflicts.degree.any():
        return
    pigeons = conflicts.pigeons.selected(conflicts.pigeons.lengths > 2)
    if not len(pigeons):
        return
    lengths = pigeons.lengths
    degrees = np.maximum.reduceat(conflicts.degree[pigeons.values], pigeons.bounds[:-1])
    promising = (degrees >= lengths) | (pigeons.sums(conflicts.relayed()[pigeons.values]) == lengths)
    places = np.flatnonzero(promising & (lengths < len(conflicts.pigeons)))
    places = places[np.lexsort((-degrees[places], -lengths[places]))]
    ranks = np.arange(len(places)) - np.searchsorted(-lengths[places], -lengths[places])
    # The most holes that a hard problem here can have: so many pigeons must have so many literals each.
    holes = int(np.count_nonzero(lengths[places] >= np.arange(1, len(places) + 1)))
    conflicts.steps = 10_000 + conflicts.size // 8 + 64 * holes**2 + min(100 << holes, 2 * conflicts.size, 500_000)
    for place in places[np.argsort(ranks, kind="stable")]:
        pigeon = pigeons[place]
        yield tuple(pigeon.tolist()), int(pigeon[conflicts.degree[pigeon].argmax()])


class _Matching:
    """A hole is formed when a pigeon asks for it, and brings in the pigeons of its other literals."""

    def __init__(self, conflicts: Conflicts, tried: set[Pigeon]) -> None:
        self._conflicts, self._tried = conflicts, tried
        self._pigeons: list[Pigeon] = []
        self._owner: dict[int, int] = {}
        self._hole_of: dict[int, int] = {}
        """A hole is named by the literal around which it was formed."""
        self._tenant: dict[int, int] = {}
        self._home: dict[int, int] = {}

    def violator(self, seed: Pigeon, literal: int) -> Certificate | None:
        self._add(seed)
        if not self._form(literal, least=len(seed) + 1):
            return None
        for newcomer, _ in enumerate(self._pigeons):  # The list grows meanwhile.
            if crowd := self._housed(newcomer):
                pigeons = [list(dict.fromkeys(self._pigeons[pigeon])) for pigeon in crowd]
                holes: dict[int, list[int]] = {}
                for member in chain.from_iterable(pigeons):
                    holes.setdefault(self._hole_of[member], []).append(member)
                return Certificate(self._conflicts.units.tolist(), pigeons, [*holes.values()], [*self._conflicts.links])
        self._tried.update(self._pigeons)
        return None

    def _housed(self, newcomer: int) -> list[int]:
        """Look for an augmenting path. If there is none, give the pigeons that were reached, which lack a hole."""
        reached, asked_by = [newcomer], dict[int, int]()
        for pigeon in reached:
            self._conflicts.spend(len(self._pigeons[pigeon]))
            for literal in self._pigeons[pigeon]:
                if literal not in self._hole_of:
                    self._form(literal, least=1)
                if (hole := self._hole_of[literal]) not in asked_by:
                    asked_by[hole] = pigeon
                    if hole not in self._tenant:
                        self._move_in(hole, asked_by)
                        return []
                    reached.append(self._tenant[hole])
        return reached

    def _move_in(self, vacant: int | None, asked_by: dict[int, int]) -> None:
        while vacant is not None:
            pigeon = asked_by[vacant]
            left = self._home.get(pigeon)
            self._tenant[vacant], self._home[pigeon] = pigeon, vacant
            vacant = left

    def _clique(self, literal: int, least: int) -> list[int]:
        """A maximal one around the literal, by greatest degree, or any if there is none of the `least` size.

        Its members are drawn from the known pigeons, then from long clauses, then from short ones, which are often
        mere gates, and last from the literal's own pigeon.
        """
        conflicts, own = self._conflicts, self._owner[literal]
        conflicts.spend(300)
        if conflicts.joints[literal]:
            return [literal, -literal]
        room = {x for x in conflicts.excluded(literal) if x not in self._hole_of}
        known, long, short, siblings = tiers = [set[int]() for _ in range(4)]
        for other, length in zip(room, conflicts.longest(room), strict=True):
            if other in self._owner:
                (siblings if self._owner[other] == own else known).add(other)
            elif length:
                (long if 2 * length > len(self._pigeons[own]) + 1 else short).add(other)
        strangers = known | long | short
        if len(strangers) + 1 < least or any(strangers <= group for group in conflicts.groups_with(literal)):
            return [literal, *strangers]
        clique = [literal]
        for tier in tiers:
            pool = tier & room
            rivals = {other: conflicts.excluded(other) for other in pool}
            while pool:
                degrees = {other: len(rivals[other] & pool) for other in pool}
                conflicts.spend(sum(degrees.values()))
                # Among equals, the literal that excludes least has the fewest other holes to go to.
                best = max(pool, key=lambda other: (degrees[other], -len(rivals[other])))
                taken = [other for other in pool if degrees[other] == len(pool) - 1] or [best]
                clique += taken
                room.intersection_update(*(rivals[other] for other in taken))
                pool &= room
        return clique

    def _form(self, literal: int, least: int) -> bool:
        """Whether there is a hole of the `least` size. A full one pays for itself, so no size is too large to count."""
        conflicts, pigeon, before = self._conflicts, self._pigeons[self._owner[literal]], self._conflicts.steps
        if len(clique := self._clique(literal, least)) < least:
            return False
        for member in clique:
            if member not in self._owner:
                self._admit(member, len(pigeon))
        hole = dict.fromkeys(filter(self._owner.__contains__, clique), literal)
        self._hole_of |= hole
        if pigeon not in self._tried:
            conflicts.steps += min(before - conflicts.steps, 100 * len(hole) ** 2) + 150 * (len(hole) - 1)
        return True

    def _admit(self, literal: int, length: int) -> None:
        """Take the pigeon of this literal whose length is nearest, or one that subsumes it."""
        options = [row for row in self._conflicts.pigeons_with(literal) if self._owner.keys().isdisjoint(row)]
        if options:
            nearest = set(min(options, key=lambda row: abs(len(row) - length)))
            self._add(min(filter(nearest.issuperset, options), key=len))

    def _add(self, pigeon: Pigeon) -> None:
        self._owner.update(dict.fromkeys(pigeon, len(self._pigeons)))
        self._pigeons.append(pigeon)
