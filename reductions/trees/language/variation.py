"""Other queries made from one: the same in disguise (metamorphic testing), and smaller ones for shrinking."""

from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import replace
from typing import Any

from reductions.common.seeded import Seeded
from reductions.errors import InputError
from reductions.trees.language.definitions import Definition, Definitions
from reductions.trees.language.formulas import FALSE, QUANTIFIERS, TRUE, Formula, Term, conjuncts, pieces, subterms
from reductions.trees.language.query import Query

Piece = Term | Formula


def disguise(query: Query, seeded: Seeded) -> Query:
    """Rename variables and symbols, and reorder definitions and the operands of all that commutes."""
    terms = [term for body in query.bodies for term in subterms(body)]
    terms += [parameter for definition in query.definitions for parameter in definition.parameters]
    names = seeded.shuffled(dict.fromkeys((term.name, term.is_variable) for term in terms))
    renamed = {key: f"{'V' if key[1] else 'k'}{number}" for number, key in enumerate(names)}

    def changed(_: Piece, piece: Piece) -> Piece:
        if isinstance(piece, Term):
            name = renamed[piece.name, piece.is_variable] if piece.is_variable or not query.signature else piece.name
            return Term(name, piece.arguments, piece.sort, piece.is_variable)
        terms = seeded.shuffled(piece.terms) if piece.kind == "=" else piece.terms
        return piece.over(terms, piece.parts if piece.kind == "->" else seeded.shuffled(piece.parts))

    definitions = Definitions(
        replace(one, parameters=tuple(_rebuilt(p, changed) for p in one.parameters), body=_rebuilt(one.body, changed))
        for one in seeded.shuffled(query.definitions)
    )
    return replace(query, formula=_rebuilt(query.formula, changed), definitions=definitions, written=None)


def simplify(query: Query) -> Iterator[Query]:
    """Drop a definition, or put something smaller in the place of one subformula or subterm."""
    definitions, limit = list(query.definitions), len(conjuncts(query.formula))

    def drafts() -> Iterator[tuple[Formula, list[Definition]]]:
        for name in dict.fromkeys(one.name for one in definitions):
            yield query.formula, [one for one in definitions if one.name != name]
        for formula in _smaller_formulas(query.formula):
            if len(conjuncts(formula)) <= limit:
                yield formula, definitions
        for old in definitions:
            for body in _smaller_formulas(old.body):
                yield query.formula, [replace(old, body=body) if one is old else one for one in definitions]

    for formula, kept in drafts():
        with suppress(InputError):
            yield replace(query, formula=formula, definitions=Definitions(kept), written=None, expected=None)


def _smaller_formulas(root: Formula) -> Iterator[Formula]:
    bound = {term for one in pieces(root) if isinstance(one, Formula) and one.kind in QUANTIFIERS for term in one.terms}
    for target in reversed(list(pieces(root))):
        for smaller in () if target in bound else _smaller(target):
            yield _rebuilt(root, {target: smaller}.get)


def _smaller(piece: Piece) -> Iterator[Piece]:
    if isinstance(piece, Term):
        yield from (argument for argument in piece.arguments if argument.sort == piece.sort)
        return
    if piece.terms or piece.parts or piece.kind == "call":
        yield from (TRUE, FALSE, *piece.parts)
    for place in range(len(piece.parts)) if len(piece.parts) > 2 else ():
        yield piece.over((), piece.parts[:place] + piece.parts[place + 1 :])
    for place in range(len(piece.terms)) if piece.kind in QUANTIFIERS and len(piece.terms) > 1 else ():
        yield piece.over(piece.terms[:place] + piece.terms[place + 1 :], piece.parts)
    if piece.index and not piece.index.relative and piece.index.offset:
        yield Formula("call", piece.terms, (), piece.name, piece.index - 1, piece.line)


def _rebuilt(root: Piece, change: Callable[[Piece, Piece], Piece]) -> Any:
    """`change` is given each piece, and its copy over the changed operands."""
    done: dict[Piece, Any] = {}
    for piece in pieces(root):
        if isinstance(piece, Term):
            copy: Piece = Term(piece.name, tuple(done[one] for one in piece.arguments), piece.sort, piece.is_variable)
        else:
            copy = piece.over(map(done.__getitem__, piece.terms), map(done.__getitem__, piece.parts))
        done[piece] = change(piece, copy)
    return done[root]
