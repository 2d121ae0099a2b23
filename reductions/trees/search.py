"""The solver: any goal to a disjunction of cases.

Rule 16 is applied depth first. Each branch is a conjunction in the store, with an agenda of the disjunctions that it
has yet to choose from. At its end, rule 15 turns it into a case.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from functools import cached_property
from math import ceil, inf
from typing import NamedTuple

from reductions.recursion import Recursive
from reductions.trees.choices import Among, Choice, Either, Item, Outside, Split, Unsolved, Values, entered
from reductions.trees.exclusions import exclude
from reductions.trees.goals import Goal, Signed
from reductions.trees.patterns import Case, Cases, Frame, Pattern, Trie
from reductions.trees.projection import project
from reductions.trees.redundancy import holding, without_subsumed
from reductions.trees.store import WATCHED, Node, Store, resolved

WINDOW = 100
"""How many open disjunctions are looked at before each choice."""
MANY = 6
"""Branches are counted up to here."""
SPECIALISATIONS = 64
"""For how many different ground arguments an abbreviation is solved, before it is solved for all."""


class Agenda(NamedTuple):
    """A list whose tail is shared between branches."""

    first: Item
    rest: Agenda | None


class Solved(Cases):
    """A solved form, ready for use in either polarity."""

    @cached_property
    def _negation(self) -> tuple[Cases, list[tuple[Cases, Cases]]]:
        shortest_first = sorted(self.listed, key=lambda case: len(case.pattern))
        guarded = [(Cases([Case(case.pattern)]), case.exceptions) for case in shortest_first if case.exceptions]
        return Cases(case for case in self.listed if not case.exceptions), guarded

    def denied(self, store: Store, frame: Frame) -> Iterator[list[Item]]:
        """The one branch that its negation starts with, unless that fails at once."""
        plain, guarded = self._negation
        if exclude(store, plain, frame):
            yield [Outside(*pair, frame) for pair in guarded]


class Solver:
    def __init__(self, store: Store) -> None:
        self.store = store
        self._table: dict[tuple[Signed, tuple[Node | None, ...]], tuple[list[Node], Solved]] = {}
        self._specialised: Counter[Signed] = Counter()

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
        found: dict[tuple[Pattern, tuple[Case, ...]], Case] = {}
        covered = Trie()
        stack: list[tuple[Choice | None, Iterator[list[Item]], Agenda | None]] = [(None, start, None)]
        while stack:
            last, branches, agenda = stack[-1]
            added = next(branches, None)
            if added is None:
                stack.pop()
                continue
            reached = yield from self._propagate(_pushed(added, agenda))
            outcome = reached and (reached[0] or project(store, scope))
            if isinstance(outcome, Case):
                key = outcome.pattern, tuple(outcome.exceptions.listed if outcome.exceptions else ())
                if found.setdefault(key, outcome) is outcome:
                    if (enough and enough(outcome)) or outcome == Case(()):
                        break
                    covered.add(outcome)
                    continue
            elif reached and outcome and next(holding(store, covered, {}), None) is None:
                choice = Split(outcome) if isinstance(outcome, Node) else outcome
                stack.append((choice, choice.branches(store), reached[1]))
                continue
            if last is not None:
                last.dead_ends += 1
        store.undo(scope.mark)
        return list(found.values()) if enough else without_subsumed(store, list(found.values()), {})

    def _propagate(self, agenda: Agenda | None) -> Recursive[tuple[Choice | None, Agenda | None] | None]:
        """Do all that leaves no choice, then pick the disjunction with the fewest branches for its dead ends.

        None on a contradiction. Subformulas are solved once no more equations can be pushed down to them, but
        before the search branches.
        """
        store, expanding = self.store, False
        while True:
            waiting: list[Item] = []
            best: Choice | None = None
            fewest, progress, unsolved, counted = inf, False, False, 0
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
                elif expanding:
                    added = yield from self._expand(item)
                else:
                    waiting.append(item)
                    unsolved = True
                    continue
                if added is None:
                    return None
                agenda, progress = _pushed(added, agenda), True
            if not progress and not unsolved:
                return best, _pushed([item for item in waiting if item is not best], agenda)
            agenda, expanding = _pushed(waiting, agenda), not progress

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

    def _expand(self, item: Unsolved) -> Recursive[list[Item] | None]:
        frame: Frame = {}
        if item.goal.kind == "call":
            solved, frame = yield from self._tabled(item.goal, item.values)
        else:
            solved = Solved((yield self.solve((item.goal, True), item.values)))
        return [Among(solved, frame)] if item.positive else next(solved.denied(self.store, frame), None)

    def _tabled(self, call: Goal, values: Values) -> Recursive[tuple[Solved, Frame]]:
        """An abbreviation's solved form, and the frame that puts it over the arguments.

        Ground arguments are pushed into the body, since a general solved form can be far larger than the one needed.
        """
        store, body = self.store, call.parts[0]
        arguments = list(entered(store, call, values).values())
        general = (None,) * len(arguments)
        known = tuple(store.ground(resolved(argument), {}) for argument in arguments)
        if (body, known) not in self._table and (
            (body, general) in self._table or self._specialised[body] >= SPECIALISATIONS
        ):
            known = general
        if (body, known) not in self._table:
            self._specialised[body] += 1
            sorts = map(store.vocabulary.domain, call.parameters)
            nodes = [ground or store.variable(sort) for ground, sort in zip(known, sorts, strict=True)]
            inside = {parameter.name: node for parameter, node in zip(call.parameters, nodes, strict=True)}
            self._table[body, known] = nodes, Solved((yield self.solve(body, inside)))
        nodes, solved = self._table[body, known]
        return solved, dict(zip(nodes, arguments, strict=True))


def _pushed(items: Sequence[Item], agenda: Agenda | None) -> Agenda | None:
    for item in reversed(items):
        agenda = Agenda(item, agenda)
    return agenda
