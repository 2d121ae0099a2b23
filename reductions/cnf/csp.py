"""A CSP in extension, and the changes to it that testing needs."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import ClassVar

import numpy as np

from reductions.common.seeded import Seeded
from reductions.contract import Instance, Part
from reductions.ir import Ints

Value = int | str
ANY = -1
"""In a row of a table, any value of the variable."""


@dataclass(frozen=True, eq=False)
class Table:
    """The tuples that are allowed (`supports`) or forbidden. Each entry is a place in its variable's domain."""

    scope: tuple[int, ...]
    rows: Ints
    supports: bool
    line: int | None = None


@dataclass(frozen=True, eq=False)
class Csp(Instance):
    """A model gives each variable a place in its domain."""

    problem: ClassVar[str] = "csp"
    names: tuple[str, ...]
    domains: tuple[tuple[Value, ...], ...]
    tables: tuple[Table, ...]

    def __repr__(self) -> str:
        return f"<CSP with {len(self.names)} variables and {len(self.tables)} constraints>"

    def tuples(self, table: Table, most: int | None = None) -> str:
        """A table's first tuples, as XCSP3 writes them."""
        domains = [self.domains[x] for x in table.scope]
        if len(domains) == 1:
            places = range(len(domains[0])) if ANY in table.rows else table.rows[:, 0].tolist()
            return " ".join(str(domains[0][place]) for place in places[:most])
        rows = (zip(domains, row, strict=True) for row in table.rows[:most].tolist())
        return "".join(f"({','.join('*' if at == ANY else str(domain[at]) for domain, at in row)})" for row in rows)


def parts(csp: Csp) -> Sequence[Part]:
    def text(table: Table, most: int = 12) -> str:
        words = [*(csp.names[x] for x in table.scope), "supports" if table.supports else "conflicts"]
        return " ".join([*words, csp.tuples(table, most) + "…" * (len(table.rows) > most)]).rstrip()

    return [Part(table.line, text(table)) for table in csp.tables]


def restrict(csp: Csp, places: Sequence[int]) -> Csp:
    return replace(csp, tables=tuple(csp.tables[place] for place in places), expected=None)


def disguise(csp: Csp, seeded: Seeded) -> Csp:
    """Rename and reorder the variables, and reorder the constraints and their scopes."""
    order = seeded.shuffled(range(len(csp.names)))
    moved = {old: new for new, old in enumerate(order)}
    tables = []
    for table in seeded.shuffled(csp.tables):
        columns = seeded.shuffled(range(len(table.scope)))
        tables.append(Table(tuple(moved[table.scope[at]] for at in columns), table.rows[:, columns], table.supports))
    names = tuple(f"v{x}" for x in range(len(order)))
    return replace(csp, names=names, domains=tuple(csp.domains[x] for x in order), tables=tuple(tables))


def simplify(csp: Csp) -> Iterator[Csp]:
    """The CSP without its unconstrained variables, and with one tuple less."""
    used = sorted({x for table in csp.tables for x in table.scope})
    if len(used) < len(csp.names):
        moved = {old: new for new, old in enumerate(used)}
        tables = tuple(replace(table, scope=tuple(moved[x] for x in table.scope)) for table in csp.tables)
        yield Csp(tuple(csp.names[x] for x in used), tuple(csp.domains[x] for x in used), tables, name=csp.name)
    for place, table in enumerate(csp.tables):
        for row in range(len(table.rows)):
            smaller = replace(table, rows=np.delete(table.rows, row, axis=0))
            yield replace(csp, tables=(*csp.tables[:place], smaller, *csp.tables[place + 1 :]), expected=None)
