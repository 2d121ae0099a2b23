"""The least regions in which given facts hold, and why further facts hold there too."""

from collections.abc import Iterator, Mapping
from typing import TypeAlias

import numpy as np

from reductions.ir import Flags, Ints
from reductions.qualitative.calculi.topology import INSIDE, OVERLAPS, PART, TOUCHES, Fact, Regions

Premise: TypeAlias = tuple[Fact, int]
"""A fact on the edge with this number."""
_Origin: TypeAlias = tuple[Premise | None, int, int]
"""Why a region has a cell: a premise, and the region and cell that it came from, or -1."""
_IMPLIED_BY = {TOUCHES: OVERLAPS, OVERLAPS: PART, PART: INSIDE}


class Cells:
    """`facts` tells on which of the edges from `one` to `other` each fact is given.

    Region `x` starts with cell `2x`. Two that overlap or touch get a new cell or new twins. Then each region takes the
    cells of its parts, and their twins too if the part lies inside it.
    """

    def __init__(self, size: int, one: Ints, other: Ints, facts: Mapping[Fact, Flags]) -> None:
        self._ends = ends = list(zip(one.tolist(), other.tolist(), strict=True))
        self._cells: list[dict[int, _Origin]] = [{2 * region: (None, -1, -1)} for region in range(size)]
        wholes: list[list[tuple[int, Premise]]] = [[] for _ in range(size)]
        twins = 2 * size
        for fact, edge in _strongest(facts):
            x, y = ends[edge][::-1] if fact.backward else ends[edge]
            if fact.kind in (PART, INSIDE):
                wholes[x].append((y, (fact, edge)))
            else:
                self._cells[x][twins] = self._cells[y][twins + (fact.kind == TOUCHES)] = ((fact, edge), -1, -1)
                twins += 2
        waiting = [(part, cell) for part in range(size) if wholes[part] for cell in self._cells[part]]
        for part, cell in waiting:
            for whole, premise in wholes[part]:
                cells = self._cells[whole]
                for taken in (cell, cell ^ 1) if premise[0].kind == INSIDE else (cell,):
                    if taken not in cells:
                        cells[taken] = (premise, part, cell)
                        waiting.append((whole, taken))

    @property
    def regions(self) -> Regions:
        return [set(cells) for cells in self._cells]

    def premises(self, fact: Fact, edge: int) -> set[Premise] | None:
        """Given facts from which this one follows, or None if it does not hold."""
        x, y = self._ends[edge][::-1] if fact.backward else self._ends[edge]
        mine, theirs = self._cells[x], self._cells[y]
        if fact.kind in (PART, INSIDE):
            cell = 2 * x + (fact.kind == INSIDE)
            return set(self._history(y, cell)) if cell in theirs else None
        if len(theirs) < len(mine):
            x, y, mine, theirs = y, x, theirs, mine
        twin = fact.kind == TOUCHES
        for cell in mine:
            if cell in theirs or cell ^ twin in theirs:
                return {*self._history(x, cell), *self._history(y, cell if cell in theirs else cell ^ 1)}
        return None

    def _history(self, region: int, cell: int) -> Iterator[Premise]:
        """How a region came by a cell. Where it just took over a cell of a part, being a part is enough."""
        while region >= 0:
            premise, region, earlier = self._cells[region][cell]
            if premise is not None:
                yield (Fact(PART, premise[0].backward), premise[1]) if earlier == cell else premise
            cell = earlier


def _strongest(facts: Mapping[Fact, Flags]) -> Iterator[Premise]:
    """The given facts that no other on the same edge implies."""
    for fact, given in facts.items():
        for stronger in facts:
            if stronger.kind == _IMPLIED_BY.get(fact.kind) and (
                fact.kind != PART or stronger.backward == fact.backward
            ):
                given = given & ~facts[stronger]
        yield from ((fact, edge) for edge in np.flatnonzero(given).tolist())
