"""Rational trees as graphs, for those who check or draw a witness. The solver has its own nodes."""

from __future__ import annotations

from collections.abc import Container, Iterable, Mapping, Sequence

from reductions.trees.language.formulas import Term, bottom_up, folded
from reductions.trees.language.query import Query


class Tree:
    """A node of a graph, or an unknown, which has no `name` and may be given a `value`, perhaps only a `finite` one."""

    __slots__ = ("age", "children", "finite", "name", "sort", "value")

    def __init__(self, name: str | None, children: Sequence[Tree] = (), sort: str | None = None, finite: bool = False):
        self.name = name
        self.children = children
        self.sort = sort
        self.finite = finite
        self.age = 0
        self.value: Tree | None = None


def actual(tree: Tree) -> Tree:
    while tree.value is not None:
        tree = tree.value
    return tree


def reachable(roots: Iterable[Tree], skipped: Container[Tree] = ()) -> list[Tree]:
    """Children first, except along a cycle."""
    top = Tree("", list(roots))
    return list(bottom_up(top, lambda tree: [one for one in map(actual, tree.children) if one not in skipped]))[:-1]


def on_cycle(roots: Iterable[Tree], skipped: Container[Tree] = ()) -> list[Tree]:
    """Some node of each cycle."""
    places = {tree: place for place, tree in enumerate(reachable(roots, skipped))}
    return [tree for tree, at in places.items() if any(places.get(actual(one), -1) >= at for one in tree.children)]


def planted(term: Term, scope: Mapping[str, Tree]) -> Tree:
    return folded(term, scope.__getitem__, lambda part, children: Tree(part.name, children, part.sort))


def graph(values: Mapping[str, Term]) -> dict[str, Tree]:
    """The trees that equations with one solution define."""
    trees = {name: Tree(None) for name in values}
    for name, term in values.items():
        if (tree := actual(planted(term, trees))) is not trees[name]:
            trees[name].value = tree
    return {name: actual(tree) for name, tree in trees.items()}


def forbidden_cycle(query: Query, roots: Iterable[Tree], skipped: Container[Tree] = ()) -> bool:
    """Whether a tree is infinite where the theory wants it finite."""
    if query.signature is None:
        return query.finite and bool(on_cycle(roots, skipped))
    return any(query.signature.sorts[str(tree.sort)].kind == "datatype" for tree in on_cycle(roots, skipped))
