"""Tabling, as in logic programming (Tamaki and Sato 1986): a call is solved once, and its solved form reused.

An abbreviation has up to 64 specialisations on its ground arguments, and then one entry for all arguments.
"""

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from typing import Literal

from reductions.recursion import Recursive
from reductions.trees.solver.agenda import Choice, Item, Search, Split, Unsolved, entered, posted
from reductions.trees.solver.goals import Goal, Signed
from reductions.trees.solver.negation import Solved
from reductions.trees.solver.patterns import Frame
from reductions.trees.solver.store import Node, Store, leaves, resolved

SPECIALISATIONS = 64
POSTPONEMENTS = 8
"""How often the calls of one abbreviation may wait for a disjunction to give them a constant."""

Mode = tuple[Node | Literal["any", "some"], ...]
"""For each argument: the ground tree that it is; "any" tree; or "some" tree, if nothing else can see it."""


class Table:
    """A general solved form can be far larger than the one needed, so what is known of the arguments is pushed down."""

    def __init__(self, store: Store, search: Search) -> None:
        self._store = store
        self._search = search
        self._table: dict[tuple[Signed, Mode], tuple[dict[int, Node], Solved]] = {}
        self._specialised: Counter[Signed] = Counter()
        self._postponed: Counter[Signed] = Counter()

    def may_hide(self, call: Unsolved) -> bool:
        """Whether it matters who else can see the call's variables."""
        return not self._is_general(call.goal) and any(resolved(node).symbol is None for node in call.reads())

    def solved(self, call: Unsolved, holders: Mapping[Node, list[Item]]) -> Recursive[tuple[Solved, Frame]]:
        """The solved form, and the frame that puts it over the arguments. See `bucket_elimination.holders`."""
        body = call.goal.parts[0]
        arguments = [resolved(node) for node in entered(self._store, call.goal, call.values).values()]
        general: Mode = tuple("any" for _ in arguments)
        mode = general if self._is_general(call.goal) else self._mode(call, arguments, holders)
        if (body, mode) not in self._table and self._specialised[body] >= SPECIALISATIONS:
            mode = general
        if (body, mode) not in self._table:
            self._specialised[body] += 1
            free = {
                place: self._store.variable(arguments[place].sort) for place, one in enumerate(mode) if one == "any"
            }
            self._table[body, mode] = free, Solved((yield self._search(self._opened(call.goal, mode, free))))
        free, solved = self._table[body, mode]
        return solved, {node: arguments[place] for place, node in free.items()}

    def awaited(self, items: Sequence[Item]) -> dict[Unsolved, Choice]:
        """For each call that had better wait, or quantifier around one, a choice that will fix one of its variables."""
        choices = [item for item in items if isinstance(item, Choice) and not isinstance(item, Split)]
        patient = [item for item in items if choices and isinstance(item, Unsolved) and self._may_wait(item.goal)]
        fixing = {node: choice for choice in reversed(choices) if patient for node in self._fixed_by(choice)}
        return {item: fixing[leaf] for item in patient if fixing for leaf in leaves(item.reads()) if leaf in fixing}

    def postponed(self, awaited: Mapping[Unsolved, Choice]) -> Choice:
        """The choice for which the first of them waits."""
        call, choice = next(iter(awaited.items()))
        self._postponed[call.goal.parts[0]] += 1
        return choice

    def _is_general(self, goal: Goal) -> bool:
        """Whether this is a call of an abbreviation that has been solved for all arguments."""
        return goal.kind == "call" and (goal.parts[0], ("any",) * len(goal.terms)) in self._table

    def _may_wait(self, goal: Goal) -> bool:
        return goal.calls and self._postponed[goal.parts[0]] < POSTPONEMENTS and not self._is_general(goal)

    def _fixed_by(self, choice: Choice) -> list[Node]:
        """The variables that are ground in each of its branches, if those are few."""
        store, scope = self._store, self._store.scope()
        fixed: list[Node] = []
        for number, _ in enumerate(choice.branches(store)):
            fixed = [node for node in (fixed if number else store.changed(scope)) if not any(leaves([node]))]
            if not fixed or number == SPECIALISATIONS:
                store.undo(scope.mark)
                return []
        return fixed

    def _mode(self, call: Unsolved, arguments: list[Node], holders: Mapping[Node, list[Item]]) -> Mode:
        hidden = [
            node
            for node in arguments
            if call.positive and holders.get(node) == [call] and node.finite == node.sort.inductive
        ]
        uses = Counter(leaf for node in arguments if hidden for leaf in leaves([node]))
        return tuple(
            "some" if node in hidden and uses[node] == 1 else self._store.ground(node, {}) or "any"
            for node in arguments
        )

    def _opened(self, call: Goal, mode: Mode, free: dict[int, Node]) -> Iterator[list[Item]]:
        """The start of the search. The variables that are made here, once it has begun, count as quantified."""
        store, values = self._store, {}
        for place, (parameter, one) in enumerate(zip(call.parameters, mode, strict=True)):
            known = one if isinstance(one, Node) else free.get(place)
            values[parameter.name] = known or store.variable(store.vocabulary.domain(parameter))
        yield from posted(store, call.parts[0], values)
