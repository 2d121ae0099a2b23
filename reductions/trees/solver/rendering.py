"""Solved forms as a person would write them: nested terms, and a name only for what is unknown, shared or cyclic."""

from collections import Counter
from collections.abc import Iterable, Iterator, Mapping, Sequence
from itertools import count

from reductions.trees.language.formulas import (
    Formula,
    Term,
    all_of,
    any_of,
    bottom_up,
    equal,
    exists,
    finite,
    variable,
)
from reductions.trees.language.vocabulary import Symbol
from reductions.trees.solver.patterns import FINITE, GROUND, SAME, Case, Pattern, Place
from reductions.trees.solver.projection import Description
from reductions.trees.solver.store import Node, Store

SPELLED_OUT = 100_000
"""Ground trees are written in full up to this many symbols. Past it, if they repeat much, their repeats get names."""


def new_names(taken: Iterable[str]) -> Iterator[str]:
    """U, V, W, U1, V1, …"""
    avoided = set(taken)
    return (name for n in count() for letter in "UVW" if (name := f"{letter}{n or ''}") not in avoided)


def rendered(cases: Sequence[Case], free: Mapping[Node, Term], taken: Iterable[str]) -> Formula:
    """The formula of a solved form, given a term for each free variable. It quantifies no name in `taken`.

    Within each `exists`, the left side of an equation is a free variable or has been met in an earlier equation.
    """
    avoided = set(taken)
    grounds: dict[Node, Term] = {}
    return any_of(_case(case, dict(free.items()), avoided, grounds) for case in in_order(cases))


def in_order(cases: Sequence[Case]) -> list[Case]:
    """The smallest first."""
    return sorted(cases, key=lambda case: sum(key.size if kind == GROUND else 1 for _, kind, key in case.pattern))


def equations(store: Store, roots: Mapping[str, Node]) -> dict[str, Term]:
    """Terms for nodes with no variable under them, and for the further names that those terms need."""
    description = Description(store, 0, {}, len(roots))
    for slot, node in enumerate(roots.values()):
        description.equation(slot, node)
    known: dict[Place, Term] = {slot: variable(name, node.sort.name) for slot, (name, node) in enumerate(roots.items())}
    _, atoms = _Renderer(tuple(description.steps), known, new_names(roots), {}).atoms()
    return {atom.terms[0].name: atom.terms[1] for atom in atoms}


def _case(case: Case, known: dict[Place, Term], avoided: set[str], grounds: dict[Node, Term]) -> Formula:
    bound, atoms = _Renderer(case.pattern, known, new_names(avoided), grounds).atoms()
    if case.exceptions:
        inner = avoided | {term.name for term in bound}
        atoms += [~_case(one, dict(known), inner, grounds) for one in in_order(case.exceptions.listed)]
    return exists(bound, all_of(atoms))


class _Renderer:
    """Turns one pattern into atoms, and adds the terms of its slots to `known`."""

    def __init__(self, pattern: Pattern, known: dict[Place, Term], names: Iterator[str], grounds: dict[Node, Term]):
        self._pattern = pattern
        self._known = known
        self._names = names
        self._grounds = grounds
        self._subjects = [subject for subject, kind, _ in pattern if subject in known and kind != FINITE]
        self._aliases = {subject: key for subject, kind, key in pattern if kind in (SAME, GROUND)}
        self._shapes: dict[Place, tuple[Symbol, Sequence[Place]]] = {
            subject: (key, range(kind, kind + len(key.fields))) for subject, kind, key in pattern if kind >= 0
        }

    def atoms(self) -> tuple[list[Term], list[Formula]]:
        """The variables to quantify, and the atoms under them."""
        known, bound = self._known, []
        shared = {key for _, kind, key in self._pattern if kind == SAME}
        named: list[Place] = []
        for subject in self._subjects:  # `X = f(Y) & Y = g(X)` needs no third name.
            if (alias := self._aliases.get(subject, subject)) in self._shapes and alias not in known:
                known[alias] = known[subject]
                self._shapes[subject] = self._shapes.pop(alias)
                del self._aliases[subject]
        for symbol, slots in list(self._shapes.values()):
            for slot, sort in zip(slots, symbol.fields, strict=True):
                if slot not in self._aliases and slot not in known and (slot in shared or slot not in self._shapes):
                    known[slot] = variable(next(self._names), sort.name)
                    bound.append(known[slot])
                    named += [slot] * (slot in self._shapes)
        repeats = self._name_repeats()
        bound += [self._grounds[node] for node in repeats]
        atoms = [equal(known[place], self._value(place)) for place in (*self._subjects, *named)]
        atoms += [equal(self._grounds[node], self._value(node)) for node in repeats]
        return bound, atoms + [finite(known[subject]) for subject, kind, _ in self._pattern if kind == FINITE]

    def _name_repeats(self) -> list[Node]:
        """Name the ground trees that repeat too much. Give those whose name is new, each before its subtrees."""
        roots = [key for _, kind, key in self._pattern if kind == GROUND]
        size = sum(root.size for root in roots)
        if size <= SPELLED_OUT:
            return []
        nodes = [node for node in bottom_up(None, lambda node: node.args if node else roots) if node]
        if size <= 10 * len(nodes):
            return []
        self._grounds = {}
        for subject in self._subjects:
            node = self._aliases.get(subject)
            if isinstance(node, Node) and node.symbol and node.args and node not in self._grounds:
                self._grounds[node] = self._known[subject]
                self._shapes[subject] = node.symbol, node.args
                del self._aliases[subject]
        uses = Counter([*roots, *(arg for node in nodes for arg in node.args)])
        repeats = [node for node in reversed(nodes) if uses[node] > 1 and node.args and node not in self._grounds]
        self._grounds |= {node: variable(next(self._names), node.sort.name) for node in repeats}
        return repeats

    def _value(self, root: Place) -> Term:
        """The term that a place equals, spelled out at least at its root."""
        built: dict[Place, Term] = {}

        def given(place: Place) -> Term | None:
            return (
                built.get(place)
                or self._known.get(place)
                or (self._grounds.get(place) if isinstance(place, Node) else None)
            )

        def below(place: Place) -> Sequence[Place]:
            if place in self._aliases:
                return [self._aliases[place]]
            return place.args if isinstance(place, Node) and place.size else self._shapes[place][1]

        for place in bottom_up(root, lambda place: [one for one in below(place) if given(one) is None]):
            parts = tuple(part for one in below(place) if (part := given(one)))
            if place in self._aliases:
                term = parts[0]
            else:
                symbol = place.symbol if isinstance(place, Node) and place.symbol else self._shapes[place][0]
                term = Term(symbol.name, parts, symbol.sort.name, False)
            if isinstance(place, Node) and place.size:
                self._grounds.setdefault(place, term)
            built[place] = term
        return built[root]
