"""Checks near a given one, for differential testing."""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from itertools import chain, count
from typing import TypeVar

from reductions.common.numbers import nearer_to_zero
from reductions.common.seeded import Seeded
from reductions.smtlib.model import BOOL, INT, QUANTIFIERS, Check, Sort, Table

T = TypeVar("T")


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
    """Drop unused declarations, simplify one term, from the top down, cut the signature, and lastly shorten the names.

    A candidate may leave the supported fragments, so a shrinker has to read it back.
    """
    check = replace(check, expected=None)
    used = {term.name for term in check.terms if term.operator in ("constant", "apply")}
    unused = [name for name in (*check.constants, *check.functions) if name not in used]
    for gone in dict.fromkeys([tuple(unused), *((name,) for name in unused)]) if unused else ():
        yield replace(check, constants=_without(check.constants, *gone), functions=_without(check.functions, *gone))
    for place in reversed(range(len(check.terms))):
        table = Table(check.terms)
        for simpler in dict.fromkeys(_simpler(check, table, place)):
            assertions = [table.substituted(root, {place: simpler}) for root in check.assertions]
            yield _declaring(check.asserting(table.terms, assertions))
    yield from _smaller_signatures(check)
    yield from _shorter_names(check)


def _simpler(check: Check, table: Table, place: int) -> Iterator[int]:
    """Terms that can stand for the one at `place`. They are added to the table."""
    terms = check.terms
    operator, sort, operands, name = terms[place]
    if operator == "numeral":
        yield from (table.add(operator, sort, name=str(value)) for value in nearer_to_zero(int(name)))
    if operator == "constant":
        yield from (other for other in range(place) if terms[other][:2] == (operator, sort))
    if sort == BOOL and (operands or operator == "constant"):
        yield from (table.formula("and"), table.formula("or"))
    if sort == INT and (operands or operator == "constant"):
        yield from (table.add("numeral", sort, name=value) for value in "01")
    if not operands:
        return
    if operator in QUANTIFIERS:
        *variables, body = operands
        for variable in variables:
            opened = table.substituted(body, {variable: _fresh(check, table, terms[variable].sort)})
            rest = [one for one in variables if one != variable]
            yield table.over(place, [*rest, opened]) if rest else opened
        return
    deeper = [one for inner in operands if terms[inner].operator not in QUANTIFIERS for one in terms[inner].operands]
    yield from (one for one in (*operands, *deeper) if terms[one].sort == sort)
    for gone in range(len(operands)) if operator in ("and", "or", "+") and len(operands) > 2 else ():
        yield table.over(place, operands[:gone] + operands[gone + 1 :])
    if sort not in (BOOL, INT):
        yield from (other for other, term in enumerate(terms) if term[:2] == ("constant", sort))
        yield _fresh(check, table, sort)


def _fresh(check: Check, table: Table, sort: Sort) -> int:
    return table.add("constant", sort, name=next(name for name in _short_names() if name not in check.constants))


def _declaring(check: Check) -> Check:
    used = {term.name: term.sort for term in check.terms if term.operator == "constant"}
    return replace(check, constants={**check.constants, **used})


def _smaller_signatures(check: Check) -> Iterator[Check]:
    """Without a constructor that is never named, or a field that is never selected."""
    named = {term.name for term in check.terms if term.operator in ("construct", "test", "select")}
    for sort in filter(check.datatypes.__contains__, check.sorts):
        own = check.datatypes[sort]
        for constructor, fields in own.items():
            if len(own) > 1 and named.isdisjoint([constructor, *fields]):
                yield replace(check, datatypes={**check.datatypes, sort: _without(own, constructor)})
            for at, selector in enumerate(fields):
                if selector not in named:
                    terms = [
                        term._replace(operands=term.operands[:at] + term.operands[at + 1 :])
                        if (term.operator, term.sort, term.name) == ("construct", sort, constructor)
                        else term
                        for term in check.terms
                    ]
                    datatypes = {**check.datatypes, sort: {**own, constructor: _without(fields, selector)}}
                    yield replace(check, datatypes=datatypes).asserting(terms, check.assertions)


def _without(entries: Mapping[str, T], *gone: str) -> dict[str, T]:
    return {name: entry for name, entry in entries.items() if name not in gone}


def _shorter_names(check: Check) -> Iterator[Check]:
    datatypes = {sort: check.datatypes[sort] for sort in check.sorts if sort in check.datatypes}
    symbols = [name for own in datatypes.values() for one, fields in own.items() for name in (one, *fields)]
    short = dict(zip(dict.fromkeys([*check.constants, *symbols]), _short_names(), strict=False))
    if len("".join(short.values())) < len("".join(short)):
        naming = ("constant", "construct", "test", "select")
        yield replace(
            check,
            terms=[term._replace(name=short[term.name]) if term.operator in naming else term for term in check.terms],
            constants={short[name]: sort for name, sort in check.constants.items()},
            datatypes={
                sort: {short[one]: {short[name]: fields[name] for name in fields} for one, fields in own.items()}
                for sort, own in datatypes.items()
            },
        )


def _short_names() -> Iterator[str]:
    return chain("abcdefghijklmnopqrs", map("k{}".format, count()))
