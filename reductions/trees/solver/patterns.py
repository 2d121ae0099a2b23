"""Solved forms as data, and a term index that finds those which a store entails or allows.

A pattern is a solved `exists ȳ: α` in which all is reachable from the free variables. It is a sequence of steps
`(subject, kind, key)`, whose subject is a free variable or a numbered slot, that is, one of the ȳ:

    kind     meaning
    n ≥ 0    the subject has the symbol `key`, and its arguments are the slots from n on
    GROUND   the subject is the shared ground tree `key`
    SAME     the subject equals `key`, which is a free variable or a slot
    FINITE   the subject is finite

A `Frame` gives the slots their nodes. It may also rename free variables, which is how a solved form is reused.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from functools import cached_property
from typing import Any, NamedTuple

from reductions.trees.solver.store import Node, Store, leaves, resolved

GROUND, SAME, FINITE = -1, -2, -3
Place = Node | int
Step = tuple[Place, int, Any]
Pattern = tuple[Step, ...]
Frame = dict[Place, Node]


class Case(NamedTuple):
    """`exists x̄: α & ~(exists ȳ: β) & …`. The exceptions β may use the slots of α, and have none of their own."""

    pattern: Pattern
    exceptions: Cases | None = None


class Trie:
    """A discrimination tree: cases, filed under the steps of their patterns."""

    __slots__ = ("cases", "edges")

    def __init__(self, cases: Iterable[Case] = ()) -> None:
        self.cases: tuple[Case, ...] = ()
        self.edges: dict[tuple[Place, int], dict[Any, Trie]] = {}
        for case in cases:
            self.add(case)

    def add(self, case: Case) -> None:
        trie = self
        for subject, kind, key in case.pattern:
            children = trie.edges.setdefault((subject, kind), {})
            trie = children.get(key) or children.setdefault(key, Trie())
        trie.cases += (case,)


class Cases:
    """A disjunction, which is indexed when first searched."""

    def __init__(self, listed: Iterable[Case]) -> None:
        self.listed = list(listed)

    @cached_property
    def trie(self) -> Trie:
        return Trie(self.listed)

    @cached_property
    def inputs(self) -> list[Place]:
        """The free variables of the cases, and the slots that they use without filling them."""
        found: dict[Place, None] = {}
        for pattern, exceptions in self.listed:
            filled = {kind + n for _, kind, key in pattern if kind >= 0 for n in range(len(key.fields))}
            used = [subject for subject, _, _ in pattern] + [key for _, kind, key in pattern if kind == SAME]
            used += exceptions.inputs if exceptions else ()
            found.update((place, None) for place in used if place not in filled)
        return list(found)

    def reads(self, frame: Frame) -> list[Node]:
        """The nodes that the cases are about."""
        return [_at(place, frame) for place in self.inputs]


def impose(store: Store, pattern: Pattern, frame: Frame) -> bool:
    """Add a pattern's equations to the store. The caller settles it, or undoes."""
    for subject, kind, key in pattern:  # noqa: SIM110 (a generator costs more here)
        if not _step(store, _at(subject, frame), kind, key, frame):
            return False
    return True


def allowed(store: Store, root: Trie, frame: Frame) -> Iterator[Case]:
    """Each case whose pattern unifies with the store, which holds that pattern until the next one is asked for."""
    stack = [iter((root,))]
    while stack:
        trie = next(stack[-1], None)
        if trie is None:
            stack.pop()
            continue
        mark = len(store.trail)
        for case in trie.cases:
            yield case
            store.undo(mark)
        if trie.edges:
            stack.append(_descents(store, trie, frame))


def entailed(store: Store, root: Trie, frame: Frame, awaited: list[Node]) -> Iterator[Case]:
    """Each case whose pattern adds nothing to the store. No other can join them until one of `awaited` changes."""
    stack: list[tuple[Trie, int, tuple[Node, ...]]] = [(root, 0, ())]
    while stack:
        trie, first, args = stack.pop()
        for slot, arg in enumerate(args, first):
            frame[slot] = arg
        yield from trie.cases
        for (subject, kind), children in trie.edges.items():
            node = _at(subject, frame)
            if kind == SAME:
                stack += [(child, 0, ()) for key, child in children.items() if _same(node, _at(key, frame), awaited)]
            elif kind == FINITE:
                if _finite(store, node, awaited):
                    stack.append((children[None], 0, ()))
            elif node.symbol is None:
                awaited.append(node)
            elif kind >= 0:
                if node.symbol in children:
                    stack.append((children[node.symbol], kind, node.args))
            elif not node.size and (leaf := next(leaves([node]), None)):
                awaited.append(leaf)
            elif child := children.get(node if node.size else store.ground(node, {})):
                stack.append((child, 0, ()))


def _at(place: Any, frame: Frame) -> Node:
    node: Node = frame.get(place, place)
    while node.ref is not None:
        node = node.ref
    return node


def _step(store: Store, node: Node, kind: int, key: Any, frame: Frame) -> bool:
    if kind == GROUND:
        return store.unify(node, key)
    if kind == SAME:
        return store.unify(node, frame.get(key, key))
    if kind == FINITE:
        store.require_finite(node)
        return True
    if node.symbol is None:
        node = store.open(node, key)
    elif node.symbol is not key:
        return False
    for slot, arg in enumerate(node.args, kind):
        frame[slot] = arg
    return True


def _descents(store: Store, trie: Trie, frame: Frame) -> Iterator[Trie]:
    mark = len(store.trail)
    for (subject, kind), children in trie.edges.items():
        node = _at(subject, frame)
        for key in _candidates(store, node, kind, children):
            if _step(store, node, kind, key, frame):
                yield children[key]
            store.undo(mark)


def _candidates(store: Store, node: Node, kind: int, children: dict[Any, Trie]) -> Iterable[Any]:
    """The keys worth trying: one at most, where the node is known well enough to look it up."""
    if node.symbol is None or kind < GROUND or len(children) == 1:
        return children
    if kind >= 0:
        return [node.symbol] if node.symbol in children else []
    if ground := node if node.size else store.ground(node, {}):
        return [ground] if ground in children else []
    return [key for key in children if key.symbol is node.symbol]


def _same(left: Node, right: Node, awaited: list[Node]) -> bool:
    """Whether two nodes are equal in every solution. A pair that is met again is assumed to be."""
    assumed = set()
    pairs = [(left, right)]
    while pairs:
        left, right = pairs.pop()
        left, right = resolved(left), resolved(right)
        if left is right or (left, right) in assumed:
            continue
        if left.symbol is None or right.symbol is None:
            awaited += [node for node in (left, right) if node.symbol is None]
            return False
        if Store.clash(left, right):
            return False
        assumed.add((left, right))
        pairs += zip(left.args, right.args, strict=True)
    return True


def _finite(store: Store, node: Node, awaited: list[Node]) -> bool:
    if leaf := next((leaf for leaf in leaves([node]) if not leaf.finite), None):
        awaited.append(leaf)
        return False
    mark = len(store.trail)
    store.require_finite(node)
    acyclic = store.acyclic(mark)
    store.undo(mark)
    return acyclic
