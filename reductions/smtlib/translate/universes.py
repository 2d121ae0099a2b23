"""Finite model finding: the sizes to try for uninterpreted sorts.

Without a universal quantifier over values that hold such a sort, more elements never hurt, so it can be infinite. With
one, `forall x y. x = y` shows that small sizes have to be tried as well.
"""

from collections.abc import Iterator
from functools import cache
from itertools import islice, product

from reductions.smtlib.model import INT, QUANTIFIERS, Check, Sort, reachable, reached
from reductions.smtlib.translate.signature import Sizes

MAX_TRIED = 100
GUESSED_SIZE = 4
"""Where no bound is known, sizes are tried up to this."""


class Universes:
    """For a skolemised check. If `complete`, it has a model exactly when it has one at some of the sizes."""

    def __init__(self, check: Check) -> None:
        self.sorts = [sort for sort in _observed(check) if sort.kind == "uninterpreted"]
        bounds = {_by_equations(check), _by_places(check)} if self.sorts else {0}
        self._largest = min((bound for bound in bounds if bound is not None), default=GUESSED_SIZE)
        self.complete = bounds != {None} and (self._largest + 1) ** len(self.sorts) <= MAX_TRIED

    def __iter__(self) -> Iterator[Sizes]:
        """All infinite first, then ever larger finite sizes."""
        choices = (
            sizes
            for most in range(self._largest + 1)
            for sizes in product(range(most + 1), repeat=len(self.sorts))
            if max(sizes, default=0) == most
        )
        for sizes in islice(choices, MAX_TRIED):
            yield {sort: size for sort, size in zip(self.sorts, sizes, strict=True) if size}


def _observed(check: Check) -> list[Sort]:
    """The sorts whose sizes a quantifier could tell.

    The fields of a constructor are hidden if no term builds it or selects from it, and it has infinitely many values
    whatever the sizes are.
    """
    quantified = [term.sort for term in check.terms if term.operator == "variable"]
    opened = {(term.sort, term.name) for term in check.terms if term.operator == "construct"}
    for subject, selector in ((check.terms[t.operands[0]].sort, t.name) for t in check.terms if t.operator == "select"):
        opened.add((subject, check.owners[subject, selector][0]))

    @cache
    def endless(sort: Sort) -> bool:
        held = check.closure([sort])
        return INT in held or any(one.kind == "datatype" and one in check.closure(check.inside(one)) for one in held)

    def visible(sort: Sort) -> Iterator[Sort]:
        for constructor, fields in check.datatypes.get(sort, {}).items():
            if (sort, constructor) in opened or not any(map(endless, fields.values())):
                yield from fields.values()

    return reachable(quantified, visible)


def _by_equations(check: Check) -> int | None:
    """With no block of quantifiers inside another: a sort with more elements than equations acts as an infinite one.

    Eliminating a quantifier comes down to avoiding some equations, each of which rules out one value at most.
    """
    terms = check.terms
    quantified = [term for term in terms if term.operator in QUANTIFIERS]
    bodies = [term.operands[-1] for term in quantified if terms[term.operands[-1]].operator != term.operator]
    inside = [terms[place] for place in reached(terms, bodies)]
    if any(term.operator in QUANTIFIERS for term in inside):
        return None
    return sum(term.operator == "=" for term in inside)


def _by_places(check: Check) -> int | None:
    """If no value can hold unboundedly many elements: no more than all terms together hold can be told apart."""

    @cache
    def places(sort: Sort) -> int:
        if sort not in check.datatypes:
            return sort.kind == "uninterpreted"
        return max(
            sum(places(one) for one in fields.values() if one in holding) for fields in check.datatypes[sort].values()
        )

    holding = {sort for sort in check.sorts if any(one.kind == "uninterpreted" for one in check.closure([sort]))}
    unknowns = [term.sort for term in check.terms if term.operator in ("constant", "variable", "select", "apply")]
    used = holding.intersection(check.closure(unknowns))
    if len(used) > MAX_TRIED or any(sort in check.closure(check.inside(sort)) for sort in used):
        return None
    return sum(places(sort) for sort in unknowns if sort in holding)
