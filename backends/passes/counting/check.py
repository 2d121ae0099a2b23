"""A refutation by counting, and its check against the IR. Nothing here is shared with the search."""

from collections import defaultdict
from collections.abc import Sequence
from itertools import chain
from typing import NamedTuple

import numpy as np

from reductions.errors import WrongAnswer
from reductions.ir import IR, Flags, Rows


class Certificate(NamedTuple):
    """Each pigeon needs a true literal of its own, and the holes, which hold them all, have too few to give."""

    units: list[int]
    """Literals that unit propagation gives."""
    pigeons: list[list[int]]
    """Clauses, domains or at-least-one counts, less the literals that the units make false."""
    holes: list[list[int]]
    """Of any two literals in a hole, one makes the other false through binary clauses and at-most-one constraints."""
    links: Sequence[int] = ()
    """The literals that those chains can pass. They tell which constraints to blame, and the check needs none."""


def confirm(ir: IR, certificate: Certificate) -> None:
    units, pigeons, holes, _ = certificate
    needed = list(chain.from_iterable(pigeons))
    if len(holes) >= len(pigeons) or len(set(needed)) < len(needed) or set(needed).difference(*holes):
        raise WrongAnswer("what was counted is not more pigeons than holes")
    at_least_one, at_most_one = _constraints(ir)
    true = _derived(ir, at_least_one, at_most_one, units)
    left = ~true[-at_least_one.values]
    clauses = Rows(at_least_one.values[left], np.append(0, at_least_one.sums(left).cumsum()))
    inside = clauses.selected(clauses.sums(~np.isin(clauses.values, needed)) == 0)
    if not set(map(frozenset, inside)).issuperset(map(frozenset, pigeons)):
        raise WrongAnswer("a pigeon that was counted is no constraint")
    implications = _Implications(clauses, at_most_one)
    if not all(map(implications.allow_one_of, holes)):
        raise WrongAnswer("a hole that was counted can have two true literals")


def _constraints(ir: IR) -> tuple[Rows, Rows]:
    """The rows of literals of which at least one holds, and those of which at most one does."""
    domains = ir.domains
    ranges = zip(domains.first.tolist(), domains.sizes.tolist(), strict=True)
    some = [list(range(first, first + size)) for first, size in ranges]
    few = list(some)
    for row in ir.linear_rows():
        if not row.enforcer and not row.integers and all(abs(weight) == 1 for weight, _ in row.booleans):
            literals = [weight * boolean for weight, boolean in row.booleans]
            negations = [-literal for literal in literals]
            some += [literals] * (row.lower > row.least) + [negations] * (row.upper < row.most)
            few += [literals] * (row.upper <= row.least + 1) + [negations] * (row.lower >= row.most - 1)
    nogoods = Rows(-domains.forbidden.values, domains.forbidden.bounds)
    return Rows.joined([ir.clauses, nogoods, Rows.of(some)]), Rows.of(few)


def _derived(ir: IR, clauses: Rows, groups: Rows, units: list[int]) -> Flags:
    """Which literals are units, in a table that negative ones index from its end. Each must follow from others."""
    claimed, true = np.zeros((2, 2 * ir.booleans + 1), bool)
    claimed[units] = True
    while (claimed != true).any():
        left, holding = ~true[-clauses.values], true[groups.values]
        last = clauses.values[left & np.repeat(clauses.sums(left) == 1, clauses.lengths)]
        beside = groups.values[~holding & np.repeat(groups.sums(holding) > 0, groups.lengths)]
        forced = np.concatenate([last, -beside])
        if not (new := forced[claimed[forced] & ~true[forced]]).size:
            raise WrongAnswer("a literal that counting relied on does not follow by unit propagation")
        true[new] = True
    return true


class _Implications:
    def __init__(self, clauses: Rows, groups: Rows) -> None:
        pairs = clauses.selected(clauses.lengths == 2).values.reshape(-1, 2)
        premises, conclusions = -pairs.ravel(), pairs[:, ::-1].ravel()
        order = np.argsort(premises)
        self._conclusions = conclusions[order]
        literals, starts, counts = np.unique(premises[order], return_index=True, return_counts=True)
        self._slices = dict(
            zip(literals.tolist(), map(slice, starts.tolist(), (starts + counts).tolist()), strict=True)
        )
        self._groups: dict[int, list[frozenset[int]]] = defaultdict(list)
        for group in map(frozenset, groups):
            for literal in group:
                self._groups[literal].append(group)
        self._leading = self._slices.keys() | self._groups.keys()

    def allow_one_of(self, hole: list[int]) -> bool:
        members, negations = frozenset(hole), {-literal for literal in hole}
        if hole and any(members <= group for group in self._groups.get(hole[0], ())):
            return True
        return all(negations - self._implied(literal) <= {-literal} for literal in hole)

    def _implied(self, start: int) -> set[int]:
        implied, waiting = {start}, [start]
        while waiting:
            literal = waiting.pop()
            new = set(self._conclusions[self._slices.get(literal, slice(0))].tolist())
            new.update(-other for group in self._groups.get(literal, ()) for other in group if other != literal)
            new -= implied
            implied |= new
            waiting += new & self._leading
        return implied
