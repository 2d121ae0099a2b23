"""Bucket elimination (Dechter 1999) of quantified variables, before the search ends.

A variable that only some items can see may be quantified around those alone. Solving them apart merges the branches
that differ only in that variable, which the whole search would follow one by one.
"""

from collections import defaultdict
from collections.abc import Hashable, Iterable, Sequence
from math import prod
from typing import NamedTuple

from reductions.trees.solver.agenda import Among, Choice, Item, Split
from reductions.trees.solver.exclusions import open_exclusions
from reductions.trees.solver.patterns import SAME, Case, Pattern, Place
from reductions.trees.solver.projection import project
from reductions.trees.solver.store import Node, Scope, Store, leaves


class Bucket(NamedTuple):
    cost: int
    """The product of the numbers of cases."""
    items: list[Item]
    variables: list[Node]
    """Those that nothing else can see."""


def holders(store: Store, scope: Scope, items: Iterable[Item]) -> dict[Node, list[Item]]:
    """The items that can see each variable, for the variables that neither a free one nor a negated part reaches."""
    negated = (node for one in open_exclusions(store, scope.mark) for node in one.cases.reads(one.frame))
    exposed = set(leaves([*store.changed(scope), *negated]))
    found: dict[Node, list[Item]] = defaultdict(list)
    for item in items:
        for leaf in leaves(item.reads()):
            if leaf.age >= scope.clock and leaf not in exposed:
                found[leaf].append(item)
    return dict(found)


def cheapest_bucket(store: Store, scope: Scope, items: Sequence[Item]) -> Bucket | None:
    """Several solved disjunctions, but not the whole agenda, that have a variable to themselves."""
    held = holders(store, scope, items)
    choices = sum(not isinstance(item, Split) for item in items)
    candidates = []
    for group in held.values():
        sizes = [len(item.cases.listed) for item in group if isinstance(item, Among)]
        if 1 < len(group) == len(sizes) < choices:
            candidates.append((prod(sizes), group))
    if not candidates:
        return None
    cost, group = min(candidates, key=lambda candidate: candidate[0])
    return Bucket(cost, group, [node for node, its in held.items() if all(item in group for item in its)])


def tabulated(store: Store, item: Item, most: float) -> list[Case] | None:
    """What each branch of a choice adds to the store. None if they are too many, or one needs further search."""
    if not isinstance(item, Choice) or isinstance(item, Split):
        return None
    scope = store.scope()
    cases: list[Case] = []
    for added in item.branches(store):
        case = project(store, scope) if all(isinstance(one, Split) for one in added) else None
        if not isinstance(case, Case) or len(cases) >= most:
            store.undo(scope.mark)
            return None
        cases.append(case)
    return cases


def common_steps(cases: Sequence[Case]) -> Pattern:
    """The steps of the first pattern that all the others have too, however they number their slots."""
    numbers: dict[Hashable, int] = {}

    def by_path(pattern: Pattern) -> list[Hashable]:
        paths: dict[Place, Place] = {}
        steps: list[Hashable] = []
        for subject, kind, key in pattern:
            path = paths.get(subject, subject)
            steps.append((path, min(kind, 0), paths.get(key, key) if kind == SAME else key))
            for position in range(len(key.fields) if kind >= 0 else 0):
                paths[kind + position] = numbers.setdefault((path, key, position), len(numbers))
        return steps

    first = by_path(cases[0].pattern)
    shared = set(first).intersection(*(by_path(case.pattern) for case in cases[1:]))
    return tuple(step for step, named in zip(cases[0].pattern, first, strict=True) if named in shared)
