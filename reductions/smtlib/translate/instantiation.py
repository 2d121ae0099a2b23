"""Ground instances for the functions and unguarded selectors that stand under quantifiers.

`f(t)` becomes `ite(t = g, f(g), f(t))` for ground terms `g` that `t` is likely to be. That keeps the meaning whichever
terms are chosen, and where `t` is always among them, only ground applications are left to matter.
"""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from itertools import islice, product

from reductions.smtlib.model import Check, Sort, Table, free_variables
from reductions.smtlib.translate.expansion import few_values

MAX_INSTANCES = 64
MAX_ROUNDS = 8


def with_instances(check: Check, loose: Sequence[int]) -> Check:
    table, wanted = Table(check.terms), set(loose)
    candidates = _Candidates(check, table)
    moved: list[int] = []
    for place, (operator, sort, operands, name) in enumerate(check.terms):
        own = [moved[operand] for operand in operands]
        result = table.over(place, own)
        for instance in reversed(candidates.arguments(place)) if place in wanted else ():
            pairs = [pair for pair in zip(own, instance, strict=True) if pair[0] != pair[1]]
            equations = [table.formula("=", *pair) for pair in pairs]
            same = equations[0] if len(equations) == 1 else table.formula("and", *equations)
            result = table.add("ite", sort, (same, table.add(operator, sort, instance, name), result))
        moved.append(result)
    return check.asserting(table.terms, [moved[place] for place in check.assertions])


class _Candidates:
    """For each term with a variable, the ground terms that the equations of the check could make it."""

    def __init__(self, check: Check, table: Table) -> None:
        self._check, self._table = check, table
        self._few = few_values(check, table)
        self._free = free_variables(check.terms)
        self._found: dict[int, dict[int, None]] = defaultdict(dict)
        self._ground: dict[tuple[str, str, Sort], list[tuple[int, ...]]] = defaultdict(list)
        for place, (operator, _, operands, name) in enumerate(check.terms):
            if operator in ("select", "apply") and not self._free[place]:
                self._ground[operator, name, check.terms[operands[0]].sort].append(operands)
        for _ in range(min(MAX_ROUNDS, 1 + sum(term.operator == "variable" for term in check.terms))):
            for place in range(len(check.terms)):
                if self._free[place]:
                    self._spread(place)

    def arguments(self, place: int) -> list[tuple[int, ...]]:
        """For an application: what equations offer, each of few values, and what it is applied to elsewhere."""
        check, terms = self._check, self._table.terms
        operator, _, operands, name = terms[place]
        subject = terms[operands[0]].sort

        def options(operand: int) -> list[int]:
            few = self._few[terms[operand].sort][:MAX_INSTANCES]
            return list(dict.fromkeys([*self._of(operand), *(few if self._free[operand] else ())]))

        found = [*islice(product(*map(options, operands)), MAX_INSTANCES), *self._ground[operator, name, subject]]
        if operator == "select":
            own = "construct", check.owners[subject, name][0]
            found = [one for one in found if (terms[one[0]].operator, terms[one[0]].name) != own]
        return list(dict.fromkeys(found))[: 2 * MAX_INSTANCES]

    def _of(self, place: int) -> list[int]:
        return list(self._found[place]) if self._free[place] else [place]

    def _spread(self, place: int) -> None:
        """Across an equation, up from a term's operands, and down to the fields of a constructor."""
        table = self._table
        operator, sort, operands, name = table.terms[place]
        if operator == "=":
            for one, other in (operands, operands[::-1]):
                self._offer(one, self._of(other))
        elif operator == "ite":
            self._offer(place, (*self._of(operands[1]), *self._of(operands[2])))
        elif operator in ("construct", "select", "apply"):
            self._offer(place, (table.over(place, below) for below in product(*map(self._of, operands))))
        for whole in self._of(place) if operator == "construct" else ():
            for index, (selector, inner) in enumerate(self._check.datatypes[sort][name].items()):
                if table.terms[whole].operator != "construct":
                    self._offer(operands[index], [table.add("select", inner, [whole], selector)])
                elif table.terms[whole].name == name:
                    self._offer(operands[index], [table.terms[whole].operands[index]])

    def _offer(self, place: int, ground: Iterable[int]) -> None:
        found = self._found[place]
        for one in ground if self._free[place] else ():
            if len(found) >= MAX_INSTANCES:
                break
            found[one] = None
