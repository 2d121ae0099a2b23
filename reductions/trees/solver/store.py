"""The constraint store: unification of rational trees (Huet 1976), with a trail for backtracking.

This is rules 1 to 13 of Djelloul, Dao and Frühwirth. A subformula is solved in the same store as the formula around
it, so the enclosing equations reach it without being copied (rule 12), and `undo` restores them (rule 13).
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping
from typing import NamedTuple, Protocol

from reductions.trees.language.formulas import Term, subterms
from reductions.trees.language.vocabulary import Domain, Symbol, Vocabulary

BOUND, FLAGGED, WATCHED = range(3)
_HUGE = 1 << 60


class Node:
    """A variable, whose `symbol` is None, or a symbol over other nodes. `ref` leads to a node that it equals.

    A finite tree without variables is hash-consed: two such are equal only if they are the same node. Only these
    have a `size`. `age` orders the variables: an inner quantifier's are younger.
    """

    __slots__ = ("age", "args", "finite", "ref", "size", "sort", "symbol", "watchers")

    def __init__(self, sort: Domain, symbol: Symbol | None, args: tuple[Node, ...] = (), age: int = 0) -> None:
        self.sort = sort
        self.symbol = symbol
        self.args = args
        self.age = age
        self.size = 0
        self.finite = symbol is None and sort.inductive
        self.ref: Node | None = None
        self.watchers: dict[Watcher, None] | None = None


class Watcher(Protocol):
    def violated(self, store: Store) -> bool: ...


class Scope(NamedTuple):
    """A moment in the life of a store. The variables older than `clock` are free in what follows."""

    mark: int
    clock: int


def resolved(node: Node) -> Node:
    while node.ref is not None:
        node = node.ref
    return node


def leaves(roots: Iterable[Node]) -> Iterator[Node]:
    """The unbound variables under the roots, from left to right."""
    seen: set[Node] = set()
    stack = list(roots)[::-1]
    while stack:
        node = resolved(stack.pop())
        if not node.size and node not in seen:
            seen.add(node)
            if node.symbol is None:
                yield node
            else:
                stack += node.args[::-1]


class Store:
    def __init__(self, vocabulary: Vocabulary) -> None:
        self.vocabulary = vocabulary
        self.trail: list[tuple[int, Node]] = []
        self.clock = 0
        self._ground: dict[tuple[Symbol, tuple[Node, ...]], Node] = {}
        self._recipes: dict[Term, Node | list[tuple[Term, Symbol | None]]] = {}
        self._simplest: dict[Domain, Node] = {}

    def scope(self) -> Scope:
        return Scope(len(self.trail), self.clock)

    def undo(self, mark: int) -> None:
        trail = self.trail
        while len(trail) > mark:
            kind, node = trail.pop()
            if kind == BOUND:
                node.ref = None
            elif kind == FLAGGED:
                node.finite = False
            elif node.watchers:
                node.watchers.popitem()

    def changed(self, scope: Scope) -> list[Node]:
        """The free variables that have been bound or made finite, oldest first."""
        found = {
            node.age: node
            for kind, node in self.trail[scope.mark :]
            if node.symbol is None and node.age < scope.clock and kind != WATCHED
        }
        return [found[age] for age in sorted(found)]

    def variable(self, sort: Domain) -> Node:
        """A new variable; or, for a sort with one value, that value."""
        if sort.single:
            return self.simplest(sort)
        self.clock += 1
        return Node(sort, None, (), self.clock - 1)

    def simplest(self, sort: Domain) -> Node:
        """A fixed value of the sort."""
        if not self._simplest:
            vocabulary = self.vocabulary
            for one in vocabulary.domains.values():
                symbols = one.constructors or [vocabulary.named(next(vocabulary.unused_names()), 0, one)]
                self._simplest[one] = Node(one, symbols[0])
            for node in self._simplest.values():
                assert node.symbol is not None
                node.args = tuple(self._simplest[field] for field in node.symbol.fields)
        return self._simplest[sort]

    def applied(self, symbol: Symbol, args: tuple[Node, ...]) -> Node:
        size = 1
        for arg in args:
            if not arg.size:
                return Node(symbol.sort, symbol, args)
            size += arg.size
        node = self._ground.get((symbol, args))
        if node is None:
            node = self._ground[symbol, args] = Node(symbol.sort, symbol, args)
            node.size = min(size, _HUGE)
        return node

    def open(self, node: Node, symbol: Symbol) -> Node:
        """Bind an unbound variable to the symbol over new variables, and give that."""
        args = []
        for sort in symbol.fields:
            args.append(self.simplest(sort) if sort.single else Node(sort, None, (), self.clock))
            self.clock += 1
        node.ref = value = Node(symbol.sort, symbol, tuple(args)) if args else self.applied(symbol, ())
        self.trail.append((BOUND, node))
        return value

    def build(self, term: Term, values: Mapping[str, Node]) -> Node:
        if term.is_variable:
            return values[term.name]
        recipe = self._recipes.get(term)
        if isinstance(recipe, Node):
            return recipe
        if recipe is None:
            recipe = [(part, None if part.is_variable else self.vocabulary.symbol(part)) for part in subterms(term)]
            self._recipes[term] = recipe
        built: dict[Term, Node] = {}
        closed = True
        for part, symbol in recipe:
            if symbol is None:
                built[part], closed = resolved(values[part.name]), False
            else:
                built[part] = self.applied(symbol, tuple([built[argument] for argument in part.arguments]))
        if closed:
            self._recipes[term] = built[term]
        return built[term]

    def ground(self, root: Node, known: dict[Node, Node | None]) -> Node | None:
        """The shared form of a resolved node, if it is by now a finite tree without variables."""
        if root.size:
            return root
        for arg in root.args:
            if resolved(arg).symbol is None:
                return None
        stack = [(root, False)]
        while stack:
            node, leaving = stack.pop()
            if leaving:
                args = []
                for arg in node.args:
                    if (form := known[resolved(arg)]) is None:
                        break
                    args.append(form)
                else:
                    assert node.symbol is not None
                    known[node] = self.applied(node.symbol, tuple(args))
            elif node not in known:
                known[node] = node if node.size else None
                if node.symbol is not None and not node.size:
                    stack.append((node, True))
                    stack += [(resolved(arg), False) for arg in node.args]
        return known[root]

    def unify(self, left: Node, right: Node) -> bool:
        """Rules 1 to 5. After False, the caller must undo."""
        pairs = [(left, right)]
        while pairs:
            left, right = pairs.pop()
            while left.ref is not None:
                left = left.ref
            while right.ref is not None:
                right = right.ref
            if left is right:
                continue
            if right.symbol is None:
                if left.symbol is not None or left.age < right.age:
                    left, right = right, left
            elif left.symbol is not None:
                if self.clash(left, right):
                    return False
                if left.size:
                    left, right = right, left
                pairs += zip(left.args, right.args, strict=True)
            left.ref = right
            self.trail.append((BOUND, left))
        return True

    @staticmethod
    def clash(left: Node, right: Node) -> bool:
        """Rule 4, for two different nodes that are not variables."""
        return left.symbol is not right.symbol or (left.size > 0 and right.size > 0)

    def require_finite(self, node: Node) -> None:
        """`finite(node)`, as an equation with a finite variable, which `acyclic` then takes up."""
        holder = self.variable(node.sort)
        holder.finite, holder.ref = True, node
        self.trail.append((BOUND, holder))

    def acyclic(self, mark: int) -> bool:
        """Rules 7 to 10: pass finiteness down from the finite variables bound since the mark, and look for a cycle."""
        stack = [(node, False) for kind, node in self.trail[mark:] if node.finite and kind == BOUND]
        finished: dict[Node, bool] = {}
        while stack:
            node, leaving = stack.pop()
            if leaving:
                finished[node] = True
                continue
            node = resolved(node)
            if node.size or node.finite or node.sort.coinductive or finished.get(node):
                continue
            if node.symbol is None:
                node.finite = True
                self.trail.append((FLAGGED, node))
            elif node in finished:
                return False
            else:
                finished[node] = False
                stack.append((node, True))
                stack += [(arg, False) for arg in node.args]
        return True

    def watch(self, node: Node, watcher: Watcher) -> None:
        if node.watchers is None:
            node.watchers = {}
        if watcher not in node.watchers:
            node.watchers[watcher] = None
            self.trail.append((WATCHED, node))

    def settle(self, mark: int) -> bool:
        """Whether the store is consistent after the changes since the mark, its negated parts included."""
        woken: dict[Watcher, None] = {}
        finite = False
        for kind, node in self.trail[mark:]:
            finite |= node.finite
            if node.watchers and kind != WATCHED:
                woken.update(node.watchers)
        if finite:
            flagged = len(self.trail)
            if not self.acyclic(mark):
                return False
            for _, node in self.trail[flagged:]:
                woken.update(node.watchers or ())
        for watcher in woken:  # noqa: SIM110 (a generator costs more here)
            if watcher.violated(self):
                return False
        return True
