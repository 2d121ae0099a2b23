"""Shrinking the IR itself. A small instance can have a long encoding, and a solver's authors want a short file."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from reductions.catalog import Encoding
from reductions.cnf.formula import Cnf, model_of
from reductions.common.numbers import nearer_to_zero
from reductions.contract import Encoded, Instance
from reductions.ir import IR, Assignment, Builder, Ints, Rows
from reductions.ir.evaluate import require_satisfied
from verify.findings.shrink import Shrinker

Terms = tuple[tuple[int, int], ...]
Clause = list[int]


@dataclass(frozen=True, eq=False, kw_only=True)
class Carrier(Cnf):
    """An empty formula that takes an IR through the pipeline, with the encoding `CARRIED`."""

    ir: IR


def _encode(carrier: Carrier) -> Encoded[Ints]:
    def decode(assignment: Assignment) -> Ints:
        require_satisfied(carrier.ir, assignment)
        return model_of(carrier, np.zeros(0, np.int64))

    return Encoded(carrier.ir, decode)


CARRIED = Encoding("ir", "the IR as it is", _encode)


class _Sum(NamedTuple):
    literals: Terms
    integers: Terms
    at_least: int | None
    at_most: int | None
    when: int = 0


class _System(NamedTuple):
    rows: Sequence[Clause | _Sum]
    ranges: Sequence[tuple[int, int]]


def carried(ir: IR) -> Carrier:
    return Carrier(0, Rows.of([]), ir=ir)


def shrink_ir(ir: IR, faulty: Callable[[Instance], bool], deadline: float) -> IR | None:
    """None if the fault does not show on the IR as clauses and sums."""

    def accept(system: _System) -> _System | None:
        return system if faulty(carried(_built(system))) else None

    def restrict(system: _System, places: Sequence[int]) -> _System:
        return system._replace(rows=[system.rows[place] for place in places])

    start = accept(_System(list(_rows(ir)), list(zip(ir.lower.tolist(), ir.upper.tolist(), strict=True))))
    return start and _built(Shrinker(lambda one: len(one.rows), restrict, _simpler, accept, deadline).shrink(start))


def _rows(ir: IR) -> Iterator[Clause | _Sum]:
    yield from ir.clauses
    yield from ([-boolean for boolean in row] for row in ir.domains.forbidden)
    for first, size in zip(ir.domains.first.tolist(), ir.domains.sizes.tolist(), strict=True):
        yield _Sum(tuple((1, boolean) for boolean in range(first, first + size)), (), 1, 1)
    for row in ir.linear_rows():
        bounds = (None if row.lower == row.least else row.lower), (None if row.upper == row.most else row.upper)
        yield _Sum(tuple(row.booleans), tuple(row.integers), *bounds, row.enforcer)
    atoms = ir.differences
    for boolean, x, y, bound in np.array([atoms.booleans, atoms.x, atoms.y, atoms.bounds]).T.tolist():
        yield _Sum((), ((1, x), (-1, y)), None, bound, boolean)
        yield _Sum((), ((1, x), (-1, y)), bound + 1, None, -boolean)


def _built(system: _System) -> IR:
    """With only the variables that are still used, in their old order."""
    ir, sums = Builder(), [row for row in system.rows if isinstance(row, _Sum)]
    used = {abs(literal) for row in system.rows if not isinstance(row, _Sum) for literal in row}
    used |= {boolean for row in sums for _, boolean in row.literals} | {abs(row.when) for row in sums if row.when}
    literals = {old: ir.boolean() for old in sorted(used)}
    literals |= {-old: -new for old, new in literals.items()} | {0: 0}
    integers = {x: ir.integer(*system.ranges[x]) for x in sorted({x for row in sums for _, x in row.integers})}
    for row in system.rows:
        if isinstance(row, _Sum):
            ir.linear(
                literals=[(weight, literals[boolean]) for weight, boolean in row.literals],
                integers=[(weight, integers[x]) for weight, x in row.integers],
                at_least=row.at_least,
                at_most=row.at_most,
                when=literals[row.when],
            )
        else:
            ir.clause(literals[literal] for literal in row)
    return ir.build()


def _simpler(system: _System) -> Iterator[_System]:
    rows, ranges = system
    for place, row in enumerate(rows):
        yield from (_System([*rows[:place], simpler, *rows[place + 1 :]], ranges) for simpler in _simpler_rows(row))
    for x in sorted({x for row in rows if isinstance(row, _Sum) for _, x in row.integers}):
        lower, upper = ranges[x]
        narrower = [(one, upper) for one in nearer_to_zero(lower)] + [(lower, one) for one in nearer_to_zero(upper)]
        yield from (_System(rows, [*ranges[:x], ends, *ranges[x + 1 :]]) for ends in narrower if ends[0] <= ends[1])


def _simpler_rows(row: Clause | _Sum) -> Iterator[Clause | _Sum]:
    if not isinstance(row, _Sum):
        yield from (row[:at] + row[at + 1 :] for at in range(len(row)))
        return
    yield from (row._replace(literals=terms) for terms in _simpler_terms(row.literals))
    yield from (row._replace(integers=terms) for terms in _simpler_terms(row.integers))
    for place, (weight, _) in enumerate(row.literals):  # The Boolean is taken to be true.
        at_least, at_most = (None if bound is None else bound - weight for bound in (row.at_least, row.at_most))
        yield _Sum(row.literals[:place] + row.literals[place + 1 :], row.integers, at_least, at_most, row.when)
    if row.when:
        yield row._replace(when=0)
    if row.at_least is not None and row.at_most is not None:
        yield from (row._replace(at_least=None), row._replace(at_most=None))
    if row.at_least == row.at_most:
        yield from (row._replace(at_least=one, at_most=one) for one in nearer_to_zero(row.at_most or 0))
    else:
        yield from (row._replace(at_least=one) for one in nearer_to_zero(row.at_least or 0))
        yield from (row._replace(at_most=one) for one in nearer_to_zero(row.at_most or 0))


def _simpler_terms(terms: Terms) -> Iterator[Terms]:
    for place, (weight, variable) in enumerate(terms):
        for smaller in nearer_to_zero(weight):
            yield (*terms[:place], *[(smaller, variable)] * bool(smaller), *terms[place + 1 :])
