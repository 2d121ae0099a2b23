"""Formulas in the few forms that the solver works on (Dao's section 4.1.2), with each call resolved."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Literal

from reductions.recursion import Recursive, unwind
from reductions.trees.language.definitions import Definitions, Member, member
from reductions.trees.language.formulas import (
    Formula,
    Term,
    all_of,
    bottom_up,
    equal,
    exists,
    forall,
    free_variables,
    implies,
    subterms,
    variable,
)

INLINED_SIZE = 10_000
"""An abbreviation with more atoms than this is never spelled out where it is called."""


@dataclass(slots=True, eq=False, repr=False)
class Goal:
    """kind     terms            parts
    =        the two sides
    finite   its operand
    &                         any number
    <->                       two
    exists   the variables    the body
    call     the arguments    the body, whose `parameters` they stand for
    """

    kind: Literal["=", "finite", "&", "<->", "exists", "call"]
    terms: tuple[Term, ...] = ()
    parts: tuple[Signed, ...] = ()
    names: tuple[str, ...] | None = None
    """What `free_names` gives, once that is known."""
    parameters: tuple[Term, ...] = ()
    basic: bool = True
    """Whether it is a conjunction of atoms under `exists`, which needs no search."""
    flat: bool = True
    """Whether it is a Boolean combination of basic goals."""
    size: int = 1
    family: bool = False
    """Whether it calls a member of a family, however indirectly."""
    calls: bool = False
    """Whether it is or holds a tabled call of one of the user's abbreviations."""

    @property
    def tabled(self) -> bool:
        """Whether this is a call to solve once and reuse, rather than to spell out."""
        return self.kind == "call" and not self.flat


Signed = tuple[Goal, bool]
"""A goal, or with False its negation."""


def negated(signed: Signed) -> Signed:
    return signed[0], not signed[1]


def free_names(root: Goal) -> tuple[str, ...]:
    """The names of a goal's free variables."""
    if root.names is None:
        names: list[str] = []
        for goal in bottom_up(root, lambda goal: () if goal.terms else (part for part, _ in goal.parts)):
            if goal.names is not None:
                names += goal.names
            else:
                names += [part.name for term in goal.terms for part in subterms(term) if part.is_variable]
        root.names = tuple(dict.fromkeys(names))
    return root.names


class Normaliser:
    def __init__(self, definitions: Definitions) -> None:
        self._definitions = definitions
        self._done: dict[tuple[Formula, int], Signed] = {}
        self._bodies: dict[Member, tuple[Signed]] = {}

    def goal(self, formula: Formula) -> Signed:
        return unwind(self._goal(formula, 0))

    def _goal(self, formula: Formula, k: int) -> Recursive[Signed]:
        if formula.kind == "=" or formula.kind == "finite":
            return Goal(formula.kind, formula.terms), True
        if (formula, k) not in self._done:
            if formula.kind == "call":
                self._done[formula, k] = (yield from self._call(formula, k)), True
            elif formula.kind in ("exists!", "exists?"):
                self._done[formula, k] = yield self._goal(_counted(formula), k)
            else:
                parts = []
                for part in formula.parts:
                    parts.append((yield self._goal(part, k)))
                self._done[formula, k] = _connected(formula, parts)
        return self._done[formula, k]

    def _call(self, call: Formula, k: int) -> Recursive[Goal]:
        callee = member(call, k)
        definition, inner = self._definitions.lookup(callee)
        if callee not in self._bodies:
            self._bodies[callee] = ((yield self._goal(definition.body, inner)),)
        goal = _over("call", call.terms, self._bodies[callee])
        goal.parameters = definition.parameters
        goal.family |= call.index is not None
        if goal.family or goal.size > INLINED_SIZE:
            goal.basic = goal.flat = False
        goal.calls = goal.tabled
        return goal


def _connected(formula: Formula, parts: list[Signed]) -> Signed:
    match formula.kind:
        case "~":
            return negated(parts[0])
        case "&":
            return _over("&", (), parts), True
        case "|":
            return _over("&", (), map(negated, parts)), False
        case "->":
            return _over("&", (), [parts[0], negated(parts[1])]), False
        case "<->":
            goal = _over("<->", (), map(_solved_once, formula.parts, parts))
            goal.basic = False
            return goal, True
    positive = formula.kind == "exists"
    goal = _over("exists", formula.terms, [parts[0] if positive else negated(parts[0])])
    goal.names = tuple(free_variables(formula))
    goal.flat = goal.basic
    return goal, positive


def _over(kind: Literal["&", "<->", "exists", "call"], terms: tuple[Term, ...], operands: Iterable[Signed]) -> Goal:
    goal = Goal(kind, terms, tuple(operands))
    for part, positive in goal.parts:
        goal.basic &= part.basic and positive
        goal.flat &= part.flat
        goal.family |= part.family
        goal.calls |= part.calls
        goal.size = min(goal.size + part.size, INLINED_SIZE + 1)
    return goal


def _solved_once(formula: Formula, signed: Signed) -> Signed:
    """An operand of `<->` is needed in both polarities, so one with quantifiers becomes an abbreviation."""
    if signed[0].flat or signed[0].tabled:
        return signed
    variables = tuple(free_variables(formula).values())
    goal = _over("call", variables, [signed])
    goal.parameters = variables
    return goal, True


def _counted(formula: Formula) -> Formula:
    """`exists? X: F` says that some tree equals every solution, and `exists! X: F` adds that there is a solution."""
    (body,), taken = formula.parts, {*free_variables(formula), *(term.name for term in formula.terms)}
    twins = []
    for term in formula.terms:
        name = term.name
        while name in taken:
            name += "'"
        taken.add(name)
        twins.append(variable(name, term.sort))
    few = exists(twins, forall(formula.terms, implies(body, all_of(map(equal, formula.terms, twins)))))
    return few if formula.kind == "exists?" else exists(formula.terms, body) & few
