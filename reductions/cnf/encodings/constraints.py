"""A CSP to IR. Tables and small expressions become forbidden tuples where they can, as in Roussel's Example 14."""

from collections import defaultdict
from collections.abc import Sequence
from functools import cached_property
from itertools import combinations, pairwise, product
from math import prod

import numpy as np

from reductions.cnf.csp import Constraint, Csp, Leaf, Table, Term, Variable
from reductions.cnf.encodings.operators import tabulated
from reductions.cnf.encodings.solving import Enumerable, from_network
from reductions.cnf.encodings.tables import Tables
from reductions.cnf.encodings.terms import Choice, Sum, Terms, combined
from reductions.errors import Refusal
from reductions.ir import Builder, Ints

MAX_TABULATED = 250_000
MAX_PAIRWISE = 24
"""The most variables for which `allDifferent` forbids each pair. More get an at-most-one constraint for each value."""


def encode(csp: Csp, *, consistency: int | None = None) -> Enumerable[list[int]]:
    """`consistency` needs every constraint as forbidden tuples, however many those are."""
    encoder = _Encoder(csp, forbid_only=bool(consistency))
    for label, constraint in enumerate(csp.constraints if all(csp.domains) else ()):
        encoder.add(constraint, label)
    ir, first = encoder.ir.build(), encoder.tables.first
    if consistency and ir.constraints > len(ir.domains.forbidden):
        raise Refusal("--consistency needs a binary CSP of tables, expressions and plain allDifferent constraints")
    own = np.arange(len(first))
    return from_network(ir, lambda chosen: (chosen[own] - first).tolist(), own, consistency)


