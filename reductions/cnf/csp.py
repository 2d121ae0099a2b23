"""A CSP with the constraints of XCSP3's core, and the changes to it that testing needs."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from itertools import count, islice
from typing import ClassVar, NamedTuple, TypeVar

import numpy as np

from reductions.common.seeded import Seeded
from reductions.contract import Instance, Part
from reductions.ir import Ints

T = TypeVar("T")
Value = int | str
ANY = -1
"""In a row of a table, any value of the variable."""


class Variable(NamedTuple):
    place: int


Leaf = Variable | Value | range
Term = tuple[Leaf, ...]
"""An expression as it is written, less its commas: `("add(", x, 1, ")")`. Being flat, it needs no recursion."""


def fold(term: Term, leaf: Callable[[Leaf], T], apply: Callable[[str, list[T]], T]) -> T:
    """The value of a term, from those of its leaves upward."""
    calls: list[tuple[str, list[T]]] = [("", [])]
    for token in term:
        if token == ")":
            value = apply(*calls.pop())
            calls[-1][1].append(value)
        elif isinstance(token, str) and token.endswith("("):
            calls.append((token[:-1], []))
        else:
            calls[-1][1].append(leaf(token))
    return calls[0][1][0]


def tested(term: Term, condition: Term) -> Term:
    """A condition such as `(le,5)` is held as a call that lacks its first operand. This puts one in."""
    return (condition[0], *term, *condition[1:])


@dataclass(frozen=True, eq=False)
class Table:
    """The tuples that are allowed (`supports`) or forbidden. Each entry is a place in its variable's domain."""

    scope: tuple[int, ...]
    rows: Ints
    supports: bool
    line: int | None = None

    def renamed(self, moved: Mapping[int, int]) -> "Table":
        return replace(self, scope=tuple(moved[x] for x in self.scope))


@dataclass(frozen=True, eq=False)
class Constraint:
    """Any other constraint, by the tag of its element.

    `slots` has the rows of terms of each child element: one row for each `<list>`, and one for each tuple of a
    `<matrix>`. A `<value>` is held as a `condition`. `attributes` are those of the children.
    """

    tag: str
    slots: Mapping[str, Sequence[Sequence[Term]]]
    attributes: Mapping[str, Value] = field(default_factory=dict)
    line: int | None = None

    def terms(self, slot: str) -> list[Term]:
        return [term for row in self.slots.get(slot, ()) for term in row]

    @property
    def scope(self) -> list[int]:
        return [x.place for slot in self.slots for term in self.terms(slot) for x in term if isinstance(x, Variable)]

    @property
    def starts(self) -> list[int]:
        """Of an `element`: the first value of each index."""
        names = ("startRowIndex", "startColIndex") if "matrix" in self.slots else ("startIndex",)
        return [int(self.attributes.get(name, 0)) for name in names]

    def renamed(self, moved: Mapping[int, int]) -> "Constraint":
        def term(old: Term) -> Term:
            return tuple(Variable(moved[x.place]) if isinstance(x, Variable) else x for x in old)

        return replace(self, slots={slot: [[*map(term, row)] for row in rows] for slot, rows in self.slots.items()})


@dataclass(frozen=True, eq=False)
class Csp(Instance):
    """A model gives each variable a place in its domain."""

    problem: ClassVar[str] = "csp"
    names: tuple[str, ...]
    domains: tuple[tuple[Value, ...], ...]
    constraints: tuple[Table | Constraint, ...]

    def __repr__(self) -> str:
        return f"<CSP with {len(self.names)} variables and {len(self.constraints)} constraints>"

    @property
    def tables(self) -> tuple[Table, ...]:
        return tuple(table for table in self.constraints if isinstance(table, Table))

    def tuples(self, table: Table, most: int | None = None) -> str:
        """A table's first tuples, as XCSP3 writes them."""
        domains = [self.domains[x] for x in table.scope]
        if len(domains) == 1:
            places = range(len(domains[0])) if ANY in table.rows else table.rows[:, 0].tolist()
            return " ".join(str(domains[0][place]) for place in places[:most])
        rows = (zip(domains, row, strict=True) for row in table.rows[:most].tolist())
        return "".join(f"({','.join('*' if at == ANY else str(domain[at]) for domain, at in row)})" for row in rows)

    def children(self, constraint: Constraint) -> Iterator[tuple[str, str]]:
        """The tag and the text of each child element, as XCSP3 writes them."""
        for slot, rows in constraint.slots.items():
            texts = [[spelled(term, self.names) for term in row] for row in rows]
            if slot == "condition":
                operator, operand = texts[0][0][:-1].split("(", 1)
                operand = f"{{{operand[4:-1]}}}" if operand.startswith("set(") else operand
                plain = constraint.tag == "element" and operator == "eq"
                yield ("value", operand) if plain else (slot, f"({operator},{operand})")
            elif slot == "matrix" or (slot == "except" and len(constraint.slots.get("list", ())) > 1):
                yield slot, "".join(f"({','.join(row)})" for row in texts)
            else:
                yield from ((slot, " ".join(row)) for row in texts)


