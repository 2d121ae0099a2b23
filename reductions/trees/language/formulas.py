"""Terms and formulas as the user writes them.

They are immutable, may share their parts, compare by identity, and are walked and pickled without recursion.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from typing import Any, Literal, NoReturn, TypeVar

from reductions.errors import InputError

T = TypeVar("T")
Quantifier = Literal["exists", "forall", "exists!", "exists?"]
Kind = Literal["=", "finite", "call", "~", "&", "|", "->", "<->"] | Quantifier
QUANTIFIERS = ("exists", "forall", "exists!", "exists?")


@dataclass(frozen=True)
class Index:
    """What stands between the brackets of `name[…]`: a number, or the family's own index plus a number."""

    offset: int
    relative: bool = False

    def __add__(self, more: int) -> Index:
        return Index(self.offset + more, self.relative)

    def __sub__(self, less: int) -> Index:
        return self + -less


K = Index(0, relative=True)


class _Syntax:
    __slots__ = ()

    def __repr__(self: Any) -> str:
        from reductions.trees.language.writer import text

        return text(self)

    def __reduce__(self: Any) -> tuple[Any, ...]:
        return _unflattened, (_flattened(self),)


class Term(_Syntax):
    """A variable, or a symbol with its arguments. `sort` is None except under a signature."""

    __slots__ = ("arguments", "is_variable", "name", "sort")

    def __init__(self, name: str, arguments: tuple[Term, ...], sort: str | None, is_variable: bool) -> None:
        self.name = name
        self.arguments = arguments
        self.sort = sort
        self.is_variable = is_variable


class Formula(_Syntax):
    """`terms` are an atom's operands, a call's arguments or a quantifier's variables. `parts` are subformulas.

    `~`, `&` and `|` build larger formulas.
    """

    __slots__ = ("_free", "index", "kind", "line", "name", "parts", "terms")

    def __init__(
        self,
        kind: Kind,
        terms: tuple[Term, ...] = (),
        parts: tuple[Formula, ...] = (),
        name: str = "",
        index: Index | None = None,
        line: int | None = None,
    ) -> None:
        self.kind = kind
        self.terms = terms
        self.parts = parts
        self.name = name
        self.index = index
        self.line = line
        self._free: dict[str, Term] | None = None

    def over(self, terms: Iterable[Term], parts: Iterable[Formula]) -> Formula:
        """The same connective, quantifier or predicate over other operands."""
        return Formula(self.kind, tuple(terms), tuple(parts), self.name, self.index, self.line)

    def __invert__(self) -> Formula:
        return Formula("~", (), (self,))

    def __and__(self, other: Formula) -> Formula:
        return all_of([self, other])

    def __or__(self, other: Formula) -> Formula:
        return any_of([self, other])

    def __bool__(self) -> NoReturn:
        raise TypeError("a formula has no truth value in Python: use ~, & and | in place of not, and, or")


TRUE = Formula("&")
FALSE = Formula("|")


def variable(name: str, sort: str | None = None) -> Term:
    """Variables with the same name are the same variable."""
    return Term(name, (), sort, True)


def symbol(name: str, *arguments: Term, sort: str | None = None) -> Term:
    """A constant, or a symbol applied to terms."""
    return Term(name, _only(Term, arguments), sort, False)


def equal(left: Term, right: Term) -> Formula:
    return Formula("=", _only(Term, (left, right)))


def finite(term: Term) -> Formula:
    return Formula("finite", _only(Term, (term,)))


def call(name: str, *arguments: Term, index: int | Index | None = None) -> Formula:
    """A use of an abbreviation."""
    return Formula("call", _only(Term, arguments), (), name, Index(index) if isinstance(index, int) else index)


def all_of(formulas: Iterable[Formula]) -> Formula:
    parts = _only(Formula, formulas)
    return parts[0] if len(parts) == 1 else Formula("&", (), parts)


def any_of(formulas: Iterable[Formula]) -> Formula:
    parts = _only(Formula, formulas)
    return parts[0] if len(parts) == 1 else Formula("|", (), parts)


def implies(condition: Formula, consequence: Formula) -> Formula:
    return Formula("->", (), _only(Formula, (condition, consequence)))


def iff(left: Formula, right: Formula) -> Formula:
    return Formula("<->", (), _only(Formula, (left, right)))


def exists(variables: Term | Iterable[Term], body: Formula) -> Formula:
    return quantified("exists", variables, body)


def forall(variables: Term | Iterable[Term], body: Formula) -> Formula:
    return quantified("forall", variables, body)


