"""Tables to IR: conflicts by the direct encoding, and sparse supports by the support encoding (Gent, Bacchus)."""

from math import prod

import numpy as np

from reductions.cnf.csp import ANY, Table
from reductions.cnf.encodings.normal_form import limit_conflicts
from reductions.ir import Builder, Ints, Rows
from reductions.ir.rows import bounds_of


class Tables:
    """Declares the variables. Value `a` of variable `x` is the Boolean `first[x] + a`."""

    def __init__(self, ir: Builder, sizes: list[int], *, forbid_only: bool) -> None:
        self._ir, self._sizes, self._forbid_only = ir, sizes, forbid_only
        self.first = bounds_of(sizes)[:-1] + 1
        self._conflicts = 0
        for size in sizes:
            ir.domain(size)

    def add(self, table: Table, label: int) -> None:
        scope, rows = _each_variable_once(table)
        sizes = [self._sizes[x] for x in scope]
        if table.supports:
            if prod(sizes) > 2 * rows.size + sum(sizes) and not self._forbid_only:
                with self._ir.labelled(label):
                    self._by_supports(rows, self.first[scope].tolist(), sizes)
                return
            limit_conflicts(self._conflicts + prod(sizes) - len(rows))
            rows = _complement(rows, sizes)
        self.forbid(np.where(rows == ANY, 0, rows + self.first[scope]), label)

    def forbid(self, rows: Ints, label: int) -> None:
        self._conflicts += len(rows)
        limit_conflicts(self._conflicts)
        with self._ir.labelled(label):
            self._ir.forbid(rows)

    def _by_supports(self, rows: Ints, firsts: list[int], sizes: list[int]) -> None:
        """Each value implies a tuple that has it, and each tuple its values. Of a pair, the other value will do."""
        ir, values = self._ir, rows + firsts
        binary = len(sizes) == 2 and ANY not in rows
        tuples = ir.booleans(0 if binary else len(rows))
        if not binary:
            ir.clauses(tuples[None, :])
            cells = np.nonzero(rows != ANY)
            ir.clauses(np.stack([-tuples[cells[0]], values[cells]], axis=1))
        for column, (first, size) in enumerate(zip(firsts, sizes, strict=True)):
            places, supports = rows[:, column], values[:, 1 - column] if binary else tuples
            starred = places == ANY
            own = supports[~starred][places[~starred].argsort(kind="stable")].astype(np.int32)
            clauses = Rows(own, bounds_of(np.bincount(places[~starred], minlength=size)))
            if starred.any():
                clauses = clauses.extended(np.full(size, ir.any_of(supports[starred].tolist())))
            ir.clauses(clauses.extended(-np.arange(first, first + size)))


def _each_variable_once(table: Table) -> tuple[list[int], Ints]:
    """Where a scope repeats a variable, only the rows that give it one value mean anything."""
    scope = list(dict.fromkeys(table.scope))
    if len(scope) == len(table.scope):
        return scope, table.rows
    merged = np.stack([table.rows[:, np.equal(table.scope, x)].max(axis=1) for x in scope], axis=1)
    spread = merged[:, [scope.index(x) for x in table.scope]]
    return scope, merged[((table.rows == spread) | (table.rows == ANY)).all(axis=1)]


def _complement(rows: Ints, sizes: list[int]) -> Ints:
    """The tuples that no row matches. Variables with one value get no axis, since an array can have only 64."""
    wide = [column for column, size in enumerate(sizes) if size != 1] or [0]
    unmatched = np.ones([sizes[column] for column in wide] if all(sizes) else 0, bool)
    if not unmatched.size:
        return rows[:0]
    starred = (rows[:, wide] == ANY).any(axis=1)
    unmatched[tuple(rows[~starred][:, wide].T)] = False
    for row in rows[starred][:, wide].tolist():
        unmatched[tuple(slice(None) if place == ANY else place for place in row)] = False
    complement = np.zeros((np.count_nonzero(unmatched), len(sizes)), np.int32)
    complement[:, wide] = np.argwhere(unmatched)
    return complement
