"""Pseudo-Boolean constraints to clauses: a BDD where that is small, else adders (Eén and Sörensson 2006)."""

from bisect import bisect_right
from collections import deque
from dataclasses import replace
from itertools import accumulate, product
from math import gcd, inf

from backends.passes.lowered import Lowered
from reductions.ir import IR, NO_LABEL, Builder, Linears
from reductions.recursion import Recursive, unwind

MAX_NODES_PER_TERM = 150
"""A diagram propagates better than adders, and is used while it is no wider than this on average."""

Terms = list[tuple[int, int]]


def linear_to_clauses(ir: IR) -> Lowered:
    """Needs an IR with no integer variable."""
    if not len(ir.linears):
        return Lowered(ir)
    out = Builder(replace(ir, linears=Linears()))
    sums = _Sums(out)
    for row in ir.linear_rows():
        # With positive weights on literals, the sum runs from 0 to `most - least`.
        terms = sorted(((abs(weight), x if weight > 0 else -x) for weight, x in row.booleans), reverse=True)
        unless = [-row.enforcer] if row.enforcer else []
        with out.labelled(row.label):
            if row.upper < row.most:
                _at_most(out, sums, terms, row.upper - row.least, unless)
            if row.lower > row.least:
                _at_most(out, sums, [(weight, -x) for weight, x in terms], row.most - row.lower, unless)
    return Lowered(out.build())


def _at_most(out: Builder, sums: "_Sums", terms: Terms, bound: int, unless: list[int]) -> None:
    for weight, literal in terms:
        if weight > bound:
            out.clause([*unless, -literal])
    terms = [term for term in terms if term[0] <= bound]
    total = sum(weight for weight, _ in terms)
    if total <= bound:
        return
    if total - terms[-1][0] <= bound:
        out.clause([*unless, *(-literal for _, literal in terms)])
        return
    factor = gcd(*(weight for weight, _ in terms))
    terms, bound = [(weight // factor, literal) for weight, literal in terms], bound // factor
    diagram = _Diagram(terms)
    root = diagram.built(bound)
    if root is not None:
        out.clause([*unless, diagram.written(out, root)])
        return
    digits = sums.binary(terms)
    for place, digit in enumerate(digits):
        if not bound >> place & 1:
            higher = [-digits[above] for above in range(place + 1, len(digits)) if bound >> above & 1]
            out.clause([*unless, -digit, *higher])


_FALSE, _TRUE = -1, -2
_Span = tuple[float, float, int]


class _Diagram:
    """The reduced BDD of `Σ terms ≤ bound`. A node serves an interval of bounds at its level (Abío et al. 2012)."""

    def __init__(self, terms: Terms) -> None:
        self._terms = terms
        self._rest = list(accumulate((weight for weight, _ in reversed(terms)), initial=0))[::-1]
        self._starts: list[list[float]] = [[] for _ in terms]
        self._spans: list[list[_Span]] = [[] for _ in terms]
        self._nodes: list[tuple[int, int, int]] = []
        self._budget = min(MAX_NODES_PER_TERM * len(terms), 300_000 + 4 * len(terms))

    def built(self, bound: int) -> int | None:
        """The root, or None if the diagram is too large."""
        try:
            return unwind(self._build(0, bound))[2]
        except OverflowError:
            return None

    def written(self, out: Builder, root: int) -> int:
        """A literal that implies the constraint."""
        names: list[int] = out.booleans(len(self._nodes)).tolist()
        for name, (literal, without, taking) in zip(names, self._nodes, strict=True):
            if without != _TRUE:
                out.clause([-name, names[without]])
            out.clause([-name, -literal] if taking == _FALSE else [-name, -literal, names[taking]])
        return names[root]

    def _known(self, level: int, bound: int) -> _Span | None:
        if bound < 0:
            return -inf, -1, _FALSE
        if bound >= self._rest[level]:
            return self._rest[level], inf, _TRUE
        place = bisect_right(self._starts[level], bound) - 1
        return self._spans[level][place] if place >= 0 and bound <= self._spans[level][place][1] else None

    def _build(self, level: int, bound: int) -> Recursive[_Span]:
        self._budget -= 1
        if self._budget < 0:
            raise OverflowError
        weight, literal = self._terms[level]
        without = self._known(level + 1, bound) or (yield self._build(level + 1, bound))
        taking = self._known(level + 1, bound - weight) or (yield self._build(level + 1, bound - weight))
        node = without[2]
        if node != taking[2]:
            node = len(self._nodes)
            self._nodes.append((literal, without[2], taking[2]))
        span = max(without[0], taking[0] + weight), min(without[1], taking[1] + weight), node
        place = bisect_right(self._starts[level], span[0])
        self._starts[level].insert(place, span[0])
        self._spans[level].insert(place, span)
        return span


class _Sums:
    """Sums in binary, from full adders. Adders with the same inputs are built once."""

    def __init__(self, out: Builder) -> None:
        self._out = out
        self._adders: dict[tuple[int, ...], tuple[int, int]] = {}

    def binary(self, terms: Terms) -> list[int]:
        """The digits of the sum, lowest first."""
        width = sum(weight for weight, _ in terms).bit_length()
        columns = [deque(x for weight, x in terms if weight >> place & 1) for place in range(width)]
        columns.append(deque())
        for place in range(width):
            column = columns[place]
            while len(column) > 1:
                digit, carry = self._added(tuple(column.popleft() for _ in range(min(3, len(column)))))
                column.append(digit)
                columns[place + 1].append(carry)
        return [column[0] if column else -self._out.true for column in columns[:width]]

    def _added(self, inputs: tuple[int, ...]) -> tuple[int, int]:
        if tuple(-x for x in inputs) in self._adders and len(inputs) == 3:
            digit, carry = self._adders[tuple(-x for x in inputs)]
            return -digit, -carry
        if inputs not in self._adders:
            out = self._out
            digit, carry = self._adders[inputs] = out.boolean(), out.boolean()
            with out.labelled(NO_LABEL):
                for signs in product((1, -1), repeat=len(inputs)):
                    others = [-sign * x for sign, x in zip(signs, inputs, strict=True)]
                    out.clause([*others, digit if signs.count(1) % 2 else -digit])
                a, b, c = (*inputs, -out.true)[:3]
                for one, other in ((a, b), (a, c), (b, c)):
                    out.clause([-one, -other, carry])
                    out.clause([one, other, -carry])
        return self._adders[inputs]
