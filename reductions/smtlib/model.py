"""One check of a script: sorted terms in a flat table, where a term's operands stand before it."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from math import prod
from typing import ClassVar, Literal, NamedTuple, TypeVar

from reductions.contract import Instance, Part
from reductions.errors import InputError
from reductions.smtlib.parser.sexpr import spelled

T = TypeVar("T")
MAX_TERMS = 2_000_000
QUANTIFIERS = ("forall", "exists")


class Sort(NamedTuple):
    kind: Literal["bool", "int", "set", "uninterpreted", "datatype", "codatatype", "parameter"]
    name: str
    arguments: tuple["Sort", ...] = ()

    def __str__(self) -> str:
        name = spelled(self.name)
        return f"({name} {' '.join(map(str, self.arguments))})" if self.arguments else name


BOOL, INT = Sort("bool", "Bool"), Sort("int", "Int")
Fields = Mapping[str, Sort]
"""A constructor's selectors, in order, with their sorts."""
Datatypes = Mapping[Sort, Mapping[str, Fields]]


class Function(NamedTuple):
    """The sorts of an uninterpreted function or predicate."""

    takes: tuple[Sort, ...]
    gives: Sort


class Term(NamedTuple):
    """An operator over the places of its operands.

    operator                      name                       operands
    constant, variable            its own, unique in scope
    numeral                       its value in decimal
    not, and, or, =, ite                                     an empty `and` is true
    forall, exists                                           the variables, then the body
    construct, test, select       constructor or selector
    apply                         uninterpreted function
    +, *, <=                                                 a product's first is a numeral
    set.empty, set.singleton, set.union, set.inter, set.minus, set.member, set.subset, set.card
    """

    operator: str
    sort: Sort
    operands: tuple[int, ...] = ()
    name: str = ""


class Table:
    """Hash-consing: equal terms share a place. `lines` has the line on which each was last seen."""

    def __init__(self, terms: Iterable[Term] = ()) -> None:
        self.terms = list(terms)
        self.lines: list[int | None] = [None] * len(self.terms)
        self.line: int | None = None
        self._places = {term: place for place, term in enumerate(self.terms)}

    def add(self, operator: str, sort: Sort, operands: Iterable[int] = (), name: str = "") -> int:
        term = Term(operator, sort, tuple(operands), name)
        place = self._places.setdefault(term, len(self.terms))
        if place == len(self.terms):
            if place >= MAX_TERMS:
                raise InputError(f"more than {MAX_TERMS:,} different terms, with definitions expanded", self.line)
            self.terms.append(term)
            self.lines.append(None)
        self.lines[place] = self.line
        return place

    def formula(self, operator: str, *operands: int) -> int:
        return self.add(operator, BOOL, operands)

    def over(self, place: int, operands: Iterable[int]) -> int:
        """The same operator over other operands."""
        term = self.terms[place]
        return self.add(term.operator, term.sort, operands, term.name)

    def substituted(self, root: int, values: Mapping[int, int]) -> int:
        """Each binder of the script has variables of its own, so none is captured. A definition that is used inside its
        own argument does bind the same ones twice, and the inner binding hides the outer."""
        moved = dict(values)
        for place in reached(self.terms, [root]) if values else ():
            operands = self.terms[place].operands
            if place in values or not any(operand in moved for operand in operands):
                continue
            if self.terms[place].operator in QUANTIFIERS and operands[0] in values:
                unshadowed = {old: new for old, new in values.items() if old not in operands[:-1]}
                moved[place] = self.substituted(place, unshadowed)
            else:
                moved[place] = self.over(place, (moved.get(one, one) for one in operands))
        return moved.get(root, root)


