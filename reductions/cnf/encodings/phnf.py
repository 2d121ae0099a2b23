"""SAT to a binary CSP through the pigeon-hole normal form (PHNF) of Roussel 2005, whose sections are cited here."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from itertools import chain, count

import numpy as np

from reductions.cnf.encodings.cover import Clause, Cover, Model
from reductions.cnf.encodings.solving import Enumerable, of_local_models
from reductions.cnf.formula import Cnf, proper_clauses
from reductions.ir import Ints, Rows

MAX_PACKET_VARIABLES = 256
WINDOW = 64
"""How many of a literal's waiting clauses a packet looks at. With the bound above, this keeps packing linear."""


def encode(
    formula: Cnf, *, max_domain: int = 20, models: str = "minimal", score: bool = True, consistency: int | None = None
) -> Enumerable[Ints]:
    """(Sections 4 to 7) A variable for each packet of clauses, whose values are the packet's local models."""
    exclusive = models == "exclusive"
    clauses = list(shortened(proper_clauses(formula)[0], formula.variables, max_domain, exclusive=exclusive))
    covers: list[list[Model]] = []
    for cover in packets(clauses, max_domain, exclusive=exclusive, score=score):
        if not cover.models:
            covers = [[]]
            break
        covers.append(cover.models)
    sizes, values = np.array(list(map(len, covers)), np.int64), Rows.of(list(chain.from_iterable(covers)))
    return of_local_models(formula, sizes, values, consistency, exclusive=exclusive)


def packets(clauses: Sequence[Clause], max_domain: int, *, exclusive: bool, score: bool) -> Iterator[Cover]:
    """The local models of each packet."""
    if not score:
        yield from _in_order(clauses, max_domain, exclusive)
        return
    waiting = Waiting(clauses)
    while waiting:
        cover = Cover(exclusive=exclusive)
        list(waiting.fill(cover, max_domain))
        yield cover


def shortened(clauses: Iterable[Clause], variables: int, max_domain: int, *, exclusive: bool) -> Iterator[Clause]:
    """The clauses, with each that is longer than `max_domain` and than 3 cut into a chain.

    A new variable says that no earlier literal holds. It is defined both ways for exclusive models, which keeps the
    number of models.
    """
    width, fresh = max(max_domain, 3), count(variables + 1)
    for clause in clauses:
        carried: list[int] = []
        start = 0
        while len(carried) + len(clause) - start > width:
            stop, link = start + width - 1 - len(carried), next(fresh)
            piece = [*carried, *clause[start:stop]]
            yield [*piece, link]
            if exclusive:
                yield from ([-link, -literal] for literal in piece)
            carried, start = [-link], stop
        yield [*carried, *clause[start:]] if carried else clause


def _in_order(clauses: Sequence[Clause], max_domain: int, exclusive: bool) -> Iterator[Cover]:
    """(Section 5) A packet ends when its models, times the length of the next clause, would be too many."""
    cover, variables = Cover(exclusive=exclusive), set[int]()
    for clause in clauses:
        if variables and (len(cover.models) * len(clause) > max_domain or len(variables) >= MAX_PACKET_VARIABLES):
            yield cover
            cover, variables = Cover(exclusive=exclusive), set()
        if cover.multiply(clause):
            variables.update(map(abs, clause))
    if clauses:
        yield cover


class Waiting:
    """The clauses that are in no packet yet.

    Most need no score of their own. Among those that share no variable with the packet the shortest is the best, and
    so it is among those that share just one given literal. Only clauses that share several variables are tracked.
    """

    def __init__(self, clauses: Sequence[Clause]) -> None:
        self._clauses = sorted(clauses, key=len)
        self._taken = [False] * len(clauses)
        self._left = len(clauses)
        # Stacks, with the shortest clause on top. A clause that was taken leaves when it is met.
        self._all = list(range(len(clauses)))[::-1]
        self._having: dict[int, list[int]] = defaultdict(list)
        for place in self._all:
            for literal in self._clauses[place]:
                self._having[literal].append(place)

    def __len__(self) -> int:
        return self._left

    def fill(self, cover: Cover, max_domain: int) -> Iterator[Clause]:
        """(Section 7) Multiply a new cover by the clause of least score for as long as that fits, and yield each."""
        variables: set[int] = set()
        stacks = [self._all]
        met: set[int] = set()
        tracked: set[int] = set()
        scores: dict[int, int] = {}
        while self._left and cover.models and len(variables) < MAX_PACKET_VARIABLES:
            stacks = [stack for stack in stacks if self._has_top(stack)]
            for place in tracked.union([stack[-1] for stack in stacks]).difference(scores):
                scores[place] = cover.score(self._clauses[place])
            score, place = min(zip(scores.values(), scores, strict=True))
            if score > max_domain and variables:
                return
            clause = self._clauses[place]
            self._taken[place] = True
            self._left -= 1
            tracked.discard(place)
            del scores[place]
            if cover.multiply(clause):
                scores.clear()
                for stack in (self._having[x] for y in clause if abs(y) not in variables for x in (y, -y)):
                    stacks.append(stack)
                    window = self._window(stack)
                    tracked.update(met.intersection(window))
                    met.update(window)
                variables.update(map(abs, clause))
            yield clause

    def _has_top(self, stack: list[int]) -> bool:
        while stack and self._taken[stack[-1]]:
            stack.pop()
        return bool(stack)

    def _window(self, stack: list[int]) -> list[int]:
        window = [place for place in stack[-WINDOW:] if not self._taken[place]]
        stack[-WINDOW:] = window
        return window
