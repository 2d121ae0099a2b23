"""Disequations `~(exists ȳ: β)`, suspended on the variables that they watch, like Prolog's `dif`."""

from collections.abc import Iterator
from dataclasses import dataclass

from reductions.trees.solver.patterns import FINITE, SAME, Case, Cases, Frame, entailed, impose
from reductions.trees.solver.store import WATCHED, Node, Store, resolved

EQUAL = Cases([Case(((0, SAME, 1),))])
"""With a frame of two slots, this is what a disequation excludes."""
IS_FINITE = Cases([Case(((0, FINITE, None),))])


@dataclass(slots=True, eq=False, repr=False)
class Exclusion:
    cases: Cases
    frame: Frame
    mark: int

    def violated(self, store: Store) -> bool:
        """Rule 14: a negated part that adds nothing to the equations around it makes them false."""
        awaited: list[Node] = []
        if next(entailed(store, self.cases.trie, self.frame, awaited), None) is not None:
            return True
        for node in awaited:
            store.watch(node, self)
        return False


def exclude(store: Store, cases: Cases, frame: Frame) -> bool:
    """Add the negation of cases that have no exceptions. False if that cannot hold."""
    return not Exclusion(cases, dict(frame), len(store.trail)).violated(store)


def open_exclusions(store: Store, mark: int) -> list[Exclusion]:
    """Those added since the mark that may yet fail, oldest first."""
    watched = {node: None for kind, node in store.trail[mark:] if kind == WATCHED and node.ref is None}
    watchers = (watcher for node in watched for watcher in node.watchers or ())
    found = {one.mark: one for one in watchers if isinstance(one, Exclusion) and one.mark >= mark}
    return [found[place] for place in sorted(found)]


def assume(store: Store, case: Case, frame: Frame) -> bool:
    """Add a case with its exceptions, and settle the store."""
    mark = len(store.trail)
    if not (impose(store, case.pattern, frame) and store.settle(mark)):
        return False
    return case.exceptions is None or exclude(store, case.exceptions, frame)


def splits(store: Store, node: Node) -> Iterator[None]:
    """Give a variable of a closed sort each constructor in turn that the store allows."""
    mark = len(store.trail)
    node = resolved(node)
    for symbol in node.sort.constructors:
        store.open(node, symbol)
        if store.settle(mark):
            yield
        store.undo(mark)
