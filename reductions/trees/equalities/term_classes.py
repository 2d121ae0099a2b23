"""Classes of subterms that may be equal, by unification closure. Only those of one class have to be compared."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field

from reductions.trees.language.vocabulary import Symbol
from reductions.trees.solver.store import Node


@dataclass(eq=False)
class Group:
    """Subterms that some choice of the atoms could make equal, or needs to tell apart."""

    members: list[Node]
    built: dict[Symbol, list[Node]] = field(default_factory=dict)
    """The members that are not variables, by symbol. If one of them holds a variable, the first does."""
    cyclic: bool = False
    """Whether a member might be a proper subtree of a member."""

    @property
    def ground(self) -> list[Node]:
        return [node for node in self.members if node.size]

    @property
    def open(self) -> list[Node]:
        """The members that are neither variables nor ground."""
        return [node for node in self.members if node.symbol and not node.size]


def grouped(nodes: Iterable[Node], pairs: Iterable[tuple[Node, Node]]) -> dict[Node, Group]:
    """Unify all the pairs at once, ignoring clashes."""
    groups = {node: Group([node], {node.symbol: [node]} if node.symbol else {}) for node in nodes}
    waiting = list(pairs)
    while waiting:
        small, large = sorted((groups[node] for node in waiting.pop()), key=lambda group: len(group.members))
        if small is large:
            continue
        large.members += small.members
        groups.update(dict.fromkeys(small.members, large))
        for symbol, theirs in small.built.items():
            ours = large.built.get(symbol, [])
            if not ours or (ours[0].size and not theirs[0].size):
                ours, theirs = theirs, ours
            if theirs and not ours[0].size:
                for other in theirs if theirs[0].size else theirs[:1]:
                    waiting += zip(ours[0].args, other.args, strict=True)
            ours += theirs
            large.built[symbol] = ours
    _mark_cycles(groups)
    return groups


def _mark_cycles(groups: Mapping[Node, Group]) -> None:
    """Mark the groups that are left when those with nothing above or nothing below are peeled away."""
    below: dict[Group, set[Group]] = defaultdict(set)
    above: dict[Group, set[Group]] = defaultdict(set)
    for node, group in groups.items():
        group.cyclic = True
        for arg in () if node.size else node.args:
            below[group].add(groups[arg])
            above[groups[arg]].add(group)
    waiting = list(groups.values())
    while waiting:
        group = waiting.pop()
        if group.cyclic and not (below[group] and above[group]):
            group.cyclic = False
            waiting += below[group] | above[group]
            for other in below[group]:
                above[other].discard(group)
            for other in above[group]:
                below[other].discard(group)
