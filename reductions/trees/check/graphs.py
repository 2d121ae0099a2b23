"""Rational trees as graphs, for those who check or draw a witness. The solver has its own nodes."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence

from reductions.trees.language.formulas import Term, bottom_up, folded
from reductions.trees.language.query import Query


class Tree:
    """A node of a graph, or an unknown, which has no `name` and may be given a `value`."""

    __slots__ = ("children", "depth", "name", "sort", "value")

    def __init__(self, name: str | None, children: Sequence[Tree] = (), sort: str | None = None, depth: int = 0):
        self.name = name
        self.children = children
        self.sort = sort
        self.depth = depth
        self.value: Tree | None = None


def actual(tree: Tree) -> Tree:
    while tree.value is not None:
        tree = tree.value
    return tree


def reachable(roots: Iterable[Tree]) -> list[Tree]:
    """Children first, except along a cycle."""
    return list(bottom_up(Tree("", list(roots)), lambda tree: map(actual, tree.children)))[:-1]


def on_cycle(roots: Iterable[Tree]) -> list[Tree]:
    """Some node of each cycle."""
    places = {tree: place for place, tree in enumerate(reachable(roots))}
    return [tree for tree, place in places.items() if any(places[actual(one)] >= place for one in tree.children)]


def planted(term: Term, scope: Mapping[str, Tree]) -> Tree:
    return folded(term, scope.__getitem__, lambda part, children: Tree(part.name, children, part.sort))


def graph(values: Mapping[str, Term]) -> dict[str, Tree]:
    """The trees that equations with one solution define."""
    trees = {name: Tree(None) for name in values}
    for name, term in values.items():
        if (tree := actual(planted(term, trees))) is not trees[name]:
            trees[name].value = tree
    return {name: actual(tree) for name, tree in trees.items()}


def forbidden_cycle(query: Query, roots: Iterable[Tree]) -> bool:
    """Whether a tree is infinite where the theory wants it finite."""
    if query.signature is None:
        return query.finite and bool(on_cycle(roots))
    return any(query.signature.sorts[str(tree.sort)].kind == "datatype" for tree in on_cycle(roots))


def copied(root: Tree) -> Tree:
    """The tree as it is now, whatever becomes of the values of its unknowns."""
    copies = {tree: Tree(tree.name, (), tree.sort) for tree in reachable([root])}
    for tree, copy in copies.items():
        copy.children = [copies[actual(child)] for child in tree.children]
    return copies[root]