def spelled(term: Term, names: Sequence[str]) -> str:
    words = (
        names[x.place] if isinstance(x, Variable) else f"{x[0]}..{x[-1]}" if isinstance(x, range) else str(x)
        for x in term
    )
    return ",".join(words).replace("(,", "(").replace(",)", ")")


def parts(csp: Csp) -> Sequence[Part]:
    def text(constraint: Table | Constraint, most: int = 12) -> str:
        if isinstance(constraint, Table):
            words = [*(csp.names[x] for x in constraint.scope), "supports" if constraint.supports else "conflicts"]
            return " ".join([*words, csp.tuples(constraint, most) + "…" * (len(constraint.rows) > most)]).rstrip()
        words = [own if tag in ("list", "function") else f"{tag} {own}" for tag, own in csp.children(constraint)]
        whole = ", ".join(words) if constraint.tag == "intension" else f"{constraint.tag} {', '.join(words)}"
        return whole if len(whole) <= 400 else f"{whole[:300]} … {whole[-90:]}"

    return [Part(constraint.line, text(constraint)) for constraint in csp.constraints]


def restrict(csp: Csp, places: Sequence[int]) -> Csp:
    return replace(csp, constraints=tuple(csp.constraints[place] for place in places), expected=None)


def disguise(csp: Csp, seeded: Seeded) -> Csp:
    """Rename and reorder the variables, and reorder the constraints and the scopes of tables."""
    order = seeded.shuffled(range(len(csp.names)))
    moved = {old: new for new, old in enumerate(order)}
    constraints = []
    for constraint in seeded.shuffled(csp.constraints):
        if isinstance(table := constraint, Table):
            columns = seeded.shuffled(range(len(table.scope)))
            constraint = Table(tuple(table.scope[at] for at in columns), table.rows[:, columns], table.supports)
        constraints.append(replace(constraint.renamed(moved), line=None))
    symbols = {value for domain in csp.domains for value in domain if isinstance(value, str)}
    names = tuple(islice((name for x in count() if (name := f"v{x}") not in symbols), len(order)))
    return replace(csp, names=names, domains=tuple(csp.domains[x] for x in order), constraints=tuple(constraints))


def simplify(csp: Csp) -> Iterator[Csp]:
    """The CSP without its unconstrained variables, and with one tuple less."""
    needed = {x for constraint in csp.constraints for x in constraint.scope}
    if len(csp.tables) < len(csp.constraints):  # An expression may name a symbol of any domain.
        needed.update(x for x, domain in enumerate(csp.domains) if domain and isinstance(domain[0], str))
    used = sorted(needed)
    if len(used) < len(csp.names):
        moved = {old: new for new, old in enumerate(used)}
        renamed = tuple(constraint.renamed(moved) for constraint in csp.constraints)
        yield Csp(tuple(csp.names[x] for x in used), tuple(csp.domains[x] for x in used), renamed, name=csp.name)
    for place, table in enumerate(csp.constraints):
        if isinstance(table, Table):
            before, after = csp.constraints[:place], csp.constraints[place + 1 :]
            for row in range(len(table.rows)):
                smaller = replace(table, rows=np.delete(table.rows, row, axis=0))
                yield replace(csp, constraints=(*before, smaller, *after), expected=None)
