"""Skolemisation: outermost existential variables become constants, so that selectors on them are ground."""

from collections import defaultdict
from collections.abc import Mapping
from typing import TypeVar

from reductions.recursion import Recursive, unwind
from reductions.smtlib.model import BOOL, QUANTIFIERS, Check, Table

T = TypeVar("T")


def witnesses(constants: Mapping[str, T]) -> list[dict[int, T]]:
    """For each block of variables that became constants, their values by the variables' places."""
    blocks: dict[str, dict[int, T]] = defaultdict(dict)
    for name, value in constants.items():
        block, _, place = name.rpartition("|")
        if block:
            blocks[block][int(place)] = value
    return list(blocks.values())


def skolemised(check: Check) -> Check:
    """The new constants have names with a bar in them, which no script can write."""
    if not any(term.operator in QUANTIFIERS for term in check.terms):
        return check
    table = Table(check.terms)
    done: dict[tuple[int, bool], int] = {}

    def stripped(place: int, positive: bool) -> Recursive[int]:
        if (place, positive) not in done:
            operator, sort, operands, _ = table.terms[place]
            result, weakest = place, "exists" if positive else "forall"
            if operator == weakest:
                variables = []
                while table.terms[result].operator == weakest:
                    *bound, result = table.terms[result].operands
                    variables += bound
                fresh = f"|{len(table.terms)}|"
                constants = {v: table.add("constant", table.terms[v].sort, name=f"{fresh}{v}") for v in variables}
                result = yield stripped(table.substituted(result, constants), positive)
            elif operator in ("not", "and", "or") or (operator == "ite" and sort == BOOL):
                kept = list(operands[:1] if operator == "ite" else ())
                for operand in operands[len(kept) :]:
                    kept.append((yield stripped(operand, positive != (operator == "not"))))
                result = table.over(place, kept)
            done[place, positive] = result
        return done[place, positive]

    assertions = [unwind(stripped(place, True)) for place in check.assertions]
    return check.asserting(table.terms, assertions)
