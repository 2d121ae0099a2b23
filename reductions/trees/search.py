"""The solver: any goal to a disjunction of cases.

Rule 16 is applied depth first. Each branch is a conjunction in the store, with an agenda of the disjunctions that it
has yet to choose from. At its end, rule 15 turns it into a case.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from math import ceil, inf
from typing import NamedTuple

from reductions.recursion import Recursive
from reductions.trees.buckets import Bucket, cheapest_bucket, common_steps, holders, tabulated
from reductions.trees.calls import Calls
from reductions.trees.choices import Among, Choice, Either, Item, Split, Unsolved, Values
from reductions.trees.exclusions import assume
from reductions.trees.goals import Signed
from reductions.trees.negation import Solved
from reductions.trees.patterns import Case, Cases, Frame, Trie
from reductions.trees.projection import project
from reductions.trees.redundancy import is_covered, without_subsumed
from reductions.trees.store import WATCHED, Node, Scope, Store

WINDOW = 100
"""How many open disjunctions are looked at before each choice."""
MANY = 6
"""Branches are counted up to here."""
FRUITLESS = 1000
"""After so many cases in a row that no other implies, the rest are kept untested."""
PATIENCE = 100
"""How many branches may lead to nothing new, before a search starts again and eliminates variables first."""


class Agenda(NamedTuple):
    """A list whose tail is shared between branches."""

    first: Item
    rest: Agenda | None


Fork = tuple[Choice | None, Agenda | None]
"""The choice to make next, if any is left, and the rest of the agenda."""


class Findings:
    """The cases that one search has found."""

    def __init__(self, enough: Callable[[Case], bool] | None) -> None:
        self._enough = enough
        self._exceptions: dict[tuple[Case, ...], Cases] = {}
        self.cases: dict[Case, None] = {}
        self.trie = Trie()
        self.complete = False

    def add(self, case: Case) -> bool:
        """False if it is not new. Cases with the same exceptions share them, and so their index."""
        if case.exceptions:
            case = Case(case.pattern, self._exceptions.setdefault(tuple(case.exceptions.listed), case.exceptions))
        if case in self.cases:
            return False
        self.cases[case] = None
        self.complete = bool(self._enough and self._enough(case)) or case == Case(())
        self.trie.add(case)
        return True


class Solver:
    def __init__(self, store: Store) -> None:
        self.store = store
        self._calls = Calls(store, self.search)

    def solve(
        self, signed: Signed, values: Values, enough: Callable[[Case], bool] | None = None
    ) -> Recursive[list[Case]]:
        """The cases of a goal over the variables that exist now. They are relative to the store, which is restored.

        The search ends early at a case that is `enough`, which is then the last (section 4.4).
        """
        return self.search(Either([(signed,)], values).branches(self.store), enough)

    def search(
        self, start: Iterator[list[Item]], enough: Callable[[Case], bool] | None = None
    ) -> Recursive[list[Case]]:
        """Like `solve`, for the branches that `start` opens."""
        store, scope = self.store, self.store.scope()
        found = Findings(enough)
        for added in start:
            fork = yield from self._propagate(_pushed(added, None), scope)
            patience: float = PATIENCE
            while fork and not (yield from self._explore(fork, scope, found, patience)):
                fork, patience = yield from self._eliminate(fork, scope, patience)
            if found.complete:
                break
        store.undo(scope.mark)
        cases = list(found.cases)
        return cases if enough else without_subsumed(store, cases, {}, FRUITLESS)

    def _explore(self, root: Fork, scope: Scope, found: Findings, patience: float) -> Recursive[bool]:
        """Follow every branch. False, with the store restored, if too many of them repeat what has been found."""
        store, mark = self.store, len(self.store.trail)
        if root[1] is None or root[1].rest is None:
            patience = inf  # A bucket takes two choices, and must leave a third.
        stack: list[tuple[Choice, Iterator[list[Item]], Agenda | None]] = []
        fork: Fork | None = root
        repeats = 0
        while True:
            fruitful = False
            if fork:
                outcome = fork[0] or project(store, scope)
                if isinstance(outcome, Case):
                    fruitful = found.add(outcome)
                elif fruitful := not is_covered(store, found.trie, {}):
                    choice = Split(outcome) if isinstance(outcome, Node) else outcome
                    stack.append((choice, choice.branches(store), fork[1]))
                repeats += not fruitful
            if stack and not fruitful:
                stack[-1][0].dead_ends += 1
            if found.complete:
                return True
            if _is_wasteful(repeats, patience, len(found.cases)):
                store.undo(mark)
                return False
            while stack and (added := next(stack[-1][1], None)) is None:
                stack.pop()
            if not stack:
                return True
            assert added is not None
            fork = yield from self._propagate(_pushed(added, stack[-1][2]), scope)

    def _eliminate(self, fork: Fork, scope: Scope, budget: float) -> Recursive[tuple[Fork | None, float]]:
        """Solve apart each bucket that costs no more than has been wasted. Also give the waste that warrants more."""
        store = self.store
        factored: set[Item] = set()
        while fresh := [item for item in _listed(*fork) if item not in factored]:
            factored.update(fresh)
            for item in fresh:  # What all branches agree on may settle other choices, and so separate the variables.
                if (cases := tabulated(store, item, budget)) and not assume(store, Case(common_steps(cases)), {}):
                    return None, inf
            if (settled := (yield from self._propagate(_pushed(_listed(*fork), None), scope))) is None:
                return None, inf
            fork = settled
        items = [
            item if (cases := tabulated(store, item, budget)) is None else Among(Cases(cases), {})
            for item in _listed(*fork)
        ]
        while (bucket := cheapest_bucket(store, scope, items)) and bucket.cost <= budget:
            joined = Among(Cases((yield self.search(_opened(store, bucket)))), {})
            items = [*(item for item in items if item not in bucket.items), joined]
        return (yield from self._propagate(_pushed(items, None), scope)), max(
            4 * budget, bucket.cost if bucket else inf
        )

    def _propagate(self, agenda: Agenda | None, scope: Scope) -> Recursive[Fork | None]:
        """Do all that leaves no choice, then pick the disjunction with the fewest branches for its dead ends.

        None on a contradiction. Subformulas are solved once no more equations can be pushed down to them, but
        before the search branches; unless a disjunction will give a constant to a call, and is then picked.
        """
        store, expanding = self.store, False
        awaited: dict[Item, Choice] = {}
        while True:
            waiting: list[Item] = []
            best: Choice | None = None
            fewest, progress, unsolved, counted = inf, False, False, 0
            held = None
            while agenda is not None and counted < WINDOW:
                item, agenda = agenda
                if not isinstance(item, Unsolved):
                    count = self._count(item, max(2, ceil(min(MANY, fewest * (1 + item.dead_ends)))))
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
                    if held is None and item.positive and self._calls.may_hide(item):
                        held = holders(store, scope, [*waiting, *_listed(item, agenda)])
                    added = yield from self._expand(item, held or {})
                else:
                    waiting.append(item)
                    unsolved = True
                    continue
                if added is None:
                    return None
                agenda, progress = _pushed(added, agenda), True
            if not progress and unsolved and expanding:
                best = self._calls.postponed(awaited)
            if not progress and (expanding or not unsolved):
                return best, _pushed([item for item in waiting if item is not best], agenda)
            agenda, expanding = _pushed(waiting, agenda), not progress
            awaited = self._calls.awaited(waiting) if expanding else {}

    def _count(self, choice: Choice, most: int) -> int | None:
        """How many branches a choice has, up to `most`; None if the store implies one of them."""
        store, scope = self.store, self.store.scope()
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
            solved, frame = yield from self._calls.solved(item, held)
        else:
            solved = Solved((yield self.solve((item.goal, True), item.values)))
        return [Among(solved, frame)] if item.positive else next(solved.denied(self.store, frame), None)


def _is_wasteful(repeats: int, patience: float, found: int) -> bool:
    return repeats > patience and 4 * repeats > found


def _opened(store: Store, bucket: Bucket) -> Iterator[list[Item]]:
    """The start of a search in which the bucket's own variables are quantified."""
    for node in bucket.variables:
        store.renew(node)
    yield bucket.items


def _listed(first: Item | None, agenda: Agenda | None) -> list[Item]:
    items = [first] if first else []
    while agenda is not None:
        item, agenda = agenda
        items.append(item)
    return items


def _pushed(items: Sequence[Item], agenda: Agenda | None) -> Agenda | None:
    for item in reversed(items):
        agenda = Agenda(item, agenda)
    return agenda