class _Encoder:
    def __init__(self, csp: Csp, *, forbid_only: bool) -> None:
        self.ir = Builder()
        self.tables = Tables(self.ir, list(map(len, csp.domains)), forbid_only=forbid_only)
        self._csp, self._forbid_only = csp, forbid_only
        self._symbols: dict[Leaf, int] = {}
        self._numbers: dict[int, Ints] = {}
        self._tabulated: dict[tuple[object, ...], tuple[Ints, bool] | None] = {}

    def add(self, constraint: Table | Constraint, label: int) -> None:
        if isinstance(constraint, Table):
            self.tables.add(constraint, label)
        elif constraint.tag == "intension":
            self._intension(constraint.terms("function")[0], label)
        elif constraint.tag == "ordered":
            listed, ((operator,),) = constraint.terms("list"), constraint.terms("operator")
            for (one, other), gap in zip(pairwise(listed), constraint.terms("lengths") or [(0,)] * len(listed)):  # noqa: B905
                self._intension((f"{operator}(", "add(", *one, *gap, ")", *other, ")"), label)
        elif constraint.tag == "sum":
            self._sum(constraint, label)
        elif constraint.tag == "element":
            self._element(constraint, label)
        elif len(rows := constraint.slots.get("list", ())) > 1:
            self._different_lists(rows, constraint.slots.get("except", ()), label)
        else:
            matrix = constraint.slots.get("matrix", ())
            for row in (*rows, *matrix, *zip(*matrix, strict=True)):
                self._all_different(row, constraint.terms("except"), label)

    def _intension(self, term: Term, label: int) -> None:
        scope = list(dict.fromkeys(x.place for x in term if isinstance(x, Variable)))
        column = {x: (place, id(self._csp.domains[x])) for place, x in enumerate(scope)}
        key = tuple(column[x.place] if isinstance(x, Variable) else x for x in term)  # The same throughout a group.
        if key not in self._tabulated:
            self._tabulated[key] = self._table(term, scope)
        if table := self._tabulated[key]:
            self.tables.add(Table(tuple(scope), *table), label)
        else:
            self._require([[self._terms.truth(self._terms.value(term))]], label)

    def _table(self, term: Term, scope: list[int]) -> tuple[Ints, bool] | None:
        """Its conflicts or else its supports, if either are about as few as the clauses of its operators would be."""
        domains = {x: self._values(x) for x in scope}
        sizes = list(map(len, domains.values()))
        if not 0 < len(scope) <= 16 or prod(sizes) > MAX_TABULATED * (100 if self._forbid_only else 1):
            return None
        if (truth := tabulated(term, domains, self._number)) is None:
            return None
        allowed, few = int(np.count_nonzero(truth)), 100 + 8 * sum(sizes)
        if truth.size - allowed <= few or self._forbid_only:
            return np.argwhere(~truth), False
        return (np.argwhere(truth), True) if allowed <= few else None

    def _sum(self, constraint: Constraint, label: int) -> None:
        terms = self._terms
        products = list(map(terms.value, constraint.terms("list")))
        for place, factor in enumerate(constraint.terms("coeffs")):
            products[place] = terms.applied("mul", [terms.value(factor), products[place]])
        terms.require(terms.applied("add", products), *terms.operand(constraint.terms("condition")[0]), label)

    def _element(self, constraint: Constraint, label: int) -> None:
        terms, rank = self._terms, constraint.attributes.get("rank", "any")
        operator, operand = terms.operand(constraint.terms("condition")[0])
        entries = [*constraint.terms("list"), *constraint.terms("matrix")]
        fitting = {entry: terms.holds(operator, [terms.value(entry), operand]) for entry in dict.fromkeys(entries)}
        if "index" not in constraint.slots:
            self._require([list(fitting.values())], label)
            return
        rows = constraint.slots.get("matrix")
        shape = (len(rows), len(rows[0])) if rows else (len(entries),)
        axes = [
            [terms.holds("eq", [terms.value(index), Sum({}, start + place)]) for place in range(size)]
            for index, start, size in zip(constraint.terms("index"), constraint.starts, shape, strict=True)
        ]
        clauses, earlier = list(axes), -self.ir.true
        for picks, entry in list(zip(product(*axes), entries, strict=True))[:: -1 if rank == "last" else 1]:
            clauses.append([*(-pick for pick in picks), self.ir.all_of([fitting[entry], -earlier])])
            earlier = earlier if rank == "any" else self.ir.any_of([earlier, fitting[entry]])
        self._require([*clauses, list(fitting.values())], label)

    def _all_different(self, row: Sequence[Term], exceptions: Sequence[Term], label: int) -> None:
        plain = len(set(row)) == len(row) and all(len(term) == 1 and isinstance(term[0], Variable) for term in row)
        values = list(map(self._terms.value, row))
        takers: dict[int, list[int]] = defaultdict(list)
        for choice in map(self._terms.choice, values):
            for value, literal in zip(choice.values.tolist(), choice.literals.tolist(), strict=True):
                takers[value].append(literal)
        for (exception,) in exceptions:
            takers.pop(self._number(exception), None)
        self._require([[need] for value in values for need in value.needs], label)
        if plain and (len(row) <= MAX_PAIRWISE or self._forbid_only):
            pairs = [pair for literals in takers.values() for pair in combinations(literals, 2)]
            self.tables.forbid(np.array(pairs, np.int32).reshape(-1, 2), label)
        else:
            with self.ir.labelled(label):
                for literals in takers.values():
                    self.ir.count(literals, at_most=1)
        if len(takers) == len(row) and not exceptions and not self._forbid_only:
            self._require(list(takers.values()), label)  # A permutation uses every value, which CDCL cannot see.

    def _different_lists(
        self, rows: Sequence[Sequence[Term]], exceptions: Sequence[Sequence[Term]], label: int
    ) -> None:
        def same(one: Sequence[Term], other: Sequence[Term]) -> int:
            pairs = zip(map(self._terms.value, one), map(self._terms.value, other), strict=True)
            return self.ir.all_of([self._terms.holds("eq", list(pair)) for pair in pairs])

        needs = combined(*((0, self._terms.value(term)) for row in rows for term in row)).needs
        excused = [(row, [same(row, exception) for exception in exceptions]) for row in rows]
        self._require([[-same(one, other), *excuses] for (one, excuses), (other, _) in combinations(excused, 2)], label)
        self._require([[need] for need in needs], label)

    def _require(self, clauses: list[list[int]], label: int) -> None:
        with self.ir.labelled(label):
            for clause in clauses:
                self.ir.clause(clause)

    @cached_property
    def _terms(self) -> Terms:
        choices = []
        for x, first in enumerate(self.tables.first.tolist()):
            order = self._values(x).argsort()
            choices.append(Choice(self._values(x)[order], first + order))
        return Terms(self.ir, choices, self._number)

    def _values(self, variable: int) -> Ints:
        domain = self._csp.domains[variable]
        if id(domain) not in self._numbers:
            self._numbers[id(domain)] = np.array(list(map(self._number, domain)), np.int64)
        return self._numbers[id(domain)]

    def _number(self, value: Leaf) -> int:
        """Symbols are only ever compared with each other, so any numbering will do."""
        return value if isinstance(value, int) else self._symbols.setdefault(value, len(self._symbols))
