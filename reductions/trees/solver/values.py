"""Model construction: choosing trees for the variables that a satisfiable store leaves open."""

from collections.abc import Iterator, Sequence
from itertools import count

from reductions.common.seeded import Seeded
from reductions.recursion import Recursive, unwind
from reductions.trees.language.vocabulary import Domain
from reductions.trees.solver.exclusions import open_exclusions, splits
from reductions.trees.solver.patterns import FINITE
from reductions.trees.solver.projection import mentioned, project, residues
from reductions.trees.solver.store import Node, Scope, Store, leaves, resolved


def refinements(store: Store, mark: int, enumerated: Sequence[Node] = ()) -> Iterator[None]:
    """Split variables until generic values satisfy every negated part since the mark, in each way in turn.

    No variable of a finite sort is left under `enumerated`. Without a signature there is nothing to split.
    """
    stack: list[Iterator[None]] = [iter([None])]
    while stack:
        for _ in stack[-1]:
            needed = project(store, Scope(mark, 0)) if store.vocabulary.sorted else None
            if not isinstance(needed, Node):
                needed = next((leaf for leaf in leaves(enumerated) if not leaf.sort.infinite), None)
            if needed is None:
                yield
            else:
                stack.append(splits(store, needed))
                break
        else:
            stack.pop()


def satisfiable(store: Store, mark: int) -> bool:
    """If so, the store is left at its first refinement."""
    return any(True for _ in refinements(store, mark))


def choose(store: Store, mark: int, roots: Sequence[Node]) -> bool:
    """Bind all variables under the roots so that no negated part since the mark holds. False if that cannot be."""
    if not satisfiable(store, mark):
        return False
    names = store.vocabulary.unused_names()
    patterns = residues(store, open_exclusions(store, mark), {})
    if store.vocabulary.sorted:
        while patterns:
            _try_values(store, mark, next(mentioned(patterns[0])), names)
            patterns = residues(store, open_exclusions(store, mark), {})
        for leaf in list(leaves(roots)):
            store.unify(leaf, store.simplest(leaf.sort))
        return True
    endless = {subject for pattern in patterns for subject, kind, _ in pattern if kind == FINITE}
    constrained = [node for pattern in patterns for node in mentioned(pattern)]
    for leaf, name in zip(list(leaves([*roots, *constrained])), names, strict=False):
        arguments = (leaf,) if leaf in endless else ()
        store.unify(leaf, store.applied(store.vocabulary.named(name, len(arguments), leaf.sort), arguments))
    return True


def _try_values(store: Store, mark: int, node: Node, names: Iterator[str]) -> None:
    """Bind a variable so that the store stays satisfiable. Almost every large value will do, so this ends."""
    before, seeded = len(store.trail), Seeded(0)
    for attempt in count():
        value = unwind(_some_value(store, node.sort, (attempt + 1) // 2, seeded, names))
        if store.unify(resolved(node), value) and store.settle(before) and satisfiable(store, mark):
            return
        store.undo(before)


def _some_value(store: Store, sort: Domain, depth: int, seeded: Seeded, names: Iterator[str]) -> Recursive[Node]:
    if not sort.constructors:
        return store.applied(store.vocabulary.named(next(names), 0, sort), ())
    if depth == 0 or sort.single:
        return store.simplest(sort)
    growing = [one for one in sort.constructors if any(field.infinite for field in one.fields)]
    symbol = seeded.choice(growing if growing and depth > 1 else sort.constructors)
    spine = seeded.choice([place for place, field in enumerate(symbol.fields) if field.infinite] or [0])
    arguments = []
    for place, field in enumerate(symbol.fields):
        below = depth - 1 if place == spine or not field.infinite else seeded.below(depth)
        arguments.append((yield _some_value(store, field, below, seeded, names)))
    return store.applied(symbol, tuple(arguments))
