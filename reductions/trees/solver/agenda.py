"""The agenda of a search: its open disjunctions, each with its branches, and its unsolved subformulas."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field

from reductions.recursion import Recursive
from reductions.trees.solver.exclusions import EQUAL, IS_FINITE, exclude, splits
from reductions.trees.solver.goals import Goal, Signed, free_names, negated
from reductions.trees.solver.patterns import SAME, Case, Cases, Frame, allowed
from reductions.trees.solver.projection import pattern_since
from reductions.trees.solver.store import Node, Store, resolved

Values = Mapping[str, Node]


@dataclass(slots=True, eq=False)
class Choice(ABC):
    dead_ends: int = field(default=0, kw_only=True)
    """How often it has failed, or led to nothing new. Such a choice is made early from then on."""

    @abstractmethod
    def branches(self, store: Store) -> Iterator[list[Item]]:
        """Change the store in one way after another, and yield the further items that each way brings."""

    @abstractmethod
    def reads(self) -> Iterable[Node]:
        """It constrains no variable but those under these nodes."""


@dataclass(slots=True, eq=False)
class Either(Choice):
    """A disjunction in the formula, of conjunctions of goals."""

    alternatives: Sequence[Sequence[Signed]]
    values: Values

    def branches(self, store: Store) -> Iterator[list[Item]]:
        mark = len(store.trail)
        for goals in self.alternatives:
            items = _post(store, goals, self.values, thorough=len(self.alternatives) > 1)
            if items is not None:
                yield items
            store.undo(mark)

    def reads(self) -> Iterable[Node]:
        return (self.values[name] for goals in self.alternatives for goal, _ in goals for name in free_names(goal))


@dataclass(slots=True, eq=False)
class Among(Choice):
    """A disjunction that is solved."""

    cases: Cases
    frame: Frame

    def branches(self, store: Store) -> Iterator[list[Item]]:
        mark, frame = len(store.trail), dict(self.frame)
        for case in allowed(store, self.cases.trie, frame):
            if store.settle(mark) and (case.exceptions is None or exclude(store, case.exceptions, frame)):
                yield []

    def reads(self) -> Iterable[Node]:
        return self.cases.reads(self.frame)


@dataclass(slots=True, eq=False)
class Split(Choice):
    """A variable of a closed sort has one of its constructors. On the agenda, this only serves to propagate."""

    node: Node

    def branches(self, store: Store) -> Iterator[list[Item]]:
        if resolved(self.node).symbol is None:
            yield from ([] for _ in splits(store, self.node))
        else:
            yield []

    def reads(self) -> Iterable[Node]:
        return ()


@dataclass(slots=True, eq=False)
class Unsolved:
    """A negated quantifier or a call, which must be solved before it can be used."""

    goal: Goal
    positive: bool
    values: Values

    def reads(self) -> Iterable[Node]:
        return (self.values[name] for name in free_names(self.goal))


Item = Choice | Unsolved
Search = Callable[[Iterator[list[Item]]], Recursive[list[Case]]]
"""Gives the cases of the branches that an iterator opens."""


def posted(store: Store, signed: Signed, values: Values) -> Iterator[list[Item]]:
    """The one branch in which a goal holds, unless that fails at once."""
    return Either([(signed,)], values).branches(store)


def entered(store: Store, goal: Goal, values: Values) -> Values:
    """The values of the variables inside a quantifier or a call."""
    if goal.kind == "call":
        return {one.name: store.build(term, values) for one, term in zip(goal.parameters, goal.terms, strict=True)}
    inner = {name: values[name] for name in free_names(goal)}
    for term in goal.terms:
        inner[term.name] = store.variable(store.vocabulary.domain(term))
    return inner


def _post(store: Store, goals: Sequence[Signed], values: Values, *, thorough: bool = False) -> list[Item] | None:
    """Add to the store all that needs no search, and give the rest. After None, the caller must undo.

    With `thorough`, a negated atom that the store already implies leaves no trace.
    """
    mark = len(store.trail)
    items: list[Item] = []
    denials: list[tuple[Goal, Values]] = []
    seen: dict[tuple[Goal, bool, int], Values] = {}
    stack = [(signed, values) for signed in reversed(goals)]
    while stack:
        (goal, positive), values = stack.pop()
        kind = goal.kind
        if goal.parts:  # A shared subformula is posted once.
            if (goal, positive, id(values)) in seen:
                continue
            seen[goal, positive, id(values)] = values
        if goal.basic and not positive:
            denials.append((goal, values))
        elif kind == "&" and positive:
            stack += [(part, values) for part in reversed(goal.parts)]
        elif kind == "&":
            items.append(Either(_alternatives(goal), values))
        elif kind == "<->":
            left, right = goal.parts[0], goal.parts[1] if positive else negated(goal.parts[1])
            items.append(Either([(left, right), (negated(left), negated(right))], values))
        elif kind == "=":
            if not store.unify(store.build(goal.terms[0], values), store.build(goal.terms[1], values)):
                return None
        elif kind == "finite":
            store.require_finite(store.build(goal.terms[0], values))
        elif goal.tabled or (kind == "exists" and not positive):
            items.append(Unsolved(goal, positive, values))
        else:
            stack.append((goal.parts[0] if positive else negated(goal.parts[0]), entered(store, goal, values)))
    if store.settle(mark) and all(_deny(store, *denial, items, thorough) for denial in denials):
        return items
    return None


def _alternatives(conjunction: Goal) -> list[tuple[Signed]]:
    """The operands of its negation, with those of nested disjunctions."""
    found: list[tuple[Signed]] = []
    seen: set[Signed] = set()
    stack = [(conjunction, True)]
    while stack:
        goal, positive = signed = stack.pop()
        if signed not in seen:
            seen.add(signed)
            if goal.kind == "&" and positive and not goal.basic:
                stack += reversed(goal.parts)
            else:
                found.append((negated(signed),))
    return found


def _deny(store: Store, goal: Goal, values: Values, items: list[Item], thorough: bool) -> bool:
    """Add the negation of a basic goal."""
    scope = store.scope()
    if thorough or goal.kind not in ("=", "finite") or store.vocabulary.sorted:
        possible = _post(store, [(goal, True)], values) is not None
        pattern = pattern_since(store, scope) if possible else ()
        store.undo(scope.mark)
        for node, kind, _ in pattern:
            tested = len(pattern) == 1 and kind != SAME
            if isinstance(node, Node) and node.sort.constructors and (tested or not node.sort.infinite):
                items.append(Split(node))
        return not possible or exclude(store, Cases([Case(pattern)]), {})
    frame: Frame = {slot: store.build(term, values) for slot, term in enumerate(goal.terms)}
    return exclude(store, EQUAL if goal.kind == "=" else IS_FINITE, frame)
