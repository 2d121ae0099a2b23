"""The sorts and symbols that a script has in scope."""

import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Literal, NamedTuple

from reductions.errors import InputError, quoted
from reductions.smtlib.model import BOOL, INT, Fields, Function, Sort
from reductions.smtlib.parser.sexpr import Expression, Unsupported, outside

MAX_SORT_SIZE = 60
MAX_DATATYPES = 2000
FOREIGN_SORTS = re.compile(
    r"Array|Bag|BitVec|Float(16|32|64|128|ingPoint)|List|Nullable|Real|RegEx|RegLan|Relation|RoundingMode|Seq|String"
    r"|Table|(Unit)?Tuple|Unicode"
)
"""What other theories predefine, in the standard, in Z3 or in cvc5."""
Namespace = Literal["sort", "symbol"]


class Template(NamedTuple):
    """What a sort's name stands for."""

    parameters: tuple[Sort, ...]
    sort: Sort


class Member(NamedTuple):
    """A constructor, tester or selector, whose sorts may have its datatype's parameters."""

    operator: Literal["construct", "test", "select"]
    name: str
    takes: tuple[Sort, ...]
    gives: Sort

    def is_plain(self, sorts: Sequence[Sort]) -> bool:
        """Whether it takes just these sorts, with no parameter to fill."""
        return self.takes == tuple(sorts) and not self.gives.arguments


class Macro(NamedTuple):
    """A defined function or a constant: the places of its parameters and of its body."""

    parameters: tuple[int, ...]
    body: int


def parameter(name: str) -> Sort:
    return Sort("parameter", name)


@dataclass
class Declarations:
    """No value in these tables is ever changed, so a shallow copy keeps a scope."""

    sorts: dict[str, Template] = field(default_factory=dict)
    constructors: dict[str, Mapping[str, Fields]] = field(default_factory=dict)
    members: dict[str, tuple[Member, ...]] = field(default_factory=dict)
    macros: dict[str, Macro] = field(default_factory=dict)
    constants: dict[str, Sort] = field(default_factory=dict)
    functions: dict[str, Function] = field(default_factory=dict)
    skipped: dict[tuple[Namespace, str], Unsupported] = field(default_factory=dict)
    """The names of unsupported declarations, each with the error that a use of it gives."""
    resolved: dict[tuple[object, ...], int] = field(default_factory=dict)
    """A cache of the terms for a symbol and its operands. Whatever gives a symbol a meaning empties it."""

    def copy(self) -> "Declarations":
        return Declarations(**{name: dict(table) for name, table in vars(self).items() if name != "resolved"})

    def sort(self, expression: Expression, local: Mapping[str, Sort] | None = None, depth: int = 0) -> Sort:
        head, *given = expression.listed("a sort", 2) if expression.kind == "list" else [expression]
        if expression.starts_with("_"):
            raise outside(f"the sort {quoted(given[0].text)}", head.line)
        name = head.symbol("a sort")
        if local and name in local and not given:
            return local[name]
        self.refuse_skipped("sort", name)
        template = self.sorts.get(name) or _BUILT_IN.get(name)
        if template is None and FOREIGN_SORTS.fullmatch(name):
            raise outside(f"the sort {name}", head.line)
        if template is None:
            raise InputError(f"the sort {quoted(name)} is not declared", head.line)
        if len(given) != len(template.parameters):
            raise InputError(f"the sort {quoted(name)} takes {len(template.parameters)} arguments", head.line)
        if depth > MAX_SORT_SIZE:
            raise _too_large()
        arguments = [self.sort(argument, local, depth + 1) for argument in given]
        return filled(template.sort, dict(zip(template.parameters, arguments, strict=True)))

    def refuse_skipped(self, namespace: Namespace, name: str) -> None:
        if error := self.skipped.get((namespace, name)):
            raise Unsupported(error.message, error.line)

    def name_sort(self, name: Expression, template: Template) -> None:
        if name.symbol() in self.sorts or name.text == "Bool" or ("sort", name.text) in self.skipped:
            raise InputError(f"the sort {quoted(name.text)} is already declared", name.line)
        self.sorts[name.text] = template

    def unused(self, name: Expression) -> str:
        """The name for a new constant, function or definition."""
        text = name.symbol()
        self.resolved.clear()
        if (
            text in self.macros
            or text in self.functions
            or text in ("true", "false")
            or ("symbol", text) in self.skipped
        ):
            raise InputError(f"{quoted(text)} is already declared", name.line)
        return text

    def fields(self, sort: Sort) -> dict[str, Fields]:
        """The constructors of a datatype at its arguments."""
        values = dict(zip(self.sorts[sort.name].parameters, sort.arguments, strict=True))
        return {
            constructor: {selector: filled(inner, values) for selector, inner in fields.items()}
            for constructor, fields in self.constructors[sort.name].items()
        }

    def instances(self, sorts: Iterable[Sort]) -> dict[Sort, dict[str, Fields]]:
        """Every datatype that values of these sorts can hold."""
        found: dict[Sort, dict[str, Fields]] = {}
        waiting = list(dict.fromkeys(sorts))
        for sort in waiting:
            if sort.kind == "set":
                waiting += sort.arguments
            elif sort.kind in ("datatype", "codatatype") and sort not in found:
                found[sort] = self.fields(sort)
                waiting += [inner for fields in found[sort].values() for inner in fields.values()]
                if len(found) > MAX_DATATYPES:
                    raise InputError(f"more than {MAX_DATATYPES:,} datatypes are in use")
        return found


def filled(sort: Sort, values: Mapping[Sort, Sort]) -> Sort:
    if not sort.arguments:
        return values.get(sort, sort)
    return bounded(sort._replace(arguments=tuple(filled(argument, values) for argument in sort.arguments)))


def bounded(sort: Sort) -> Sort:
    if sum(1 for _ in pieces(sort)) > MAX_SORT_SIZE:
        raise _too_large()
    return sort


def pieces(sort: Sort) -> Iterator[Sort]:
    yield sort
    for argument in sort.arguments:
        yield from pieces(argument)


def matches(patterns: Sequence[Sort], sorts: Sequence[Sort], values: dict[Sort, Sort]) -> bool:
    """Matching: whether the patterns' parameters can be filled to give the sorts. `values` gets the substitution."""
    return len(patterns) == len(sorts) and all(
        values.setdefault(pattern, sort) == sort
        if pattern.kind == "parameter"
        else pattern[:2] == sort[:2] and matches(pattern.arguments, sort.arguments, values)
        for pattern, sort in zip(patterns, sorts, strict=True)
    )


def _too_large() -> Unsupported:
    return Unsupported(f"a sort has more than {MAX_SORT_SIZE} names in it, or a datatype's arguments grow without end")


_SET = Template((parameter("T"),), Sort("set", "Set", (parameter("T"),)))
_BUILT_IN = {"Bool": Template((), BOOL), "Int": Template((), INT), "Set": _SET, "FiniteSet": _SET}
