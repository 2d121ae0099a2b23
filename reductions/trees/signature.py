"""Sorted, closed signatures, as SMT-LIB's datatypes have them.

A query that carries a `Signature` gives every variable and every symbol its sort. Constructors of different sorts may
share a name. Any first-order formula over the signature is decided, and a witness is well sorted.

>>> from reductions.trees.language.formulas import equal, exists, forall, symbol, variable
>>> from reductions.trees.language.query import Query
>>> from reductions.trees.rewrite import find_witness
>>> signature = Signature([
...     BOOL,
...     Sort("Nat", "datatype", {"zero": (), "succ": ("Nat",)}),
...     Sort("Stream", "codatatype", {"cons": ("Bool", "Stream")}),
...     Sort("Name", "open"),
... ])
>>> n, m, s = variable("n", "Nat"), variable("m", "Nat"), variable("s", "Stream")
>>> positive = exists(m, equal(n, symbol("succ", m, sort="Nat")))
>>> find_witness(Query(formula=~positive, signature=signature)).values
{'n': zero}
>>> ones = equal(s, symbol("cons", symbol("true", sort="Bool"), s, sort="Stream"))
>>> find_witness(Query(formula=ones, signature=signature)).values
{'s': cons(true, s)}
>>> print(find_witness(Query(formula=forall(n, positive), signature=signature)))
None

A tester is `exists(fields, equal(term, constructor(fields)))`, which the solver treats as an atom in either polarity.
A Boolean term `b` is the formula `equal(b, symbol("true", sort="Bool"))`. `finite` has no place under a signature.
`equalities.encoding` takes the same queries, and `check.witness` checks the witnesses of both.
"""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Literal

from reductions.errors import InputError, quoted
from reductions.trees.language.formulas import QUANTIFIERS, Formula, Term, bottom_up, pieces, uses


@dataclass(frozen=True, eq=False)
class Sort:
    """`constructors` gives the sorts of each constructor's fields.

    A value of a datatype holds no endless chain of datatype constructors; one of a codatatype may. An open sort has no
    constructors: each constant of that sort is a value of its own, and there are always more.
    """

    name: str
    kind: Literal["datatype", "codatatype", "open"]
    constructors: Mapping[str, tuple[str, ...]] = field(default_factory=dict)

    @property
    def fields(self) -> list[str]:
        return [sort for sorts in self.constructors.values() for sort in sorts]


BOOL = Sort("Bool", "datatype", {"false": (), "true": ()})


class Signature:
    """Sorts that may refer to each other in any order.

    Raises `InputError` if a sort is unknown or empty, or if a datatype and a codatatype each contain the other.
    """

    def __init__(self, sorts: Iterable[Sort]) -> None:
        self.sorts: dict[str, Sort] = {}
        for sort in sorts:
            if self.sorts.setdefault(sort.name, sort) is not sort:
                raise InputError(f"the sort {quoted(sort.name)} is declared twice")
        for sort in self.sorts.values():
            if (sort.kind == "open") == bool(sort.constructors):
                raise InputError(f"the sort {quoted(sort.name)} must either be open or have constructors")
            for name in sort.fields:
                self._known(name)
        self._refuse_mixed_recursion()
        self.simplest = self._simplest_constructors()
        """For each closed sort, a constructor such that choosing these everywhere gives values."""
        self.single = self._single_valued()
        self.finite = self._finite_sorts()
        """The sorts with finitely many values, whether those are finite trees or not."""

    def check(self, formula: Formula, parameters: Sequence[Term] = ()) -> None:
        """Raise `InputError` unless the formula is well sorted."""
        variables, quantifiers = list(parameters), []
        for piece in pieces(formula):
            if isinstance(piece, Term):
                self._check_term(piece)
                if piece.is_variable:
                    variables.append(piece)
            elif piece.kind == "finite":
                raise InputError("finite has no meaning under a signature", piece.line)
            elif piece.kind == "=" and piece.terms[0].sort != piece.terms[1].sort:
                raise InputError(f"an equation between {piece.terms[0].sort} and {piece.terms[1].sort}", piece.line)
            elif piece.kind in QUANTIFIERS:
                quantifiers.append(piece)
        if _with_two_sorts(variables) is not None:  # That is allowed in different scopes.
            for scope in (*map(uses, quantifiers), [*parameters, *uses(~formula)]):
                if (name := _with_two_sorts(scope)) is not None:
                    raise InputError(f"the variable {quoted(name)} has two sorts")

    def _known(self, name: str | None) -> Sort:
        if name not in self.sorts:
            raise InputError(f"the sort {quoted(str(name))} is not in the signature")
        return self.sorts[name]

    def _check_term(self, term: Term) -> None:
        sort = self._known(term.sort)
        fields = () if sort.kind == "open" or term.is_variable else sort.constructors.get(term.name)
        if fields is None or tuple(fields) != tuple(argument.sort for argument in term.arguments):
            raise InputError(f"the sort {quoted(sort.name)} has no constructor {quoted(term.name)} with such fields")

    def _refuse_mixed_recursion(self) -> None:
        def within(name: str) -> Iterator[str]:
            return bottom_up(name, lambda outer: self.sorts[outer].fields)

        for sort in self.sorts.values():
            if sort.kind == "codatatype":
                for name in sort.fields:
                    if self.sorts[name].kind == "datatype" and sort.name in within(name):
                        raise InputError(
                            f"the datatype {quoted(name)} and the codatatype {quoted(sort.name)} each contain the other"
                        )

    def _simplest_constructors(self) -> dict[str, str]:
        chosen: dict[str, str] = {}
        waiting = [sort for sort in self.sorts.values() if sort.kind != "open"]
        while waiting:
            ready = {
                sort.name: name
                for sort in waiting
                for name, fields in reversed(list(sort.constructors.items()))
                if all(field in chosen or self.sorts[field].kind == "open" for field in fields)
            } or {sort.name: next(iter(sort.constructors)) for sort in waiting if sort.kind == "codatatype"}
            if not ready:
                raise InputError(f"the datatype {quoted(waiting[0].name)} has no value")
            chosen |= ready
            waiting = [sort for sort in waiting if sort.name not in ready]
        return chosen

    def _single_valued(self) -> set[str]:
        single = {name for name, sort in self.sorts.items() if len(sort.constructors) == 1}
        while several := {name for name in single if not single.issuperset(self.sorts[name].fields)}:
            single -= several
        return single

    def _finite_sorts(self) -> set[str]:
        """A recursive sort has one value or infinitely many."""
        found = set(self.single)
        closed = [sort for sort in self.sorts.values() if sort.kind != "open"]
        while more := {sort.name for sort in closed if sort.name not in found and found.issuperset(sort.fields)}:
            found |= more
        return found


def _with_two_sorts(variables: Iterable[Term]) -> str | None:
    sorts: dict[str, str | None] = {}
    return next((term.name for term in variables if sorts.setdefault(term.name, term.sort) != term.sort), None)
