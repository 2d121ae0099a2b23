"""Terms, sizes and conditions as Python objects, for `tamis.sets`."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from dataclasses import replace
from operator import index

from reductions.errors import InputError, quoted
from reductions.recursion import Recursive, unwind
from reductions.sets.language.model import Connective, Formula, Operation, Relation, Table
from reductions.sets.language.reader import KEYWORDS
from reductions.source import normal, straightened
from reductions.syntax.tokens import is_name


class _Expression:
    """`build` adds its node to a table, given the places of its operands."""

    __slots__ = ("build", "operands")

    def __init__(self, build: Callable[[Table, list[int]], int], *operands: _Expression) -> None:
        self.build, self.operands = build, operands

    def __bool__(self) -> bool:
        raise InputError("a formula has no truth value in Python; use &, | and ~ in place of and, or and not")


class Term(_Expression):
    """A set or an atom."""

    __slots__ = ()

    def __or__(self, other: Term) -> Term:
        return self._operation("union", other)

    def __and__(self, other: Term) -> Term:
        return self._operation("inter", other)

    def __sub__(self, other: Term) -> Term:
        return self._operation("minus", other)

    def _operation(self, kind: Operation, other: Term) -> Term:
        return Term(lambda table, sides: table.operation(kind, *sides), self, _term(other))


class Condition(_Expression):
    """Something that is true or false."""

    __slots__ = ()

    def __and__(self, other: Condition) -> Condition:
        return _connected("and", self, other)

    def __or__(self, other: Condition) -> Condition:
        return _connected("or", self, other)

    def __invert__(self) -> Condition:
        return _connected("not", self)


class Size:
    """A linear sum of sizes. Comparing it gives a condition."""

    def __init__(self, terms: Iterable[tuple[int, Term]], constant: int = 0) -> None:
        self._terms, self._constant = list(terms), constant

    def __add__(self, other: Size | int) -> Size:
        other = other if isinstance(other, Size) else Size([], _number(other))
        return Size(self._terms + other._terms, self._constant + other._constant)

    def __mul__(self, factor: int) -> Size:
        factor = _number(factor)
        return Size([(factor * weight, term) for weight, term in self._terms], factor * self._constant)

    __radd__, __rmul__ = __add__, __mul__

    def __neg__(self) -> Size:
        return self * -1

    def __sub__(self, other: Size | int) -> Size:
        return -(-self + other)

    def __rsub__(self, other: int) -> Size:
        return -self + other

    def __eq__(self, other: Size | int) -> Condition:  # type: ignore[override]
        return self._compared("=", other)

    def __ne__(self, other: Size | int) -> Condition:  # type: ignore[override]
        return self._compared("!=", other)

    def __lt__(self, other: Size | int) -> Condition:
        return self._compared("<", other)

    def __le__(self, other: Size | int) -> Condition:
        return self._compared("<=", other)

    def __gt__(self, other: Size | int) -> Condition:
        return self._compared(">", other)

    def __ge__(self, other: Size | int) -> Condition:
        return self._compared(">=", other)

    def _compared(self, sign: str, other: Size | int) -> Condition:
        gap = self - other

        def build(table: Table, sets: list[int]) -> int:
            terms = [(weight, table.card(place)) for (weight, _), place in zip(gap._terms, sets, strict=True)]
            return table.compare(terms, sign, -gap._constant)

        return Condition(build, *(term for _, term in gap._terms))


def variables(names: str | Iterable[str]) -> list[Term]:
    """One variable for each name. A string is split at spaces and commas. A name starts with a capital."""
    return [_variable(name) for name in (names.replace(",", " ").split() if isinstance(names, str) else names)]


def set_of(*elements: Term | str) -> Term:
    """The set of these elements; with none, the empty set."""
    return Term(Table.braces, *map(_term, elements))


def card(term: Term) -> Size:
    """The size of a set."""
    return Size([(1, _term(term))])


def equal(left: Term | str, right: Term | str) -> Condition:
    return _related("=", left, right)


def member(element: Term | str, container: Term) -> Condition:
    return _related("in", element, container)


def subset(part: Term, whole: Term) -> Condition:
    """Inclusion, which need not be strict."""
    return _related("subset", part, whole)


def implies(premise: Condition, conclusion: Condition) -> Condition:
    return ~_condition(premise) | conclusion


def iff(left: Condition, right: Condition) -> Condition:
    return _connected("iff", left, right)


def formula(*conditions: Condition, name: str | None = None) -> Formula:
    """The instance in which all the conditions hold. `explain` picks among them, and among the sides of their `&`."""
    table = Table()
    places: dict[int, int] = {}

    def place(expression: _Expression) -> Recursive[int]:
        if id(expression) not in places:
            operands = []
            for operand in expression.operands:
                operands.append((yield place(operand)))
            places[id(expression)] = expression.build(table, operands)
        return places[id(expression)]

    conjuncts: dict[int, None] = {}
    waiting = [unwind(place(_condition(condition))) for condition in conditions][::-1]
    while waiting:
        if (conjunct := waiting.pop()) not in conjuncts:
            conjuncts[conjunct] = None
            waiting += reversed(table.nodes[conjunct].operands) if table.nodes[conjunct].kind == "and" else ()
    return replace(table.formula(at for at in conjuncts if table.nodes[at].kind != "and"), name=name)


def _variable(name: str) -> Term:
    if not (spelled := _spelled(name))[:1].isupper():
        raise InputError(f"{quoted(str(name))} is not a variable's name, which is a word that starts with a capital")
    return Term(lambda table, _: table.variable(spelled))


def _term(term: Term | str) -> Term:
    if isinstance(term, Term):
        return term
    if not isinstance(term, str):
        raise InputError(f"expected a term or the name of an atom, found a value of type {type(term).__name__}")
    if not (spelled := _spelled(term)) or spelled[0].isupper():
        raise InputError(f"{quoted(term)} is not an atom's name, which is a word that does not start with a capital")
    return Term(lambda table, _: table.atom(spelled))


def _spelled(name: object) -> str:
    """The name as the reader would spell it, or nothing if it is none."""
    word = straightened(normal(name)) if isinstance(name, str) else ""
    return word if is_name(word) and word not in KEYWORDS else ""


def _condition(condition: Condition) -> Condition:
    if not isinstance(condition, Condition):
        hint = "; compare terms with equal(), not ==" if isinstance(condition, bool) else ""
        raise InputError(f"expected a condition, found a value of type {type(condition).__name__}{hint}")
    return condition


def _number(number: int) -> int:
    try:
        return index(number)
    except TypeError:
        raise InputError(f"expected an integer, found a value of type {type(number).__name__}") from None


def _related(kind: Relation, left: Term | str, right: Term | str) -> Condition:
    return Condition(lambda table, sides: table.relation(kind, *sides), _term(left), _term(right))


def _connected(kind: Connective, *conditions: Condition) -> Condition:
    return Condition(lambda table, operands: table.connective(kind, operands), *map(_condition, conditions))
