"""Subsumption: removing the redundant parts of a solved form (Dao's section 4.5)."""

from collections.abc import Container
from math import inf

from reductions.trees.solver.exclusions import assume, exclude
from reductions.trees.solver.patterns import GROUND, Case, Cases, Frame, Trie, allowed, entailed, impose
from reductions.trees.solver.store import Store


def without_subsumed(store: Store, cases: list[Case], frame: Frame, patience: float = inf) -> list[Case]:
    """The different cases, less each that a single other one implies. It gives up after keeping so many in a row."""
    if len(cases) < 2 or _table_of_ground_trees(cases):
        return cases
    trie, mark = Trie(cases), len(store.trail)
    dropped: set[int] = set()
    kept = 0
    for case in reversed(cases):
        slots = dict(frame)
        possible = impose(store, case.pattern, slots) and store.acyclic(mark)
        possible = possible and (case.exceptions is None or exclude(store, case.exceptions, slots))
        dropped.add(id(case))
        if possible and not is_covered(store, trie, frame, dropped):
            dropped.remove(id(case))
            kept += 1
        else:
            kept = 0
        store.undo(mark)
        if kept > patience:
            break
    return [case for case in cases if id(case) not in dropped]


def without_covered_exceptions(store: Store, cases: list[Case]) -> list[Case]:
    """`A | ~A & B` becomes `A | B`: a case need not leave out what another case lets in."""
    trie, mark = Trie(cases), len(store.trail)
    widened = []
    for case in cases:
        frame: Frame = {}
        if len(cases) > 1 and case.exceptions and assume(store, Case(case.pattern), frame):
            kept = [one for one in case.exceptions.listed if not _lies_within(store, one, dict(frame), trie)]
            case = Case(case.pattern, Cases(kept) if kept else None)
        store.undo(mark)
        widened.append(case)
    return without_subsumed(store, list(dict.fromkeys(widened)), {})


def _lies_within(store: Store, case: Case, frame: Frame, trie: Trie) -> bool:
    mark = len(store.trail)
    covered = not assume(store, case, frame) or is_covered(store, trie, {})
    store.undo(mark)
    return covered


def is_covered(store: Store, trie: Trie, frame: Frame, ignored: Container[int] = ()) -> bool:
    """Whether the store implies a case, exceptions and all. `ignored` has the ids of cases that do not count."""
    slots, mark = dict(frame), len(store.trail)
    for case in entailed(store, trie, slots, []):
        if id(case) not in ignored:
            for _ in allowed(store, case.exceptions.trie, slots) if case.exceptions else ():
                if store.settle(mark):
                    store.undo(mark)
                    break
            else:
                return True
    return False


def _table_of_ground_trees(cases: list[Case]) -> bool:
    """Whether all give ground trees to the same variables, so that no two overlap."""
    head = [(subject, GROUND) for subject, _, _ in cases[0].pattern]
    return all(not case.exceptions and [step[:2] for step in case.pattern] == head for case in cases)
