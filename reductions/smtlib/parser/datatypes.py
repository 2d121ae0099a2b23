"""The commands that declare datatypes."""

from collections.abc import Iterator
from typing import Literal, NamedTuple

from reductions.errors import InputError, quoted
from reductions.smtlib.model import BOOL, Fields, Sort
from reductions.smtlib.parser.declarations import Declarations, Member, Template, parameter
from reductions.smtlib.parser.sexpr import Expression
from reductions.smtlib.translate.signature import signature


class _Draft(NamedTuple):
    name: Expression
    parameters: list[str]
    constructors: list[Expression]


def declare(scope: Declarations, command: str, first: Expression, second: Expression) -> None:
    """`declare-datatype`, `declare-datatypes` and their `co` forms, also in the syntax from before version 2.6."""
    kind: Literal["datatype", "codatatype"] = "codatatype" if command.startswith("declare-co") else "datatype"
    old = command.endswith("s") and not any(item.kind == "list" for item in first.listed("a list of sorts"))
    drafts = list((_old if old else _mutual)(first, second)) if command.endswith("s") else [_one(first, second)]
    sorts = [Sort(kind, draft.name.symbol(), tuple(map(parameter, draft.parameters))) for draft in drafts]
    for draft, sort in zip(drafts, sorts, strict=True):
        scope.name_sort(draft.name, Template(sort.arguments, sort))
    bare = {sort.name: sort for sort in sorts if old}
    for draft, sort in zip(drafts, sorts, strict=True):
        _define(scope, sort, draft.constructors, bare | {one.name: one for one in sort.arguments})
    # This refuses a datatype with no value, and one that recurs through a sort of the other kind.
    instances = scope.instances(sorts)
    signature(instances, instances)


def _define(scope: Declarations, sort: Sort, constructors: list[Expression], local: dict[str, Sort]) -> None:
    defined: dict[str, Fields] = {}
    taken: set[str] = set()

    def add(member: Member, line: int, spelling: str | None = None) -> None:
        name = spelling or member.name
        if spelling is None and (member.operator + name) in taken:
            raise InputError(f"{quoted(name)} stands twice in the datatype {quoted(sort.name)}", line)
        taken.add(member.operator + name)
        scope.members[name] = (*scope.members.get(name, ()), member)

    for constructor in constructors:
        head, *selectors = [constructor] if constructor.kind == "symbol" else constructor.listed("a constructor", 1)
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
