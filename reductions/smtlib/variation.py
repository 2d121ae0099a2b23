"""Checks near a given one, for differential testing."""

from collections.abc import Iterator
from dataclasses import replace

from reductions.common.seeded import Seeded
from reductions.smtlib.model import BOOL, QUANTIFIERS, Check, Table


def disguise(check: Check, seeded: Seeded) -> Check:
    """Reorder the assertions, the constructors, and the operands of whatever is commutative."""
    table, moved = Table(), list[int]()
    for operator, sort, operands, name in check.terms:
        commutes = operator in ("and", "or", "=", "+", "set.union", "set.inter")
        below = [moved[one] for one in operands]
        moved.append(table.add(operator, sort, seeded.shuffled(below) if commutes else below, name))
    order = seeded.shuffled(range(len(check.assertions)))
    datatypes = {sort: dict(seeded.shuffled(own.items())) for sort, own in check.datatypes.items()}
    reordered = replace(check, sources=[check.sources[place] for place in order], datatypes=datatypes)
    return reordered.asserting(table.terms, [moved[check.assertions[place]] for place in order])


def simplify(check: Check) -> Iterator[Check]:
    """Put an operand of the same sort in the place of a term, from the top down."""
    for place, term in reversed(list(enumerate(check.terms))):
        for operand in () if term.operator in QUANTIFIERS else dict.fromkeys(term.operands):
            if check.terms[operand].sort == term.sort and (term.sort == BOOL or term.operator != "*"):
                table = Table(check.terms)
                assertions = [table.substituted(root, {place: operand}) for root in check.assertions]
                yield replace(check, expected=None).asserting(table.terms, assertions)
