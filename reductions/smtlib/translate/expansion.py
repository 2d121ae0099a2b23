"""Quantifiers over sorts with few values, expanded into conjunctions and disjunctions."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import product
from math import prod

from reductions.smtlib.model import BOOL, QUANTIFIERS, Check, Sort, Table, free_variables

MAX_VALUES = 1000
MAX_EXPANDED = 200_000


def few_values(check: Check, table: Table) -> dict[Sort, list[int]]:
    """As ground terms, the values of those constructors that have few. Of a small finite sort these are all."""
    found = defaultdict(list, {BOOL: [table.formula("or"), table.formula("and")]})
    for sort in dict.fromkeys([*check.finite, *check.datatypes]):
        for name, fields in check.datatypes.get(sort, {}).items():
            if prod(check.finite.get(inner, MAX_VALUES + 1) for inner in fields.values()) <= MAX_VALUES:
                choices = product(*(found[inner] for inner in fields.values()))
                found[sort] += (table.add("construct", sort, below, name) for below in choices)
    return found


def is_expandable(check: Check) -> bool:
    sizes = {p: check.finite.get(t.sort, MAX_VALUES + 1) for p, t in enumerate(check.terms) if t.operator == "variable"}
    if any(size > MAX_VALUES for size in sizes.values()):
        return False
    scopes = [*free_variables(check.terms)] if sizes else []
    scopes += [scopes[p].union(t.operands[:-1]) for p, t in enumerate(check.terms) if t.operator in QUANTIFIERS]
    return sum(prod(map(sizes.__getitem__, scope)) for scope in scopes if scope) <= MAX_EXPANDED


def expanded(check: Check) -> Check:
    if not any(term.operator == "variable" for term in check.terms):
        return check
    table, scopes = Table(), [sorted(free) for free in free_variables(check.terms)]
    values = few_values(check, table)
    copies: list[dict[tuple[int, ...], int]] = []

    def bindings(variables: Sequence[int]) -> Iterator[dict[int, int]]:
        choices = product(*(values[check.terms[one].sort] for one in variables))
        return (dict(zip(variables, choice, strict=True)) for choice in choices)

    def copy(place: int, binding: dict[int, int]) -> int:
        return copies[place][tuple(binding[one] for one in scopes[place])]

    for place, (operator, sort, operands, name) in enumerate(check.terms):
        copies.append({})
        for binding in bindings(scopes[place]):
            if operator == "variable":
                result = binding[place]
            elif operator in QUANTIFIERS:
                cases = [copy(operands[-1], binding | inner) for inner in bindings(operands[:-1])]
                result = table.formula("and" if operator == "forall" else "or", *cases)
            else:
                result = table.add(operator, sort, [copy(one, binding) for one in operands], name)
            copies[place][tuple(binding.values())] = result
    return check.asserting(table.terms, [copy(place, {}) for place in check.assertions])
