"""The commands that declare datatypes."""

from collections.abc import Iterator
from typing import Literal, NamedTuple

from reductions.errors import InputError, quoted
from reductions.smtlib.model import BOOL, Fields, Sort
from reductions.smtlib.parser.declarations import Declarations, Member, Namespace, Template, parameter
from reductions.smtlib.parser.sexpr import Expression, Unsupported
from reductions.smtlib.translate.signature import signature


class _Draft(NamedTuple):
    name: Expression
    parameters: list[str]
    constructors: list[Expression]


def declare(scope: Declarations, command: str, first: Expression, second: Expression) -> None:
    """`declare-datatype`, `declare-datatypes` and their `co` forms, also in the syntax from before version 2.6."""
    kind: Literal["datatype", "codatatype"] = "codatatype" if command.startswith("declare-co") else "datatype"
    drafts, old = _drafts(command, first, second), _is_old(command, first)
    sorts = [Sort(kind, draft.name.symbol(), tuple(map(parameter, draft.parameters))) for draft in drafts]
    for draft, sort in zip(drafts, sorts, strict=True):
        scope.name_sort(draft.name, Template(sort.arguments, sort))
    bare = {sort.name: sort for sort in sorts if old}
    for draft, sort in zip(drafts, sorts, strict=True):
        _define(scope, sort, draft.constructors, bare | {one.name: one for one in sort.arguments})
    instances = scope.instances(sorts)
    try:
        signature(instances, instances)
    except InputError as error:  # A datatype with no value is wrong; recursion through both kinds is only our limit.
        raise Unsupported(error.message) if len({sort.kind for sort in instances}) > 1 else error from None


def declared_names(command: str, first: Expression, second: Expression) -> Iterator[tuple[Namespace, str]]:
    for draft in _drafts(command, first, second):
        yield "sort", draft.name.symbol()
        for head, *selectors in map(_pieces, draft.constructors):
            names = (head.text, f"is-{head.text}", *(one.items[0].text for one in selectors if one.items))
            yield from (("symbol", name) for name in names)


def _is_old(command: str, first: Expression) -> bool:
    return command.endswith("s") and not any(item.kind == "list" for item in first.listed("a list of sorts"))


def _drafts(command: str, first: Expression, second: Expression) -> list[_Draft]:
    if not command.endswith("s"):
        return [_one(first, second)]
    return list((_old if _is_old(command, first) else _mutual)(first, second))


def _pieces(constructor: Expression) -> list[Expression]:
    return [constructor] if constructor.kind == "symbol" else constructor.listed("a constructor", 1)


def _define(scope: Declarations, sort: Sort, constructors: list[Expression], local: dict[str, Sort]) -> None:
    defined: dict[str, Fields] = {}
    taken: set[str] = set()

    def add(member: Member, line: int, spelling: str | None = None) -> None:
        name = spelling or member.name
        if spelling is None and (member.operator + name) in taken:
            raise InputError(f"{quoted(name)} stands twice in the datatype {quoted(sort.name)}", line)
        taken.add(member.operator + name)
        scope.members[name] = (*scope.members.get(name, ()), member)

    for head, *selectors in map(_pieces, constructors):
        name, fields = head.symbol("a constructor"), {}
        for selector, inner in (one.listed("a selector with its sort", 2, 2) for one in selectors):
            fields[selector.symbol()] = scope.sort(inner, local)
            add(Member("select", selector.text, (sort,), fields[selector.text]), selector.line)
        add(Member("construct", name, tuple(fields.values()), sort), head.line)
        add(Member("test", name, (sort,), BOOL), head.line, f"is-{name}")
        defined[name] = fields
    scope.constructors[sort.name] = defined


def _one(name: Expression, body: Expression) -> _Draft:
    if not body.starts_with("par"):
        return _Draft(name, [], body.listed("a list of constructors", 1))
    _, parameters, constructors = body.listed("(par (PARAMETERS) (CONSTRUCTORS))", 3, 3)
    return _Draft(name, _names(parameters), constructors.listed("a list of constructors", 1))


def _mutual(heads: Expression, bodies: Expression) -> Iterator[_Draft]:
    count = len(heads.items)
    for head, body in zip(heads.items, bodies.listed(f"{count} lists of constructors", count, count), strict=True):
        name, arity = head.listed("a sort with its number of parameters", 2, 2)
        if len((draft := _one(name, body)).parameters) != arity.number():
            raise InputError(f"{quoted(name.text)} is said to have {arity.text} parameters", head.line)
        yield draft


def _old(parameters: Expression, bodies: Expression) -> list[_Draft]:
    listed = (body.listed("a sort with its constructors", 2) for body in bodies.listed("a list of datatypes"))
    return [_Draft(name, _names(parameters), constructors) for name, *constructors in listed]


def _names(parameters: Expression) -> list[str]:
    names = [one.symbol() for one in parameters.listed("a list of parameters")]
    if len(set(names)) < len(names):
        raise InputError("a parameter stands twice", parameters.line)
    return names
