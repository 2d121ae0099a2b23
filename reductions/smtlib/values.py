"""Values of every sort, and the models that are made of them."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple, TypeAlias

from reductions.contract import Task
from reductions.errors import Refusal
from reductions.smtlib.model import BOOL, INT, Check, Sort, Term
from reductions.smtlib.translate.signature import Sizes, key, signature
from reductions.smtlib.translate.skolem import witnesses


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
    applications: list[tuple[str, tuple[Value, ...], Value]] = field(default_factory=list)
    """The rows of the functions' tables. On other arguments a function gives the default of its sort."""
    witnesses: list[dict[int, Value]] = field(default_factory=list)
    """Values for blocks of existential variables, by their places. The checker tries them first."""
    sizes: Sizes = field(default_factory=dict)
    defaults: dict[Sort, Value] = field(default_factory=dict)
    evidence: Callable[[], str | None] | None = None
    """The tree evaluator's check of the translated formula, which gives a sentence if it cannot decide."""

    def record(self, check: Check, term: Term, arguments: Sequence[Value], value: Value) -> None:
        """Note what a function or a selector gives on these arguments."""
        if term.operator == "apply":
            self.applications.append((term.name, tuple(arguments), value))
        elif isinstance(subject := arguments[0], Tree):
            sort, constructor, _ = self.cells[subject.place]
            if constructor != check.owners[sort, term.name][0]:
                self.selections.append((term.name, subject, value))


def require_one_model(task: Task) -> None:
    if task.want in ("count", "all"):
        raise Refusal("the models of an SMT-LIB script are not counted or listed")


def completed(check: Check, model: Model) -> Model:
    """Give each sort a default: the value of every constant, selection and application that nothing constrains."""
    datatypes = [sort for sort in check.sorts if sort in check.datatypes and sort not in model.defaults]
    for sort in check.sorts:
        plain: Value = False if sort == BOOL else 0 if sort == INT else Element(0)
        model.defaults.setdefault(sort, frozenset() if sort.kind == "set" else plain)
    model.defaults |= {sort: Tree(place) for place, sort in enumerate(datatypes, len(model.cells))}
    simplest = signature(check.sorts, check.datatypes).simplest if datatypes else {}
    for sort in datatypes:
        name = simplest[key(sort)]
        model.cells.append(Cell(sort, name, tuple(model.defaults[one] for one in check.datatypes[sort][name].values())))
    model.witnesses += witnesses(model.constants)
    model.constants = {name: model.constants.get(name, model.defaults[sort]) for name, sort in check.constants.items()}
    return model
