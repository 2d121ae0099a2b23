"""Models, and their text in SMT-LIB's syntax."""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import NamedTuple, TypeAlias

from reductions.contract import Task
from reductions.errors import Refusal
from reductions.recursion import Recursive, unwind
from reductions.smtlib.model import BOOL, INT, Check, Sort
from reductions.smtlib.sexpr import spelled
from reductions.smtlib.signature import Sizes, key, signature

MAX_INLINE = 2000
"""A longer part of a value gets a name, since values that share parts can be exponentially long."""


@dataclass(frozen=True)
class Element:
    """A value of an uninterpreted sort."""

    number: int


@dataclass(frozen=True)
class Crowd:
    """Stands, among a set's members, for many that are in exactly the same sets."""

    first: int
    count: int


@dataclass(frozen=True)
class Tree:
    """A value of a datatype: the place of its root among the model's cells."""

    place: int


Value: TypeAlias = "bool | int | Element | Crowd | Tree | frozenset[Value]"


class Cell(NamedTuple):
    sort: Sort
    constructor: str
    fields: tuple[Value, ...]


@dataclass(eq=False)
class Model:
    constants: dict[str, Value] = field(default_factory=dict)
    cells: list[Cell] = field(default_factory=list)
    selections: list[tuple[str, Tree, Value]] = field(default_factory=list)
    """What a selector gives on a value of another constructor, wherever that matters."""
    sizes: Sizes = field(default_factory=dict)
    defaults: dict[Sort, Value] = field(default_factory=dict)
    evidence: Callable[[], None] | None = None
    """Checks the quantified formula over trees, which takes more than evaluation."""


def require_one_model(task: Task) -> None:
    if task.want in ("count", "all"):
        raise Refusal("the models of an SMT-LIB script are not counted or listed")


def completed(check: Check, model: Model) -> Model:
    """Give each sort a default, which is the value of every constant and selection that nothing constrains."""
    datatypes = [sort for sort in check.sorts if sort in check.datatypes]
    for sort in check.sorts:
        plain: Value = False if sort == BOOL else 0 if sort == INT else Element(0)
        model.defaults[sort] = frozenset() if sort.kind == "set" else plain
    model.defaults |= {sort: Tree(place) for place, sort in enumerate(datatypes, len(model.cells))}
    simplest = signature(check.sorts, check.datatypes).simplest if datatypes else {}
    for sort in datatypes:
        name = simplest[key(sort)]
        model.cells.append(Cell(sort, name, tuple(model.defaults[one] for one in check.datatypes[sort][name].values())))
    model.constants = {name: model.constants.get(name, model.defaults[sort]) for name, sort in check.constants.items()}
    return model


def show(check: Check, model: Model) -> dict[str, str]:
    """Each constant, each selection, and each `@n` that stands for a cyclic or long part."""
    speller = _Speller(check, model)
    shown = {spelled(name): speller.text(value, check.constants[name]) for name, value in model.constants.items()}
    for selector, subject, value in model.selections:
        sort = model.cells[subject.place].sort
        inner = check.datatypes[sort][check.owners[sort, selector][0]][selector]
        shown.setdefault(f"({spelled(selector)} {speller.text(subject, sort)})", speller.text(value, inner))
    return shown | speller.named


class _Speller:
    def __init__(self, check: Check, model: Model) -> None:
        self._check, self._cells = check, model.cells
        self._texts: dict[Tree, str | None] = {}
        self._names: dict[Tree, str] = {}
        self.named: dict[str, str] = {}

    def text(self, value: Value, sort: Sort) -> str:
        if isinstance(value, Tree):
            return unwind(self._tree(value))
        if isinstance(value, frozenset):
            members = sorted((self.text(one, sort.arguments[0]) for one in value), key=lambda text: (len(text), text))
            empty = f"(as set.empty {sort})"
            return f"(set.insert {' '.join(members)} {empty})" if members else empty
        if isinstance(value, Crowd):
            return f"<{value.count} others, from number {value.first}>"
        if isinstance(value, Element):
            return f"(as {spelled(f'@{sort.name}_{value.number}')} {sort})"
        return str(value).lower() if value >= 0 else f"(- {-value})"

    def _tree(self, tree: Tree) -> Recursive[str]:
        if tree in self._texts:
            return self._texts[tree] or self._name(tree)
        self._texts[tree] = None
        sort, constructor, fields = self._cells[tree.place]
        words = [f"(as {spelled(constructor)} {sort})" if sort.arguments else spelled(constructor)]
        for value, inner in zip(fields, self._check.datatypes[sort][constructor].values(), strict=True):
            words.append((yield self._tree(value)) if isinstance(value, Tree) else self.text(value, inner))
        text = f"({' '.join(words)})" if fields else words[0]
        if tree in self._names or len(text) > MAX_INLINE:
            self.named[self._name(tree)], text = text, self._name(tree)
        self._texts[tree] = text
        return text

    def _name(self, tree: Tree) -> str:
        return self._names.setdefault(tree, f"@{len(self._names) + 1}")
