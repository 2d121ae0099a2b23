"""Quantifier elimination (rule 15): what the store says about its free variables, as a case of a solved form.

The quantified variables that no free one reaches are *hidden*. Their equations always have a solution and are dropped.
A negated part that mentions one is dropped too, since the variable can be chosen to avoid it. Under a closed signature
that may need a case split first (Zaiser and Ong 2020).
"""

from collections.abc import Iterable, Iterator, Mapping
from typing import Any

from reductions.trees.language.vocabulary import Domain
from reductions.trees.solver.exclusions import Exclusion, open_exclusions
from reductions.trees.solver.patterns import FINITE, GROUND, SAME, Case, Cases, Pattern, Place, allowed
from reductions.trees.solver.redundancy import without_subsumed
from reductions.trees.solver.store import FLAGGED, Node, Scope, Store, leaves


class Description:
    """A pattern in the making. A variable older than `clock` stands for itself, or for its entry in `names`."""

    def __init__(self, store: Store, clock: int, names: Mapping[Node, Place], first_slot: int = 0) -> None:
        self._store = store
        self._clock = clock
        self._names = names
        self._ground: dict[Node, Node | None] = {}
        self.steps: list[tuple[Place, int, Any]] = []
        self.places: dict[Node, Place] = {}
        self.slots = first_slot

    def equation(self, subject: Place, value: Node) -> None:
        """Add the steps which say that a place equals a node."""
        steps, places, clock = self.steps, self.places, self._clock
        stack = [(subject, value)]
        while stack:
            subject, node = stack.pop()
            while node.ref is not None:
                node = node.ref
            if node in places:
                steps.append((subject, SAME, places[node]))
            elif node.symbol is None:
                if node.age < clock:
                    steps.append((subject, SAME, self._names.get(node, node)))
                else:
                    places[node] = subject
            elif ground := self._store.ground(node, self._ground):
                steps.append((subject, GROUND, ground))
            else:
                places[node], first = subject, self.slots
                steps.append((subject, first, node.symbol))
                self.slots += len(node.args)
                stack += zip(range(self.slots - 1, first - 1, -1), node.args[::-1], strict=True)

    def changes(self, mark: int) -> Pattern:
        """Describe all that has happened to the old variables since the mark."""
        changed = self._store.changed(Scope(mark, self._clock))
        for node in changed:
            if node.ref is not None:
                self.equation(self._names.get(node, node), node)
        finite = [
            node for node in (*changed, *self.places) if node.finite and node.ref is None and not node.sort.inductive
        ]
        if finite:
            flagged = {node for kind, node in self._store.trail[mark:] if kind == FLAGGED}
            implied = set(leaves(node for node in changed if node.finite and node not in flagged))
            for node in finite:
                if node not in implied:
                    self.steps.append((self.places.get(node, self._names.get(node, node)), FINITE, None))
        return tuple(self.steps)


def pattern_since(store: Store, scope: Scope) -> Pattern:
    return Description(store, scope.clock, {}).changes(scope.mark)


def project(store: Store, scope: Scope) -> Case | Node:
    """The case that the settled store stands for, or else a hidden variable that must be split first."""
    description = Description(store, scope.clock, {})
    pattern = description.changes(scope.mark)
    if not (exclusions := open_exclusions(store, scope.mark)):
        return Case(pattern)
    names = {node: place for node, place in description.places.items() if node.symbol is None}
    exceptions: dict[Pattern, None] = {}
    for residue in residues(store, exclusions, names, description.slots):
        hidden = [node for node in mentioned(residue) if node.age >= scope.clock]
        if not hidden:
            exceptions[residue] = None
        elif store.vocabulary.sorted and not _avoidable(residue, hidden):
            return _to_split(residue, hidden)
    if not exceptions:
        return Case(pattern)
    frame = {place: node for node, place in names.items()}
    return Case(pattern, Cases(without_subsumed(store, [Case(residue) for residue in exceptions], frame)))


def residues(
    store: Store, exclusions: list[Exclusion], names: Mapping[Node, Place], first_slot: int = 0
) -> list[Pattern]:
    """What each negated part still adds to the store, if it is consistent with it."""
    found = []
    now = store.scope()
    for exclusion in exclusions:
        for _ in allowed(store, exclusion.cases.trie, dict(exclusion.frame)):
            if store.acyclic(now.mark):
                found.append(Description(store, now.clock, names, first_slot).changes(now.mark))
    return found


def mentioned(pattern: Pattern) -> Iterator[Node]:
    """The variables that stand for themselves in a pattern, perhaps more than once."""
    for subject, kind, key in pattern:
        if isinstance(subject, Node):
            yield subject
        if kind == SAME and isinstance(key, Node):
            yield key


def _avoidable(pattern: Pattern, hidden: Iterable[Node]) -> bool:
    """Whether the pattern is false for generic values of the hidden variables, whatever the others are.

    Generic values take new constants for open sorts, and are such that each of their subtrees of an infinite sort
    differs from every other tree in sight. Finitely many such demands can always be met together.
    """
    inside: dict[Place, Domain] = {node: node.sort for node in hidden}
    for subject, kind, key in pattern:
        sort = inside.get(subject) or (inside.get(key) if kind == SAME else None)
        if sort is None:
            continue
        if kind >= 0:
            inside.update(enumerate(key.fields, kind))
        elif sort.infinite:
            return True
    return False


def _to_split(pattern: Pattern, hidden: list[Node]) -> Node:
    """A hidden variable of a finite sort, or else one to which the pattern gives a constructor."""
    shaped = [subject for subject, kind, _ in pattern if kind >= 0]
    return next(
        node for node in sorted(hidden, key=lambda node: node.sort.infinite) if not node.sort.infinite or node in shaped
    )
