"""The frame of a native SMT-LIB export, and the values in a solver's answer to `get-model` or `get-value`."""

import re
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, cast

from backends.formats.answers import smt_model
from backends.formats.export import Export
from reductions.contract import Answer
from reductions.errors import NoModel, quoted
from reductions.recursion import Recursive, unwind
from reductions.smtlib.parser.sexpr import Expression, expressions

MAX_NODES = 2_000_000
_CYCLE = re.compile(r"cbv_.*_([0-9]{1,9})", re.S)
_Scope = Mapping[str, "Node | tuple[Expression, _Scope]"]


@dataclass(eq=False)
class Node:
    """A term with `let` and definitions expanded. It may share its children, and lie on a cycle."""

    label: str
    children: list["Node"] = field(default_factory=list)

    def unknown(self) -> NoModel:
        return NoModel(f"says sat, with a model whose {quoted(self.label)} tamis cannot interpret")

    def number(self) -> int:
        negative = self.label == "-" and len(self.children) == 1
        digits = self.children[0] if negative else self
        if not re.fullmatch(r"-?[0-9]{1,100}", digits.label):
            raise digits.unknown()
        return -int(digits.label) if negative else int(digits.label)

    def members(self) -> Iterator["Node"]:
        """Those of a set, in cvc5's names or Z3's."""
        waiting = [self]
        for node in waiting:
            match node.label.removeprefix("set."), node.children:
                case "union", parts if len(waiting) < MAX_NODES:
                    waiting += parts
                case "insert", [*members, rest]:
                    yield from members
                    waiting.append(rest)
                case "singleton", [member]:
                    yield member
                case "range", [low, high] if high.number() - low.number() < MAX_NODES:
                    yield from (Node(str(number)) for number in range(low.number(), high.number() + 1))
                case "empty" | "emptyset", []:
                    pass
                case _:
                    raise node.unknown()


class Definitions:
    """What a solver's model defines. Names are given as a script spells them."""

    def __init__(self, text: str) -> None:
        self._bodies: dict[str, tuple[list[str], Expression]] = {}
        self._cyclic = "cbv_" in text
        self._expanded: dict[Expression, Node] = {}
        self._steps = 0
        for answer in expressions(text):
            for entry in (answer, *answer.items):
                words = entry.items
                if len(words) == 5 and words[0].text in ("define-fun", "define-fun-rec"):
                    parameters = [one.listed("a parameter", 2)[0].text for one in words[2].items]
                    self._bodies[words[1].text] = parameters, words[4]
                elif len(words) == 2 and entry is not answer and words[0].kind == "symbol":
                    self._bodies.setdefault(words[0].text, ([], words[1]))

    def value(self, name: str, arguments: Sequence[Node] = ()) -> Node | None:
        name = name.removeprefix("|").removesuffix("|")
        return unwind(self._call(name, arguments)) if self._defines(name, arguments) else None

    def _defines(self, name: str, arguments: Sequence[Node]) -> bool:
        return name in self._bodies and len(self._bodies[name][0]) == len(arguments)

    def _call(self, name: str, arguments: Sequence[Node]) -> Recursive[Node]:
        parameters, body = self._bodies[name]
        if parameters:
            return (yield from self._node(body, dict(zip(parameters, arguments, strict=True)), []))
        if body not in self._expanded:
            self._expanded[body] = node = Node(name)  # A recursive definition leads back here.
            found = yield self._node(body, {}, [])
            node.label, node.children = found.label, found.children
        return self._expanded[body]

    def _node(self, expression: Expression, scope: _Scope, above: list[Node]) -> Recursive[Node]:
        """cvc5 writes a cycle as `cbv_SORT_n`, the node that is n above its parent, so a `let` is then not shared."""
        self._steps += 1
        if self._steps > MAX_NODES:
            raise NoModel(f"says sat, with a model of more than {MAX_NODES:,} terms")
        if expression.starts_with("let"):
            _, bindings, body = expression.listed("let with two operands", 3, 3)
            inner = dict(scope)
            for name, bound in (one.listed("a name with its term", 2, 2) for one in bindings.items):
                inner[name.text] = (bound, scope) if self._cyclic else (yield self._node(bound, scope, above))
            return cast(Node, (yield self._node(body, inner, above)))
        applied = expression.kind == "list" and not expression.starts_with("as") and not expression.starts_with("_")
        head, *operands = expression.listed("a term", 1) if applied else [expression]
        node = Node(_label(head))
        if not operands and (known := scope.get(node.label)):
            return known if isinstance(known, Node) else (yield self._node(*known, above))
        if self._cyclic and (cycle := _CYCLE.fullmatch(node.label)) and int(cycle[1]) < len(above):
            return above[-1 - int(cycle[1])]
        above.append(node)
        for operand in operands:
            node.children.append((yield self._node(operand, scope, above)))
        above.pop()
        return (yield self._call(node.label, node.children)) if self._defines(node.label, node.children) else node


def _label(head: Expression) -> str:
    """`(as nil List)` is `nil`, and `(_ is cons)` is `_ is cons`."""
    if head.starts_with("as") and len(head.items) > 1:
        head = head.items[1]
    return head.text if head.kind != "list" else " ".join(item.text for item in head.items)


def script(statements: str, model: Callable[[Definitions], Any]) -> Export:
    """`model` turns the solver's definitions into a model of the problem."""

    def read(text: str) -> Answer[Any]:
        printed = smt_model(text)
        return Answer("unsat") if printed is None else Answer("sat", [model(Definitions(printed))])

    text = f"(set-option :produce-models true)\n(set-logic ALL)\n{statements}(check-sat)\n(get-model)\n"
    return Export(".smt2", "; {}", lambda: [text], read)
