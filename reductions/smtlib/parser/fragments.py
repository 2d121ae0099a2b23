"""Which of the two fragments a check is in, or what keeps it out of both."""

from collections.abc import Iterator, Sequence

from reductions.smtlib.model import (
    BOOL,
    INT,
    QUANTIFIERS,
    Check,
    DatatypeCheck,
    Datatypes,
    SetCheck,
    Table,
    Term,
    field_sorts,
)
from reductions.smtlib.parser.declarations import pieces
from reductions.smtlib.parser.sexpr import outside

ARITHMETIC = ("+", "*", "<=", "set.card")


def classified(table: Table, used: Sequence[int], datatypes: Datatypes) -> type[Check]:
    terms, lines = table.terms, table.lines
    sorts = {terms[place].sort: place for place in reversed(used)}
    with_sets = [place for sort, place in sorts.items() if any(piece.kind == "set" for piece in pieces(sort))]
    counting = [place for place in used if terms[place].operator in ARITHMETIC]
    if any(inner.kind == "set" for inner in field_sorts(datatypes)):
        raise outside("a datatype with a field of sort Set", None)
    if not with_sets and not counting:
        return DatatypeCheck
    first = (with_sets or counting)[0]
    what = "a Set" if with_sets else f"arithmetic ({terms[first].operator})"
    for place in used:
        if terms[place].operator in QUANTIFIERS:
            raise outside(f"{terms[place].operator} together with {what}", lines[place])
    for sort, place in sorts.items():
        if datatype := next((piece for piece in pieces(sort) if piece in datatypes), None):
            raise outside(f"{what} together with the datatype {datatype}", lines[first])
        if sort.kind == "set" and BOOL in pieces(sort):
            raise outside(f"the sort {sort}, whose elements are finitely many,", lines[place])
    numbers = counted(terms, used)
    for place in used:
        if terms[place].operator in ("set.member", "set.singleton") and terms[place].operands[0] in numbers:
            raise outside(
                f"an integer used both in arithmetic and as an element ({terms[place].operator})", lines[place]
            )
    return SetCheck


def counted(terms: Sequence[Term], used: Sequence[int]) -> set[int]:
    """The integer terms in arithmetic, and those that are compared with them. A numeral may serve anywhere."""
    links: dict[int, list[int]] = {}
    for place in used:
        tied = [
            one for one in _tied(terms[place], place) if terms[one].sort == INT and terms[one].operator != "numeral"
        ]
        for one in tied[1:]:
            links.setdefault(one, []).append(tied[0])
            links.setdefault(tied[0], []).append(one)
    arithmetic = [place for place in used if terms[place].operator in ARITHMETIC]
    waiting = [one for place in arithmetic for one in (place, *terms[place].operands) if terms[one].sort == INT]
    found = {one for one in waiting if terms[one].operator != "numeral"}
    for place in waiting:
        fresh = set(links.get(place, ())) - found
        found |= fresh
        waiting += fresh
    return found


def _tied(term: Term, place: int) -> Iterator[int]:
    if term.operator == "=":
        yield from term.operands
    elif term.operator == "ite":
        yield from (place, *term.operands[1:])
