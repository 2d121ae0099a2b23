"""Which selectors may meet a value of another constructor, in a way that could matter."""

from functools import cache

from reductions.smtlib.model import QUANTIFIERS, Check, free_variables

MAX_TRACKED = 64
"""Past this many open selectors or known subjects, a term gives up on them, so the analysis stays linear."""

Excluded = dict[int, frozenset[str]]
"""For a term, the constructors that it cannot have."""
Open = dict[int, frozenset[str]]
"""For a selector's application, the wrong constructors that its argument may still have."""


def unguarded(check: Check) -> set[int]:
    """The places of those applications. Testers and equations guard, through `and`, `or`, `not` and `ite`."""
    if not any(term.operator == "select" for term in check.terms):
        return set()
    terms, free = check.terms, free_variables(check.terms)
    found: set[int] = set()
    opens: list[Open] = []
    if_true: list[Excluded] = []
    if_false: list[Excluded] = []

    def under(still: Open, excluded: Excluded) -> Open:
        left = ((place, wrong - excluded.get(terms[place].operands[0], set())) for place, wrong in still.items())
        return {place: wrong for place, wrong in left if wrong}

    @cache
    def others(subject: int, constructor: str) -> frozenset[str]:
        return frozenset(check.datatypes[terms[subject].sort]) - {constructor}

    for place, (operator, _, operands, name) in enumerate(terms):
        if not operands:
            for table in (opens, if_true, if_false):
                table.append({})
            continue
        true: Excluded = {}
        false: Excluded = {}
        below = [opens[operand] for operand in operands]
        if operator == "select":
            if wrong := others(operands[0], check.owners[terms[operands[0]].sort, name][0]):
                below.append({place: wrong})
        elif operator == "test":
            true, false = {operands[0]: others(operands[0], name)}, {operands[0]: frozenset([name])}
        elif operator == "=":
            for subject, other in (operands, operands[::-1]):
                if terms[other].operator == "construct" and not opens[other]:
                    true[subject] = others(subject, terms[other].name)
                    if not terms[other].operands:
                        false[subject] = frozenset([terms[other].name])
        elif operator == "not":
            true, false = if_false[operands[0]], if_true[operands[0]]
        elif operator == "and":
            true = _joined([if_true[operand] for operand in operands])
            below = [under(one, true) for one in below]
        elif operator == "or":
            false = _joined([if_false[operand] for operand in operands])
            below = [under(one, false) for one in below]
        elif operator == "ite":
            below[1:] = under(below[1], if_true[operands[0]]), under(below[2], if_false[operands[0]])
        still = below[0] if len(below) == 1 else _joined(below)
        if operator in QUANTIFIERS:  # No tester outside can speak of this quantifier's variables.
            found.update(one for one in still if not free[one].isdisjoint(operands[:-1]))
        if len(still) > MAX_TRACKED:
            found.update(still)
        for table, entry in ((opens, still), (if_true, true), (if_false, false)):
            table.append(entry if len(entry) <= MAX_TRACKED else {})
    everywhere = _joined([if_true[place] for place in check.assertions])
    return found.union(*(under(opens[place], everywhere) for place in check.assertions))


def _joined(tables: list[Excluded]) -> Excluded:
    joined: Excluded = {}
    for table in tables:
        for place, constructors in table.items():
            joined[place] = joined.get(place, constructors) | constructors
    return joined
