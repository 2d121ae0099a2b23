"""Symmetry breaking for interchangeable constructors.

The terms of a large clique of disequalities take the first values, as in graph colouring. The other values are used in
order: value precedence (Law and Lee 2004).
"""

from collections import defaultdict
from collections.abc import Collection, Iterable, Mapping
from dataclasses import replace
from itertools import accumulate, chain, repeat
from operator import or_

from reductions.common.cliques import large_clique
from reductions.smtlib.eager.facts import UNKNOWNS, Constraints, Fact, conjuncts
from reductions.smtlib.eager.interchangeable import Swaps, mentioned
from reductions.smtlib.model import Check, Sort, reached
from reductions.smtlib.values import Model, Tree, Value

CLIQUE_EFFORT = 300_000
MAX_CLIQUE_NODES = 5000
MAX_PRECEDENCES = 20_000


class Symmetry:
    """The facts of a check, and what may be assumed beside them without loss of generality; nothing if `ignored`."""

    def __init__(self, check: Check, *, ignored: bool = False) -> None:
        self.check = check
        self.facts: list[Fact] = conjuncts(check)
        """Those to encode."""
        self.constraints = Constraints(check, self.facts)
        self.allowed: dict[int, int] = {}
        """The constructors left to terms, by the facts and by `fixed`."""
        self.fixed: list[tuple[int, str]] = []
        self.precedences: list[tuple[list[int], list[str]]] = []
        """Terms and constructors: a term may have one of them only if an earlier term has the one before."""
        self.pigeons: list[int] | None = None
        """The assertions that keep more terms apart than their sort has values, if the search met such a clique."""
        self.landmarks: dict[Sort, list[int]] = {}
        """For an open sort whose values lists or trees hold, terms that surely differ. Each can be given a number."""
        self._staircases: dict[Sort, tuple[list[int], list[str]]] = {}
        self._unknowns: dict[Sort, list[int]] = defaultdict(list)
        for place, (operator, sort, _, _) in enumerate(check.terms):
            if operator in UNKNOWNS and sort in check.datatypes:
                self._unknowns[sort].append(place)
        self._sorts = [s for s in self._unknowns if sum(not fields for fields in check.datatypes[s].values()) > 1]
        for sort in {
            inner for outer in self._unknowns if outer in check.inside(outer) for inner in check.inside(outer)
        }:
            if sort.kind in ("int", "uninterpreted"):
                numerals = [place for place, term in enumerate(check.terms) if term[:2] == ("numeral", sort)]
                graph = {} if ignored else self.constraints.neighbours[sort]
                self.landmarks[sort] = numerals or _ranked(list(graph), graph, len(graph))[0]
        if ignored or not self._sorts:
            return
        unary = dict(self.constraints.unary)
        swaps = self._drop_staircases(unary) or Swaps(check, self.facts)
        for subject, mask in unary.values():
            self._narrow(subject, mask)
        broken: set[tuple[Sort, str]] = set()
        for sort in self._sorts:
            for names in swaps.classes(sort):
                # Only a term that names none of the permuted constructors has its value permuted with them.
                broken.update((sort, name) for name in names)
                self._break(sort, names, self._without(broken, self._unknowns[sort]))

    @property
    def watched(self) -> list[int]:
        """The terms whose values `restored` needs."""
        return [place for places, _ in self._staircases.values() for place in places]

    def restored(self, model: Model, values: Mapping[int, Value]) -> Model:
        """The model, with constructors permuted so that the dropped facts hold too."""
        if not self._staircases:
            return model
        renamed: dict[tuple[Sort, str], str] = {}
        for sort, (places, order) in self._staircases.items():
            taken = [model.cells[tree.place].constructor for one in places if isinstance(tree := values[one], Tree)]
            renamed.update(((sort, old), new) for old, new in zip(dict.fromkeys([*taken, *order]), order, strict=True))
        cells = [cell._replace(constructor=renamed.get(cell[:2], cell.constructor)) for cell in model.cells]
        return replace(model, cells=cells)

    def _without(self, constructors: Collection[tuple[Sort, str]], places: Iterable[int]) -> list[int]:
        """Those of the terms in which none of the constructors stands."""
        check, spoiled = self.check, set[int]()
        for place in reached(check.terms, listed := list(places)):
            if mentioned(check, place) in constructors or not spoiled.isdisjoint(check.terms[place].operands):
                spoiled.add(place)
        return [place for place in listed if place not in spoiled]

    def _drop_staircases(self, unary: dict[int, tuple[int, int]]) -> Swaps | None:
        """A script may break a symmetry itself, by leaving its i-th term the first i values. That hides the symmetry,
        and does less than a clique. Any model of the other facts can be permuted to fit, so such facts are dropped."""
        check, masks = self.check, defaultdict[Sort, dict[int, int]](dict)
        for subject, mask in unary.values():
            if (sort := check.terms[subject].sort) in self._sorts and not check.inside(sort):
                masks[sort][subject] = masks[sort].get(subject, mask) & mask
        stairs = {sort: found for sort, own in masks.items() if (found := _staircase(own, self.constraints.bits[sort]))}
        subjects = {subject for sort in stairs for subject in masks[sort]}
        constructors = {(sort, name) for sort in stairs for name in check.datatypes[sort]}
        if not stairs or len(self._without(constructors, subjects)) < len(subjects):
            return None
        dropped = {number for number, (subject, _) in unary.items() if subject in subjects}
        rest = [fact for number, fact in enumerate(self.facts) if number not in dropped]
        swaps = Swaps(check, rest)
        if any([*map(len, swaps.classes(sort))] != [len(order)] for sort, (_, order) in stairs.items()):
            return None
        self.facts, self._staircases = rest, stairs
        for number in dropped:
            del unary[number]
        return swaps

    def _narrow(self, place: int, mask: int) -> None:
        """Forward checking: a term that has one value left takes it from its neighbours."""
        sort = self.check.terms[place].sort
        every, neighbours = self.constraints.every(sort), self.constraints.neighbours[sort]
        enumeration, waiting = not self.check.inside(sort), [(place, mask)]
        for place, mask in waiting:
            before = self.allowed.get(place, every)
            self.allowed[place] = left = before & mask
            if enumeration and left != before and left.bit_count() == 1:
                waiting += [(other, ~left) for other in neighbours.get(place, ())]

    def _break(self, sort: Sort, names: list[str], places: list[int]) -> None:
        bits, every = self.constraints.bits[sort], self.constraints.every(sort)
        unused, used, rest = sum(bits[name] for name in names), 0, []
        clique, others = _ranked(places, self.constraints.neighbours[sort], len(bits) + 1)
        if len(clique) > self.check.finite.get(sort, len(clique)):
            members = set(clique[: self.check.finite[sort] + 1])
            self.pigeons = [one.label for one in self.facts if members.issuperset(self.check.terms[one.place].operands)]
        for place in (*clique, *others):
            if unused and not self.allowed.get(place, every) & ~unused:
                self.fixed.append((place, names[used]))
                self._narrow(place, bits[names[used]])
                unused, used = unused ^ bits[names[used]], used + 1
            elif self.allowed.get(place, every) & unused:
                rest.append(place)
        if len(names) - used > 1:
            self.precedences.append((rest[: 1 + MAX_PRECEDENCES // (len(names) - used)], names[used:]))


def _staircase(masks: Mapping[int, int], bits: Mapping[str, int]) -> tuple[list[int], list[str]] | None:
    """An order of the terms and one of the values in which the i-th term may have the first i values."""
    places = sorted(masks, key=lambda place: masks[place].bit_count())
    order = sorted(bits, key=lambda name: sum(not masks[place] & bits[name] for place in places))
    needed = accumulate((bits[name] for name in order), or_)
    steps = zip(places, chain(needed, repeat(sum(bits.values()))), strict=False)
    return (places, order) if all(masks[place] & step == step for place, step in steps) else None


def _ranked(places: list[int], neighbours: Mapping[int, set[int]], enough: int) -> tuple[list[int], list[int]]:
    """A large clique, and the other terms by falling degree."""
    ranked = sorted(places, key=lambda place: -len(neighbours.get(place, ())))
    bits = {place: 1 << number for number, place in enumerate(ranked[:MAX_CLIQUE_NODES]) if place in neighbours}
    graph = [sum(bits.get(other, 0) for other in neighbours[place]) for place in bits]
    clique = [ranked[number] for number in large_clique(graph, enough, CLIQUE_EFFORT)]
    return clique, list(dict.fromkeys([*clique, *ranked]))[len(clique) :]
