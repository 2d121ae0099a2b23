"""Reading the `.tree` language."""

from collections.abc import Container, Iterator
from typing import cast

from reductions.contract import Part
from reductions.errors import InputError, quoted
from reductions.recursion import Recursive, unwind
from reductions.source import Source
from reductions.syntax.expressions import CONNECTIVES, RELATION, Grammar, Node, expression
from reductions.syntax.tokens import Tokens, excerpt
from reductions.trees.language.definitions import MAX_INDEX, Definition, Definitions
from reductions.trees.language.formulas import Formula, Index, Kind, Term, bottom_up
from reductions.trees.language.query import Query
from reductions.trees.language.thesis import MixedTokens, without_block_comments
from reductions.trees.language.writer import BUILT_IN, KEYWORDS

_GRAMMAR = Grammar({"=": (RELATION, "none"), "!=": (RELATION, "none"), "+": (7, "left"), "-": (7, "left")}, {})
_FRENCH = {"vrai": "true", "faux": "false", "fini": "finite"}


def read(source: Source) -> Iterator[Query | InputError]:
    text = without_block_comments(source.text())
    defined, asked = _statements(MixedTokens(text, KEYWORDS))
    names = {head.text for head, _ in defined}
    definitions = Definitions(_definition(head, body, names) for head, body in defined)
    for node, finite in asked:
        try:
            formula = unwind(_Builder(names).formula(node))
            yield Query(formula=formula, definitions=definitions, finite=finite, written=_parts(node, text, names))
        except InputError as error:
            yield error


def _statements(tokens: Tokens) -> tuple[list[tuple[Node, Node]], list[tuple[Node, bool]]]:
    """The head and body of each definition, and each query with whether its trees are finite."""
    defined, asked, finite = [], [], False
    while tokens.next.kind != "end":
        if tokens.accept("?-") or tokens.at("~"):  # The thesis marks no query.
            asked.append((expression(tokens, _GRAMMAR), finite))
        else:
            head = expression(tokens, _GRAMMAR)
            if head.kind == "symbol" and head.text == "theory" and tokens.next.kind == "symbol":
                if tokens.next.text != "finite":
                    raise tokens.unexpected("'finite'")
                tokens.take()
                finite = True
            elif head.kind == "symbol" and (tokens.accept(":=") or tokens.accept(":")):
                defined.append((head, expression(tokens, _GRAMMAR)))
            else:
                raise InputError("expected a definition 'name(X) := …' or a query '?- …'", head.line)
        if not tokens.accept(".") and tokens.next.start < len(tokens.text):
            raise tokens.unexpected("'.'")
    return defined, asked


def _definition(head: Node, body: Node, names: Container[str]) -> Definition:
    if head.text in BUILT_IN:
        raise InputError(f"{quoted(head.text)} is built in and cannot be defined", head.line)
    index, counter = _index(head.index) if head.index else (None, None)
    builder = _Builder(names, counter)
    parameters = tuple(unwind(builder.term(node)) for node in head.children)
    return Definition(head.text, parameters, unwind(builder.formula(body)), index, head.line)


def _parts(root: Node, text: str, defined: Container[str]) -> tuple[Part, ...]:
    """One for each of `conjuncts`, to which `true` is an empty conjunction."""

    def joins(node: Node) -> bool:
        return node.text == "&" or (node.kind == "symbol" and _meaning(node.text, defined) == "true")

    nodes = bottom_up(root, lambda node: node.children if joins(node) else ())
    return tuple(Part(node.line, excerpt(text, node.start, node.end)) for node in nodes if not joins(node))


def _meaning(name: str, defined: Container[str]) -> str:
    return name if name in defined else _FRENCH.get(name, name)


def _index(node: Node) -> tuple[Index, str | None]:
    """The index, and the name of the variable in it."""
    if node.kind == "variable":
        return Index(0, relative=True), node.text
    if node.kind != "operator" or node.text not in ("+", "-"):
        return Index(_number(node)), None
    counter, step = node.children
    if node.text == "+" and step.kind == "variable":
        counter, step = step, counter
    if counter.kind != "variable":
        raise _bad_index(node)
    return Index(_number(step) * (1 if node.text == "+" else -1), relative=True), counter.text


def _number(node: Node) -> int:
    if not (node.text.isascii() and node.text.isdigit()) or node.children or node.index:
        raise _bad_index(node)
    if len(node.text) > 20:
        raise InputError(f"an index can be at most {MAX_INDEX:,}", node.line)
    return int(node.text)


def _bad_index(node: Node) -> InputError:
    return InputError("an index is a number, a variable, or a variable plus or minus a number", node.line)


class _Builder:
    """Sorts syntax into terms and formulas. `counter` names the index of the family that is being defined."""

    def __init__(self, defined: Container[str], counter: str | None = None) -> None:
        self._defined = defined
        self._counter = counter

    def formula(self, node: Node) -> Recursive[Formula]:
        kind, line = cast(Kind, node.text), node.line
        if node.kind == "symbol":
            return self._predicate(node, (yield from self._terms(node.children)))
        if node.kind == "quantifier":
            bound = yield from self._terms(node.children[:-1])
            return Formula(kind, bound, ((yield self.formula(node.children[-1])),), line=line)
        if node.text in ("=", "!="):
            equation = Formula("=", (yield from self._terms(node.children)), line=line)
            return equation if node.text == "=" else Formula("~", (), (equation,), line=line)
        if node.text not in CONNECTIVES and node.text != "~":
            raise InputError(f"expected a formula, found {quoted(node.text)}", line)
        parts = []
        for child in node.children:
            parts.append((yield self.formula(child)))
        return Formula(kind, (), tuple(parts), line=line)

    def term(self, node: Node) -> Recursive[Term]:
        if node.kind not in ("variable", "symbol"):
            raise InputError(f"expected a term, found {quoted(node.text)}", node.line)
        if node.index is not None:
            raise InputError(f"the symbol {quoted(node.text)} cannot have an index inside a term", node.line)
        return Term(node.text, (yield from self._terms(node.children)), None, node.kind == "variable")

    def _terms(self, nodes: list[Node]) -> Recursive[tuple[Term, ...]]:
        terms = []
        for node in nodes:
            terms.append((yield self.term(node)))
        return tuple(terms)

    def _predicate(self, node: Node, terms: tuple[Term, ...]) -> Formula:
        if built_in := BUILT_IN.get(_meaning(node.text, self._defined)):
            if len(terms) != built_in[1] or node.index:
                raise InputError(f"{quoted(node.text)} takes {'one' if built_in[1] else 'no'} argument", node.line)
            return Formula(built_in[0], terms, line=node.line)
        index, counter = _index(node.index) if node.index else (None, None)
        if counter not in (None, self._counter):
            raise InputError(f"{quoted(str(counter))} is not the index of a family that is defined here", node.line)
        return Formula("call", terms, (), node.text, index, node.line)