@dataclass(frozen=True, kw_only=True, eq=False)
class Check(Instance):
    """The assertions and assumptions in force at a `check-sat`, and every constant and function in scope."""

    terms: Sequence[Term]
    assertions: Sequence[int]
    sources: Sequence[Part]
    constants: Mapping[str, Sort]
    datatypes: Datatypes
    functions: Mapping[str, Function] = field(default_factory=dict)

    def asserting(self, terms: Sequence[Term], assertions: Sequence[int]) -> "Check":
        """The same check with other assertions, and only the terms that they reach."""
        moved = {old: new for new, old in enumerate(reached(terms, assertions))}
        if len(moved) == len(terms):
            return replace(self, terms=list(terms), assertions=list(assertions))
        kept = [
            Term(operator, sort, tuple(map(moved.__getitem__, operands)), name)
            for operator, sort, operands, name in map(terms.__getitem__, moved)
        ]
        return replace(self, terms=kept, assertions=[moved[place] for place in assertions])

    @cached_property
    def owners(self) -> dict[tuple[Sort, str], tuple[str, int]]:
        """For a datatype and a selector: the constructor, and the field's place in it."""
        return {
            (sort, selector): (constructor, place)
            for sort, constructors in self.datatypes.items()
            for constructor, fields in constructors.items()
            for place, selector in enumerate(fields)
        }

    @cached_property
    def unused_number(self) -> int:
        """The least natural number above every numeral."""
        return 1 + max([-1, *(int(term.name) for term in self.terms if term.operator == "numeral")])

    def inside(self, sort: Sort) -> Sequence[Sort]:
        """The sorts of a value's fields or elements."""
        return sort.arguments if sort.kind == "set" else self._fields.get(sort, ())

    @cached_property
    def _fields(self) -> dict[Sort, list[Sort]]:
        return {s: [one for fields in own.values() for one in fields.values()] for s, own in self.datatypes.items()}

    def closure(self, sorts: Iterable[Sort]) -> list[Sort]:
        """These sorts, and all that their values can hold."""
        return reachable(sorts, self.inside)

    @cached_property
    def used_sorts(self) -> list[Sort]:
        """Those of the terms, and all that their values can hold."""
        return self.closure(term.sort for term in self.terms)

    @cached_property
    def sorts(self) -> list[Sort]:
        declared = [sort for takes, gives in self.functions.values() for sort in (*takes, gives)]
        return self.closure([BOOL, *self.constants.values(), *declared, *self.used_sorts])

    @cached_property
    def finite(self) -> dict[Sort, int]:
        """The sorts that hold nothing recursive and nothing unbounded, with their numbers of values up to 2^62."""
        sizes = {BOOL: 2}
        while ready := [s for s in self.datatypes if s not in sizes and all(one in sizes for one in self.inside(s))]:
            for sort in ready:
                counts = (prod(sizes[one] for one in fields.values()) for fields in self.datatypes[sort].values())
                sizes[sort] = min(sum(counts), 2**62)
        return sizes


@dataclass(frozen=True, kw_only=True, eq=False)
class DatatypeCheck(Check):
    problem: ClassVar[str] = "datatypes"


@dataclass(frozen=True, kw_only=True, eq=False)
class SetCheck(Check):
    problem: ClassVar[str] = "finite-sets"


def reachable(roots: Iterable[T], successors: Callable[[T], Iterable[T]]) -> list[T]:
    """Breadth-first search: the roots and all that they lead to, once each."""
    found = list(dict.fromkeys(roots))
    seen = set(found)
    for item in found:
        for successor in successors(item):
            if successor not in seen:
                seen.add(successor)
                found.append(successor)
    return found


def reached(terms: Sequence[Term], roots: Iterable[int]) -> list[int]:
    """The places of the roots and all their subterms, in rising order."""
    return sorted(reachable(roots, lambda place: terms[place].operands))


def free_variables(terms: Sequence[Term]) -> list[frozenset[int]]:
    """For each term, the quantifiers' variables that are free in it."""
    if not any(term.operator == "variable" for term in terms):
        return [frozenset()] * len(terms)
    free: list[frozenset[int]] = []
    for place, term in enumerate(terms):
        below = frozenset([place] if term.operator == "variable" else ()).union(*(free[one] for one in term.operands))
        free.append(below.difference(term.operands[:-1]) if term.operator in QUANTIFIERS else below)
    return free


def parts(check: Check) -> Sequence[Part]:
    return check.sources


def restrict(check: Check, places: Sequence[int]) -> Check:
    kept = check.asserting(check.terms, [check.assertions[place] for place in places])
    return replace(kept, sources=[check.sources[place] for place in places], expected=None)
