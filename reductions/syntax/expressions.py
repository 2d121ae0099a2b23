"""Tokens to a syntax tree, with no recursion. Each language then sorts the nodes into terms and formulas."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Literal

from reductions.errors import InputError
from reductions.recursion import Recursive, unwind
from reductions.syntax.tokens import Token, Tokens

MAX_DEPTH = 1_000_000

Grouping = Literal["left", "right", "flat", "none"]
CONNECTIVES: Mapping[str, tuple[int, Grouping]] = {
    "<->": (1, "left"),
    "->": (2, "right"),
    "|": (3, "flat"),
    "&": (4, "flat"),
}
NEGATION = 5
RELATION = 6
"""The strength of `=` and its like. Operators on terms are stronger still."""


@dataclass(slots=True, eq=False, repr=False)
class Node:
    """A piece of syntax, with its place in the text.

    kind         text                        children
    variable     its name
    symbol       its name                    its arguments; `name[K](…)` also has an `index`
    operator     its sign                    one operand, two, or for `&` and `|` any number
    braces       {}                          the elements
    quantifier   exists, exists!, forall…    the variables, then the body
    """

    kind: Literal["variable", "symbol", "operator", "braces", "quantifier"]
    text: str
    children: list["Node"]
    line: int
    start: int
    end: int
    index: "Node | None" = None


@dataclass(frozen=True)
class Grammar:
    """What a language adds to the connectives: the strength and grouping of infix signs, and prefix signs' strength."""

    infix: Mapping[str, tuple[int, Grouping]]
    prefix: Mapping[str, int]


def expression(tokens: Tokens, grammar: Grammar) -> Node:
    """Read the longest expression that starts at the next token."""
    return unwind(_Parser(tokens, grammar).expression(0, 0))


class _Parser:
    def __init__(self, tokens: Tokens, grammar: Grammar) -> None:
        self._tokens = tokens
        self._infix = {**CONNECTIVES, **grammar.infix}
        self._prefix = {"~": NEGATION, **grammar.prefix}

    def expression(self, weakest: int, depth: int) -> Recursive[Node]:
        tokens = self._tokens
        first = tokens.next
        if depth > MAX_DEPTH:
            raise InputError(f"nested more than {MAX_DEPTH:,} deep", first.line)
        left = yield from self._operand(depth + 1)
        while tokens.next.kind == "sign" and (entry := self._infix.get(tokens.next.text)) and entry[0] >= weakest:
            (strength, grouping), sign = entry, tokens.take().text
            operands = [left, (yield self.expression(strength + (grouping != "right"), depth + 1))]
            while grouping == "flat" and tokens.accept(sign):
                operands.append((yield self.expression(strength + 1, depth + 1)))
            if grouping == "none" and tokens.next.kind == "sign" and self._infix.get(tokens.next.text) == entry:
                raise InputError(f"{sign!r} and {tokens.next} cannot be chained; use '&' or brackets", tokens.next.line)
            left = self._node("operator", sign, operands, first)
        return left

    def _operand(self, depth: int) -> Recursive[Node]:
        tokens = self._tokens
        first = tokens.next
        if first.kind == "variable":
            return self._node("variable", tokens.take().text, [], first)
        if first.kind == "symbol":
            tokens.take()
            index = None
            if tokens.accept("["):
                index = yield self.expression(0, depth)
                tokens.expect("]")
            arguments = (yield from self._listed(")", depth)) if tokens.accept("(") else []
            return Node("symbol", first.text, arguments, first.line, first.start, tokens.last.end, index)
        if tokens.accept("("):
            inner: Node = yield self.expression(0, depth)
            tokens.expect(")")
            return inner
        if tokens.accept("∅") or tokens.accept("{"):
            elements = (yield from self._listed("}", depth)) if first.text == "{" else []
            return self._node("braces", "{}", elements, first)
        if tokens.accept("exists") or tokens.accept("forall"):
            marked = first.text == "exists" and (tokens.accept("!") or tokens.accept("?"))
            text = first.text + (tokens.last.text if marked else "")
            variables = self._variables()
            return self._node("quantifier", text, [*variables, (yield self.expression(0, depth))], first)
        if first.text in self._prefix:
            tokens.take()
            return self._node("operator", first.text, [(yield self.expression(self._prefix[first.text], depth))], first)
        raise tokens.unexpected("a term or a formula")

    def _listed(self, closing: str, depth: int) -> Recursive[list[Node]]:
        items: list[Node] = []
        while not self._tokens.accept(closing):
            if items and not self._tokens.accept(","):
                raise self._tokens.unexpected(f"',' or {closing!r}")
            items.append((yield self.expression(0, depth)))
        return items

    def _variables(self) -> list[Node]:
        tokens = self._tokens
        variables: list[Node] = []
        while not variables or tokens.accept(","):
            if tokens.next.kind != "variable":
                raise tokens.unexpected("a variable")
            variables.append(self._node("variable", tokens.take().text, [], tokens.last))
        tokens.expect(":")
        return variables

    def _node(
        self,
        kind: Literal["variable", "operator", "braces", "quantifier"],
        text: str,
        children: list[Node],
        first: Token,
    ) -> Node:
        return Node(kind, text, children, first.line, first.start, self._tokens.last.end)
