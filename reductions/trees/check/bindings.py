"""The evaluator's unknowns: unification over graphs, with a trail, and patterns that may hold of them."""

from collections.abc import Iterable, Sequence
from typing import NamedTuple

from reductions.trees.check.graphs import Tree, actual, forbidden_cycle, on_cycle, reachable
from reductions.trees.language.query import Query


class OutOfSteps(Exception):
    pass


class Pattern(NamedTuple):
    """`exists variables: left = right`."""

    left: Tree
    right: Tree
    variables: Sequence[Tree] = ()


class Moment(NamedTuple):
    """The length of the trail, and the age of the next unknown."""

    mark: int
    clock: int


class Bindings:
    """Of two unknowns the younger is bound, so an older one is bound only if that says something about it.

    Work is paid from `steps`, and raises `OutOfSteps` when none are left.
    """

    def __init__(self, query: Query, given: Iterable[Tree], steps: float) -> None:
        self._query = query
        self.given = set(reachable(given))
        """The nodes of the trees at which the formula is evaluated. They are sound, and no walk need enter them."""
        self._steps = steps
        self._trail: list[Tree] = []
        self._clock = 0
        self._only: dict[str | None, Tree] = {}
        if signature := query.signature:
            self._only = {sort: Tree(signature.simplest[sort], (), sort) for sort in signature.single}
            for sort, tree in self._only.items():
                tree.children = [self._only[field] for field in signature.sorts[str(sort)].fields]

    def spend(self, steps: float) -> None:
        self._steps -= steps
        if self._steps < 0:
            raise OutOfSteps

    def now(self) -> Moment:
        return Moment(len(self._trail), self._clock)

    def undo(self, moment: Moment) -> None:
        while len(self._trail) > moment.mark:
            self._trail.pop().value = None

    def unknown(self, sort: str | None, *, finite: bool = False) -> Tree:
        """A new unknown; or, for a sort with one value, that value."""
        return self._only.get(sort) or self._youngest(Tree(None, (), sort, finite))

    def impose(self, pattern: Pattern) -> bool:
        """Unify the two sides. `settle` must follow."""
        for variable in pattern.variables:
            self._youngest(variable)
        self.spend(1)
        met, pairs = set(), [(pattern.left, pattern.right)]
        while pairs:
            left, right = pair = tuple(map(actual, pairs.pop()))
            if left is right or pair in met:
                continue
            met.add(pair)
            self.spend(0.125)
            if left.name is None and (right.name is not None or left.age > right.age):
                self._bind(left, right)
            elif right.name is None:
                self._bind(right, left)
            elif left.name != right.name or len(left.children) != len(right.children):
                return False
            else:
                pairs += zip(left.children, right.children, strict=True)
        return True

    def settle(self, since: Moment) -> bool:
        """Whether the trees that must be finite still can be. Their unknowns become finite ones."""
        bound = self._trail[since.mark :]
        if bound and (self._query.finite or self._query.signature):
            self.unknowns(bound)  # Pays for the walk.
            return not forbidden_cycle(self._query, bound, self.given)
        if finite := [tree for tree in bound if tree.finite]:
            self.spend(len(reachable(finite)) // 8)
            for leaf in self.unknowns(finite):
                if not leaf.finite:
                    self._bind(leaf, self.unknown(None, finite=True))
        return not (finite and on_cycle(finite))

    def needs(self, pattern: Pattern) -> list[Tree] | None:
        """Impose a pattern, and give the unknowns that it binds besides its own; None if it cannot hold."""
        before = self.now()
        return self.bound_since(before) if self.impose(pattern) and self.settle(before) else None

    def entails(self, pattern: Pattern) -> bool | None:
        """Whether the pattern holds for all values of the unknowns, or for none. None if it holds for some."""
        before = self.now()
        needed = self.needs(pattern)
        self.undo(before)
        return None if needed else needed is not None

    def bound_since(self, moment: Moment) -> list[Tree]:
        """The unknowns that were there at that moment, and have been bound since."""
        return [tree for tree in self._trail[moment.mark :] if tree.age < moment.clock]

    def pattern_since(self, moment: Moment) -> Pattern:
        """What has been said of the older unknowns since that moment, in a form that outlasts `undo`."""
        bound = self.bound_since(moment)
        trees = [tree for tree in reachable(bound, self.given) if tree.name is not None or tree.age >= moment.clock]
        self.spend(len(trees))
        copies = {tree: Tree(tree.name, (), tree.sort, tree.finite) for tree in trees}
        values = Tree("", bound)
        for tree, copy in (*copies.items(), (values, values)):
            copy.children = [copies.get(child, child) for child in map(actual, tree.children)]
        return Pattern(Tree("", bound), values, [copy for copy in copies.values() if copy.name is None])

    def unknowns(self, roots: Iterable[Tree]) -> list[Tree]:
        """Those under the roots that are not bound."""
        seen, found, stack = set(), [], list(roots)
        while stack:
            if (tree := actual(stack.pop())) not in seen and tree not in self.given:
                seen.add(tree)
                stack += tree.children
                if tree.name is None:
                    found.append(tree)
        self.spend(len(seen) // 8)
        return found

    def _youngest(self, unknown: Tree) -> Tree:
        unknown.age = self._clock
        self._clock += 1
        return unknown

    def _bind(self, unknown: Tree, value: Tree) -> None:
        unknown.value = value
        self._trail.append(unknown)