def exactly_one(variables: Term | Iterable[Term], body: Formula) -> Formula:
    return quantified("exists!", variables, body)


def at_most_one(variables: Term | Iterable[Term], body: Formula) -> Formula:
    return quantified("exists?", variables, body)


def quantified(kind: Quantifier, variables: Term | Iterable[Term], body: Formula) -> Formula:
    bound = _only(Term, [variables] if isinstance(variables, Term) else variables)
    if not all(term.is_variable for term in bound):
        raise InputError("only variables can be quantified")
    if not bound:
        return TRUE if kind == "exists?" else body
    return Formula(kind, bound, _only(Formula, (body,)))


def bottom_up(root: T, children: Callable[[T], Iterable[T]]) -> Iterator[T]:
    """Everything under the root and the root itself, once each, children first and from left to right."""
    seen = {root}
    stack = [(root, iter(children(root)))]
    while stack:
        for child in stack[-1][1]:
            if child not in seen:
                seen.add(child)
                if below := children(child):
                    stack.append((child, iter(below)))
                    break
                yield child
        else:
            yield stack.pop()[0]


def operands(piece: Term | Formula) -> tuple[Term | Formula, ...]:
    return piece.arguments if isinstance(piece, Term) else (*piece.terms, *piece.parts)


def pieces(root: Term | Formula) -> Iterator[Term | Formula]:
    return bottom_up(root, operands)


def subterms(root: Term | Formula) -> Iterator[Term]:
    return (piece for piece in pieces(root) if isinstance(piece, Term))


def folded(root: Term, value: Callable[[str], T], applied: Callable[[Term, tuple[T, ...]], T]) -> T:
    """The term rebuilt from the `value` of each variable's name, with `applied` for each symbol over its arguments."""
    built: dict[Term, T] = {}
    for term in subterms(root) if root.arguments else (root,):
        built[term] = value(term.name) if term.is_variable else applied(term, tuple(built[a] for a in term.arguments))
    return built[root]


def subformulas(root: Formula) -> Iterator[Formula]:
    return bottom_up(root, lambda formula: formula.parts)


def conjuncts(formula: Formula) -> list[Formula]:
    """The operands of the outermost `&`, however it is bracketed."""
    return [part for part in bottom_up(formula, lambda f: f.parts if f.kind == "&" else ()) if part.kind != "&"]


def free_variables(root: Formula) -> dict[str, Term]:
    """The free variables by name, in the order of their first use."""
    if root._free is None:
        for formula in bottom_up(root, lambda f: f.parts if f._free is None else ()):
            if formula._free is None and (formula is root or formula.kind in QUANTIFIERS):
                bound = {term.name for term in formula.terms} if formula.kind in QUANTIFIERS else set()
                formula._free = {term.name: term for term in uses(formula) if term.name not in bound}
    assert root._free is not None
    return root._free


def uses(root: Term | Formula) -> Iterator[Term]:
    """The variables under the root. Of those under a further quantifier, only the free ones, one for each name."""

    def inside(piece: Term | Formula) -> Iterable[Term | Formula]:
        if piece is not root and isinstance(piece, Formula) and piece.kind in QUANTIFIERS:
            return free_variables(piece).values()
        return operands(piece)

    return (piece for piece in bottom_up(root, inside) if isinstance(piece, Term) and piece.is_variable)


def _only(kind: type[T], items: Iterable[T]) -> tuple[T, ...]:
    listed = tuple(items)
    for item in listed:
        if not isinstance(item, kind):
            raise TypeError(f"expected a {kind.__name__.lower()}, not {type(item).__name__}")
    return listed


def _flattened(root: Term | Formula) -> list[tuple[Any, ...]]:
    places: dict[Term | Formula, int] = {}
    rows: list[tuple[Any, ...]] = []
    for piece in pieces(root):
        places[piece] = len(rows)
        below = [places[operand] for operand in operands(piece)]
        if isinstance(piece, Term):
            rows.append((below, piece.name, piece.sort, piece.is_variable))
        else:
            rows.append((below, piece.kind, len(piece.terms), piece.name, piece.index, piece.line))
    return rows


def _unflattened(rows: list[tuple[Any, ...]]) -> Any:
    built: list[Any] = []
    for places, label, *rest in rows:
        below = tuple(built[place] for place in places)
        if len(rest) == 2:
            built.append(Term(label, below, *rest))
        else:
            built.append(Formula(label, below[: rest[0]], below[rest[0] :], *rest[1:]))
    return built[-1]
