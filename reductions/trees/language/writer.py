"""Terms, formulas and queries as text in the `.tree` language."""

from collections.abc import Callable, Iterable, Iterator, Sequence

from reductions.contract import Written
from reductions.errors import Refusal, quoted
from reductions.syntax.expressions import CONNECTIVES, NEGATION
from reductions.syntax.tokens import is_name
from reductions.trees.language.definitions import Definition
from reductions.trees.language.formulas import QUANTIFIERS, Formula, Index, Kind, Term, subterms
from reductions.trees.language.query import Query

Piece = str | Term | Formula
KEYWORDS = frozenset({"exists", "forall"})
BUILT_IN: dict[str, tuple[Kind, int]] = {"true": ("&", 0), "false": ("|", 0), "finite": ("finite", 1)}
"""The predicates that need no definition, with their kind of formula and their arity."""


def text(root: Term | Formula, index: str = "K") -> str:
    """`index` is what to call the index of the family that the formula defines."""
    return "".join(words(root, lambda piece: _pieces(piece, index)))


def words(root: Term | Formula, layout: Callable[[Term | Formula], Sequence[Piece]]) -> Iterator[str]:
    """The text from left to right, given how one term or formula is laid out around its operands."""
    stack: list[Piece] = [root]
    while stack:
        piece = stack.pop()
        if isinstance(piece, str):
            yield piece
        else:
            stack += reversed(layout(piece))


def write(instance: Query) -> Written:
    if instance.signature is not None:
        raise Refusal("the .tree language has no sorts")
    names = [(term.name, term.is_variable) for body in instance.bodies for term in subterms(body)]
    for definition in instance.definitions:
        if definition.name in BUILT_IN:
            raise Refusal(f"the .tree language cannot call an abbreviation {quoted(definition.name)}")
        names += [(definition.name, False), *((parameter.name, True) for parameter in definition.parameters)]
    for name, is_variable in dict.fromkeys(names):
        if not is_name(name) or name[0].isupper() != is_variable or name in KEYWORDS:
            raise Refusal(f"the .tree language cannot call a {'variable' if is_variable else 'symbol'} {quoted(name)}")
    lines = ["theory finite."] * instance.finite + [_definition(definition) for definition in instance.definitions]
    return Written("\n".join([*lines, f"?- {text(instance.formula)}.\n"]), ".tree", "%", expected=instance.expected)


def _definition(definition: Definition) -> str:
    index = "K"
    while any(parameter.name == index for parameter in definition.parameters):
        index += "'"
    head = Formula("call", definition.parameters, (), definition.name, definition.index)
    return f"{text(head, index)} := {text(definition.body, index)}."


def _pieces(piece: Term | Formula, index: str) -> list[Piece]:
    if isinstance(piece, Term):
        return _applied(piece.name, piece.arguments)
    kind, terms, parts = piece.kind, piece.terms, piece.parts
    if kind == "=":
        return [terms[0], " = ", terms[1]]
    if kind == "finite":
        return _applied("finite", terms)
    if kind == "call":
        return _applied(piece.name + _index(piece.index, index), terms)
    if kind in QUANTIFIERS:
        return [f"{kind} ", *_joined(", ", ([term] for term in terms)), ": ", parts[0]]
    if kind == "~":
        if parts[0].kind == "=":
            return [parts[0].terms[0], " != ", parts[0].terms[1]]
        return ["~", *_bracketed(parts[0], NEGATION)]
    if not parts:
        return ["true" if kind == "&" else "false"]
    return _joined(f" {kind} ", (_bracketed(part, CONNECTIVES[kind][0] + 1) for part in parts))


def _bracketed(formula: Formula, weakest: int) -> list[Piece]:
    loose = formula.kind in CONNECTIVES and formula.parts and CONNECTIVES[formula.kind][0] < weakest
    return ["(", formula, ")"] if loose or formula.kind in QUANTIFIERS else [formula]


def _applied(name: str, arguments: tuple[Term, ...]) -> list[Piece]:
    return [name + "(", *_joined(", ", ([argument] for argument in arguments)), ")"] if arguments else [name]


def _joined(joint: str, groups: Iterable[list[Piece]]) -> list[Piece]:
    return [piece for group in groups for piece in (joint, *group)][1:]


def _index(index: Index | None, name: str) -> str:
    if index is None:
        return ""
    if not index.relative:
        return f"[{index.offset}]"
    return f"[{name}{index.offset:+}]" if index.offset else f"[{name}]"
