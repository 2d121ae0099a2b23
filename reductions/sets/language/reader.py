"""The `.sets` language."""

from collections.abc import Iterator
from typing import NamedTuple, cast

from reductions.contract import Part
from reductions.errors import InputError, quoted
from reductions.recursion import Recursive, unwind
from reductions.sets.language.model import MAX_NUMBER, OPERATIONS, Connective, Formula, Operation, Relation, Table
from reductions.source import Source
from reductions.syntax.expressions import RELATION, Grammar, Node, expression
from reductions.syntax.tokens import Tokens, excerpt

KEYWORDS = frozenset({"in", "notin", "subset", *OPERATIONS, "exists", "forall"})

_ORDERS = ("<", "<=", ">", ">=")
_RELATIONS: dict[str, Relation] = {"=": "=", "!=": "=", "in": "in", "notin": "in", "subset": "subset"}
_CONNECTIVES: dict[str, Connective] = {"~": "not", "&": "and", "|": "or", "->": "or", "<->": "iff"}
_GRAMMAR = Grammar(
    infix={
        **dict.fromkeys([*_RELATIONS, *_ORDERS], (RELATION, "none")),
        **dict.fromkeys(["+", "-", "union", "minus"], (RELATION + 1, "left")),
        **dict.fromkeys(["*", "inter"], (RELATION + 2, "left")),
    },
    prefix={"-": RELATION + 3},
)


def read(source: Source) -> Iterator[Formula | InputError]:
    """One formula for each query. The last needs no `.`."""
    tokens = Tokens(source.text(), KEYWORDS)
    while tokens.next.kind != "end":
        tokens.expect("?-")
        tree = expression(tokens, _GRAMMAR)
        if not tokens.at(".") and tokens.next.text:
            raise tokens.unexpected("an operator or '.'")
        if tokens.text[tokens.next.end : tokens.next.end + 1].isdigit():
            raise InputError("numbers must be whole, with no separator", tokens.next.line)
        query = _Query(tokens.text)
        try:
            yield query.formula(tree)
        except InputError as error:
            error.line = error.line or query.line
            yield error
        tokens.take()


class _Sum(NamedTuple):
    terms: list[tuple[int, int]]
    constant: int

    def times(self, factor: int) -> "_Sum":
        scaled = _Sum([(factor * weight, place) for weight, place in self.terms], factor * self.constant)
        if max([abs(scaled.constant), *(abs(weight) for weight, _ in scaled.terms)]) > MAX_NUMBER:
            raise InputError("a number is above the limit of 10^15")
        return scaled

    def plus(self, other: "_Sum") -> "_Sum":
        """Uses this sum up, so that a long one takes linear time."""
        self.terms.extend(other.terms)
        return _Sum(self.terms, self.constant + other.constant)


class _Query:
    """Sorts a syntax tree into formulas, terms and sums. `line` is that of the node last built."""

    def __init__(self, text: str) -> None:
        self._text = text
        self._table = Table()
        self.line = 1

    def formula(self, tree: Node) -> Formula:
        conjuncts, waiting = [], [tree]
        while waiting:
            node = waiting.pop()
            if node.kind == "operator" and node.text == "&":
                waiting += reversed(node.children)
            else:
                conjuncts.append(node)
        places = [unwind(self._proposition(node)) for node in conjuncts]
        return self._table.formula(places, (Part(node.line, self._excerpt(node)) for node in conjuncts))

    def _proposition(self, node: Node) -> Recursive[int]:
        table, sign = self._table, node.text
        if _is_name(node) and sign in ("true", "false"):
            return table.connective("and" if sign == "true" else "or", [])
        if node.kind != "operator" or sign not in (*_CONNECTIVES, *_RELATIONS, *_ORDERS):
            raise self._misplaced(node, "a formula")
        if sign in _CONNECTIVES:
            operands = []
            for child in node.children:
                operands.append((yield self._proposition(child)))
            if sign == "->":
                operands[0] = table.negation(operands[0])
            return table.connective(_CONNECTIVES[sign], operands)
        left, right = node.children
        if sign in _ORDERS or (sign in ("=", "!=") and (_is_sum(left) or _is_sum(right))):
            difference = (yield self._sum(left)).plus((yield self._sum(right)).times(-1))
            return table.compare(difference.terms, sign, -difference.constant)
        sides = (yield self._term(left)), (yield self._term(right))
        self.line = node.line
        relation = table.relation(_RELATIONS[sign], *sides)
        return table.negation(relation) if sign in ("!=", "notin") else relation

    def _term(self, node: Node) -> Recursive[int]:
        if node.kind == "variable":
            return self._table.variable(node.text)
        if _is_name(node):
            return self._table.atom(node.text)
        if node.kind != "braces" and not (node.kind == "operator" and node.text in OPERATIONS):
            raise self._misplaced(node, "a set or an atom")
        operands = []
        for child in node.children:
            operands.append((yield self._term(child)))
        self.line = node.line
        if node.kind == "braces":
            return self._table.braces(operands)
        return self._table.operation(cast(Operation, node.text), *operands)

    def _sum(self, node: Node) -> Recursive[_Sum]:
        self.line = node.line
        if _is_name(node) and node.text.isascii() and node.text.isdigit():
            # Twenty digits are enough to be over the limit, and int() refuses thousands.
            return _Sum([], int(node.text.lstrip("0")[:20] or "0")).times(1)
        if not _is_sum(node):
            raise self._misplaced(node, "a number or card(…)")
        if node.kind == "symbol":
            if len(node.children) != 1 or node.index:
                raise InputError("card takes one set", node.line)
            return _Sum([(1, self._table.card((yield self._term(node.children[0]))))], 0)
        left: _Sum = yield self._sum(node.children[0])
        if len(node.children) == 1:
            return left.times(-1)
        right: _Sum = yield self._sum(node.children[1])
        if node.text != "*":
            return left.plus(right.times(-1) if node.text == "-" else right)
        if left.terms and right.terms:
            raise InputError("sizes cannot be multiplied by each other", node.line)
        return left.times(right.constant) if left.terms else right.times(left.constant)

    def _misplaced(self, node: Node, wanted: str) -> InputError:
        if node.kind == "quantifier":
            return InputError("set formulas have no quantifiers", node.line)
        return InputError(f"expected {wanted}, found {quoted(self._excerpt(node))}", node.line)

    def _excerpt(self, node: Node) -> str:
        return excerpt(self._text, node.start, node.end)


def _is_name(node: Node) -> bool:
    return node.kind == "symbol" and node.end - node.start == len(node.text)


def _is_sum(node: Node) -> bool:
    if node.kind == "symbol":
        return node.text == "card" and not _is_name(node)
    return node.kind == "operator" and node.text in ("+", "-", "*")
