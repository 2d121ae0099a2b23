"""Which of the two fragments a check is in, or what keeps it out of both."""

from collections.abc import Sequence

from reductions.common.union_find import Partition
from reductions.errors import quoted
from reductions.smtlib.model import INT, QUANTIFIERS, Check, DatatypeCheck, SetCheck, Table, Term
from reductions.smtlib.parser.declarations import pieces
from reductions.smtlib.parser.sexpr import outside

ARITHMETIC = ("+", "*", "<=", "set.card")


def classified(table: Table, used: Sequence[int], check: Check) -> type[Check]:
    """Only the terms in `used` and their sorts count. `check` has the declarations."""
    terms, lines = table.terms, table.lines
    sorts = {terms[place].sort: place for place in reversed(used)}
    with_sets = [place for sort, place in sorts.items() if any(piece.kind == "set" for piece in pieces(sort))]
    counting = [place for place in used if terms[place].operator in ARITHMETIC]
    for sort, place in sorts.items():
        if sort in check.datatypes and any(inner.kind == "set" for inner in check.closure([sort])):
            raise outside(f"the datatype {sort}, which holds a Set,", lines[place])
    if not with_sets and not counting:
        return DatatypeCheck
    first = (with_sets or counting)[0]
    what = "a Set" if with_sets else f"arithmetic ({terms[first].operator})"
    for place in used:
        operator, _, _, name = terms[place]
        if operator in (*QUANTIFIERS, "apply"):
            raise outside(f"{f'the function {quoted(name)}' if name else operator} together with {what}", lines[place])
    for sort in check.closure(sorts):
        if sort in check.datatypes and check.inside(sort):
            raise outside(f"{what} together with the datatype {sort}, which is no enumeration,", lines[first])
    numbers = counted(terms, used)
    for place in used:
        if terms[place].operator in ("set.member", "set.singleton") and terms[place].operands[0] in numbers:
            raise outside(
                f"an integer used both in arithmetic and as an element ({terms[place].operator})", lines[place]
            )
    return SetCheck


def counted(terms: Sequence[Term], used: Sequence[int]) -> set[int]:
    """The integer terms in arithmetic, and those that are compared with them. A numeral may serve anywhere."""
    unknowns = {place for place in used if terms[place].sort == INT and terms[place].operator != "numeral"}
    classes, arithmetic = Partition(), -1
    for place in used:
        operator, _, operands, _ = terms[place]
        tied = unknowns.intersection((place, *operands)) if operator in ("=", "ite", *ARITHMETIC) else ()
        for one in tied:
            classes.join(arithmetic if operator in ARITHMETIC else min(tied), one)
    return {place for place in unknowns if classes.root(place) == classes.root(arithmetic)}
