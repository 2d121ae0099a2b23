"""The direct encoding of a CSP in extension: a clause for each forbidden tuple (Roussel 2005, Example 14)."""

from math import prod

import numpy as np

from reductions.cnf.csp import ANY, Csp, Table
from reductions.cnf.encodings.normal_form import limit_conflicts, network
from reductions.cnf.encodings.solving import Enumerable, from_network
from reductions.ir import Ints, Rows
from reductions.ir.rows import bounds_of


def encode(csp: Csp, *, consistency: int | None = None) -> Enumerable[list[int]]:
    sizes = np.array(list(map(len, csp.domains)), np.int64)
    first = bounds_of(sizes)[:-1] + 1
    limit_conflicts(sum(prod(sizes[list({*t.scope})].tolist()) if t.supports else len(t.rows) for t in csp.tables))
    blocks = []
    for table in csp.tables:
        scope, rows = _each_variable_once(table)
        if table.supports:
            rows = _complement(rows, sizes[scope].tolist())
        blocks.append(Rows.from_matrix(np.where(rows == ANY, 0, rows + first[scope])))
    labels = np.repeat(np.arange(len(blocks), dtype=np.int32), np.array(list(map(len, blocks)), np.int64))
    ir = network(sizes, Rows.joined(blocks), labels)
    return from_network(ir, lambda chosen: (chosen - first).tolist(), np.arange(len(sizes)), consistency)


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
