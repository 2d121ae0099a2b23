"""Formulas back to the `.sets` language."""

from collections.abc import Iterator, Sequence
from itertools import islice

from reductions.contract import Part, Written
from reductions.errors import Refusal
from reductions.sets.language.model import Formula, Node

MAX_PIECES = 20_000_000
"""Shared nodes are written out at each use, which can take exponential room."""

_Pieces = list[str | tuple[int, int]]
"""Text, and operands, each with the least strength that needs no brackets."""

_RELATION, _PRIMARY = 5, 9
_INFIX = {"iff": ("<->", 1), "or": ("|", 2), "and": ("&", 3), "union": ("union", 6), "minus": ("minus", 6)}
_INFIX |= {"inter": ("inter", 7), "=": ("=", _RELATION), "in": ("in", _RELATION), "subset": ("subset", _RELATION)}
_NEGATED = {"=": "!=", "in": "notin"}


def write(formula: Formula) -> Written:
    if any(node.sort or node.kind in ("boolean", "integer") for node in formula.nodes):
        raise Refusal("the .sets language has no sorts, Boolean variables or integer variables")
    pieces = list(islice(_query(formula), MAX_PIECES + 1))
    if len(pieces) > MAX_PIECES:
        raise Refusal("the formula is too long to write out")
    return Written("".join(pieces), ".sets", "%")


def parts(formula: Formula) -> Sequence[Part]:
    if formula.sources is not None:
        return formula.sources
    texts = (list(islice(_spelled(formula.nodes, place, 0), 10_001)) for place in formula.conjuncts)
    return [Part(None, "".join(pieces) + "…" * (len(pieces) > 10_000)) for pieces in texts]


def _query(formula: Formula) -> Iterator[str]:
    for number, place in enumerate(formula.conjuncts):
        yield "\n & " if number else "?- "
        yield from _spelled(formula.nodes, place, _INFIX["and"][1] + 1)
    yield ".\n" if formula.conjuncts else "?- true.\n"


def _spelled(nodes: Sequence[Node], root: int, needed: int) -> Iterator[str]:
    waiting: _Pieces = [(root, needed)]
    while waiting:
        item = waiting.pop()
        if isinstance(item, str):
            yield item
        else:
            pieces, strength = _layout(nodes, nodes[item[0]])
            waiting += reversed(pieces if strength >= item[1] else ["(", *pieces, ")"])


def _layout(nodes: Sequence[Node], node: Node) -> tuple[_Pieces, int]:
    if node.kind in ("braces", "card"):
        opening, closing = ("{", "}") if node.kind == "braces" else ("card(", ")")
        return [opening, *_between(", ", node.operands, 0), closing], _PRIMARY
    if node.kind in ("<=", "=="):
        return _comparison(node, "<=" if node.kind == "<=" else "="), _RELATION
    if node.kind == "not":
        inner = nodes[node.operands[0]]
        if inner.kind == "==":
            return _comparison(inner, "!="), _RELATION
        if inner.kind in _NEGATED:
            return _between(f" {_NEGATED[inner.kind]} ", inner.operands, 0), _RELATION
        return ["~", (node.operands[0], _PRIMARY)], _RELATION - 1
    if not node.operands:
        return [{"and": "true", "or": "false"}.get(node.kind, node.name)], _PRIMARY
    sign, strength = _INFIX[node.kind]
    pieces = _between(f" {sign} ", node.operands, strength + 1)
    if node.kind not in ("and", "or"):
        pieces[0] = node.operands[0], strength
    return pieces, strength


def _between(separator: str, operands: Sequence[int], strength: int) -> _Pieces:
    pieces: _Pieces = []
    for operand in operands:
        pieces += [separator, (operand, strength)]
    return pieces[1:]


def _comparison(node: Node, sign: str) -> _Pieces:
    if not node.operands:  # Two bare numbers would be read as atoms.
        return [f"0 + 0 {sign} {node.bound}"]
    direction = -1 if node.weights[0] < 0 else 1
    pieces: _Pieces = []
    for weight, operand in zip(node.weights, node.operands, strict=True):
        factor = "" if abs(weight) == 1 else f"{abs(weight)} * "
        pieces += [" - " if direction * weight < 0 else " + ", factor, (operand, 0)]
    return [*pieces[1:], f" {'>=' if sign == '<=' and direction < 0 else sign} {direction * node.bound}"]
