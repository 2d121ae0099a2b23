"""Unit propagation over disjunctions, and first-fail branching weighted by dead ends, as in dom/wdeg."""

from __future__ import annotations

from collections.abc import Sequence
from math import ceil, inf
from typing import NamedTuple

from reductions.recursion import Recursive
from reductions.trees.solver.agenda import Among, Choice, Item, Search, Split, Unsolved, posted
from reductions.trees.solver.bucket_elimination import holders
from reductions.trees.solver.negation import Solved
from reductions.trees.solver.patterns import Frame
from reductions.trees.solver.store import WATCHED, Node, Scope, Store
from reductions.trees.solver.tabling import Table

WINDOW = 100
"""How many open disjunctions are looked at before each choice."""
MAX_BRANCHES = 6
"""Branches are counted up to here."""


class Agenda(NamedTuple):
    """A list whose tail is shared between branches."""

    first: Item
    rest: Agenda | None


Fork = tuple[Choice | None, Agenda | None]
"""The choice to make next, if any is left, and the rest of the agenda."""


class Propagator:
    """`search` solves the subformulas."""

    def __init__(self, store: Store, search: Search) -> None:
        self._store = store
        self._search = search
        self._table = Table(store, search)

    def propagate(self, agenda: Agenda | None, scope: Scope) -> Recursive[Fork | None]:
        """Do all that leaves no choice, then pick the disjunction with the fewest branches for its dead ends.

        None on a contradiction. Subformulas are solved once no more equations can be pushed down to them, but
        before the search branches; unless a disjunction will give a constant to a call, and is then picked.
        """
        store, expanding = self._store, False
        awaited: dict[Unsolved, Choice] = {}
        while True:
            waiting: list[Item] = []
            best: Choice | None = None
            fewest, progress, unsolved, counted = inf, False, False, 0
            held = None
            while agenda is not None and counted < WINDOW:
                item, agenda = agenda
                if not isinstance(item, Unsolved):
                    count = self._count(item, max(2, ceil(min(MAX_BRANCHES, fewest * (1 + item.dead_ends)))))
                    if count is None:
                        continue
                    if count > 1:
                        waiting.append(item)
                        if not isinstance(item, Split):
                            counted += 1
                            if count / (1 + item.dead_ends) < fewest:
                                best, fewest = item, count / (1 + item.dead_ends)
                        continue
                    item.dead_ends += count == 0
                    added = next(item.branches(store)) if count else None
                elif expanding and item not in awaited:
                    if held is None and item.positive and self._table.may_hide(item):
                        held = holders(store, scope, [*waiting, *listed(item, agenda)])
                    added = yield from self._expand(item, held or {})
                else:
                    waiting.append(item)
                    unsolved = True
                    continue
                if added is None:
                    return None
                agenda, progress = pushed(added, agenda), True
            if not progress and unsolved and expanding:
                best = self._table.postponed(awaited)
            if not progress and (expanding or not unsolved):
                return best, pushed([item for item in waiting if item is not best], agenda)
            agenda, expanding = pushed(waiting, agenda), not progress
            awaited = self._table.awaited(waiting) if expanding else {}

    def _count(self, choice: Choice, most: int) -> int | None:
        """How many branches a choice has, up to `most`; None if the store implies one of them."""
        store, scope = self._store, self._store.scope()
        count = 0
        for count, added in enumerate(choice.branches(store), 1):
            changes = store.trail[scope.mark :]
            if not added and not any(k == WATCHED or (n.symbol is None and n.age < scope.clock) for k, n in changes):
                store.undo(scope.mark)
                return None
            if count == most:
                break
        store.undo(scope.mark)
        return count

    def _expand(self, item: Unsolved, held: dict[Node, list[Item]]) -> Recursive[list[Item] | None]:
        frame: Frame = {}
        if item.goal.kind == "call":
            solved, frame = yield from self._table.solved(item, held)
        else:
            solved = Solved((yield self._search(posted(self._store, (item.goal, True), item.values))))
        return [Among(solved, frame)] if item.positive else next(solved.denied(self._store, frame), None)


def listed(first: Item | None, agenda: Agenda | None) -> list[Item]:
    items = [first] if first else []
    while agenda is not None:
        item, agenda = agenda
        items.append(item)
    return items


def pushed(items: Sequence[Item], agenda: Agenda | None) -> Agenda | None:
    for item in reversed(items):
        agenda = Agenda(item, agenda)
    return agenda
