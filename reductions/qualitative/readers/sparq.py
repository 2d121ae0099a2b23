"""SparQ's networks, which are Lisp lists: `((A (po eq) B) (B eq C))`."""

import re
from collections.abc import Iterator
from typing import NamedTuple

from reductions.errors import InputError, quoted
from reductions.qualitative import calculi
from reductions.qualitative.calculi.instants import reflexive
from reductions.qualitative.model import Constraint, Network, Nodes, triples
from reductions.qualitative.readers.labels import Labels
from reductions.source import Source, straightened

_BARE = r"[^\s(),;|\"#][^\s(),;\"]*"
_TOKEN = re.compile(rf"[\s,\"]+|[;#].*|(?P<quoted>\|(?:[^|\\\n]|\\.)*+\|)|(?P<bare>{_BARE})|(?P<sign>.)")
_EXAMPLE = "a constraint such as '(A (po eq) B)'"


class _Token(NamedTuple):
    kind: str
    text: str
    line: int


def read(source: Source, calculus: str | None) -> Iterator[Network | InputError]:
    """Each outer list is a network. Constraints that stand in no list, as SparQ's shell takes them, are one too."""
    text = straightened(source.text())
    labels = Labels(calculi.named(calculus or "allen"), text)
    loose: list[list[_Token]] = []
    for form in _forms(list(_tokens(text)), "a network such as '((A < B))'"):
        if form[1].text in "()":
            yield _network(labels, _forms(form[1:-1], _EXAMPLE))
        else:
            loose.append(form)
    if loose:
        yield _network(labels, iter(loose))


def write(network: Network) -> str:
    """A node that is in no constraint is said to equal itself."""
    distinct = len({node.upper() for node in network.nodes}) == len(network.nodes)

    def symbol(node: str) -> str:
        return node if distinct and re.fullmatch(_BARE, node) else "|" + re.sub(r"([|\\])", r"\\\1", node) + "|"

    listed = triples(network)
    used = {node for one, _, other in listed for node in (one, other)}
    identity = network.calculus.names(reflexive(network.calculus))
    listed += [(node, identity, node) for node in network.nodes if node not in used]
    lines = [f"({symbol(one)} ({' '.join(names)}) {symbol(other)})" for one, names, other in listed]
    return "(" + "\n ".join(lines) + ")\n"


def _network(labels: Labels, forms: Iterator[list[_Token]]) -> Network | InputError:
    """As in Lisp, a name's letter case does not matter unless it stands between bars."""
    places, constraints = Nodes(), []
    names: list[str] = []
    try:
        for form in forms:
            text = " ".join(token.text for token in form).replace("( ", "(").replace(" )", ")")
            words = form[3:-3] if len(form) > 5 and (form[2].text, form[-3].text) == ("(", ")") else form[2:3]
            ends = (form[1], form[-2])
            if len(form) - len(words) not in (4, 6) or any(token.kind == "sign" for token in (*ends, *words)):
                raise InputError(f"expected {_EXAMPLE}, found {quoted(text)}", form[0].line)
            if len(form) - len(words) == 6 and form[2].text != "(":
                raise InputError(f"several relations need brackets of their own in {quoted(text)}", form[0].line)
            pair = []
            for token in ends:
                name = _unquoted(token)
                pair.append(places[name if token.kind == "quoted" else name.upper()])
                if len(places) > len(names):
                    names.append(name)
            label = labels.of(map(_unquoted, words), form[0].line)
            constraints.append(Constraint(pair[0], pair[1], label, form[0].line, text))
    except InputError as error:
        return error
    return Network(labels.calculus, names if len(set(names)) == len(names) else list(places), constraints)


def _unquoted(token: _Token) -> str:
    if token.kind == "quoted":
        return re.sub(r"\\(.)", r"\1", token.text[1:-1])
    return re.sub(r"^'(.+)'$", r"\1", token.text)


def _forms(tokens: list[_Token], wanted: str) -> Iterator[list[_Token]]:
    """The lists that the tokens consist of, each with its brackets."""
    depth = start = 0
    for place, token in enumerate(tokens):
        if depth == 0 and token.text != "(":
            raise InputError(f"expected {wanted}, found {quoted(token.text)}", token.line)
        depth += (token.text == "(") - (token.text == ")")
        if depth == 0:
            yield tokens[start : place + 1]
            start = place + 1
    if depth:
        raise InputError("this '(' is never closed", tokens[start].line)


def _tokens(text: str) -> Iterator[_Token]:
    line = 1
    for found in _TOKEN.finditer(text):
        if found.lastgroup is None:
            line += found[0].count("\n")
        elif found[0] == "|":
            raise InputError("this '|' is never closed", line)
        else:
            yield _Token(found.lastgroup, found[0], line)
