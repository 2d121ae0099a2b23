"""Evaluates a script's assertions in a model. It shares nothing with the translations.

A quantifier is evaluated on some values of its sort, and on all if they are few. Where that leaves its truth open, the
tree solver's own evaluator has the last word, through the model's evidence.
"""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from graphlib import CycleError, TopologicalSorter
from itertools import chain, islice, product
from math import prod
from typing import Any, cast

from reductions.errors import WrongAnswer
from reductions.recursion import Recursive, unwind
from reductions.smtlib.model import BOOL, INT, MAX_TERMS, QUANTIFIERS, Check, Sort, Term, free_variables
from reductions.smtlib.values import Cell, Crowd, Element, Model, Tree, Value, completed

SAMPLES, DEPTH = 12, 3
ALL_VALUES, FINITE_DEPTH = 1000, 100
STEPS = 3000


def check(instance: Check, model: Model) -> str | None:
    world, undecided = _World(instance, model), None
    for place, source in zip(instance.assertions, instance.sources, strict=True):
        truth = world.evaluated(place)
        if truth is False:
            raise WrongAnswer(f"the assertion on line {source.line} does not hold")
        if truth is None and not undecided:
            undecided = f"the model is not checked: the assertion on line {source.line} could not be evaluated"
    if undecided and model.evidence and model.evidence() is None:
        return None
    return undecided


def evaluate(instance: Check, model: Model) -> "list[Value | None]":
    """The values of the terms that stand as assertions, whatever their sorts. The model gets the cells they need."""
    world = _World(instance, completed(instance, model))
    return world.exported([world.evaluated(place) for place in instance.assertions])


class _World:
    """A three-valued evaluator, in which None is unknown. Equal trees are one `Tree` here."""

    def __init__(self, instance: Check, model: Model) -> None:
        self._check, self._model = instance, model
        self._free = free_variables(instance.terms)
        self._cells: dict[Tree, Cell] = {}
        self._trees: dict[Cell, Tree] = {}
        self._merged = _merged(model.cells)
        for place, (sort, constructor, fields) in enumerate(model.cells):
            wanted = instance.datatypes[sort][constructor].values()
            if len(fields) != len(wanted) or not all(map(self._has_sort, fields, wanted)):
                raise WrongAnswer(f"a value of {sort} has fields of other sorts")
            cell = Cell(sort, constructor, tuple(map(self._own, fields)))
            self._cells[self._merged[place]], self._trees[cell] = cell, self._merged[place]
        given = [(model.constants[name], sort) for name, sort in instance.constants.items()]
        if any(isinstance(value, Crowd) or not self._has_sort(value, sort) for value, sort in given):
            raise WrongAnswer("a constant has a value of another sort")
        self._tables: dict[tuple[Any, ...], Value] = {}
        rows = [("select", selector, (subject,), value) for selector, subject, value in model.selections]
        for operator, name, arguments, value in (*rows, *(("apply", *row) for row in model.applications)):
            if operator == "apply":
                takes, gives = instance.functions[name]
            else:
                takes = (model.cells[cast(Tree, arguments[0]).place].sort,)
                gives = instance.datatypes[takes[0]][instance.owners[takes[0], name][0]][name]
            if len(arguments) != len(takes) or not all(map(self._has_sort, (*arguments, value), (*takes, gives))):
                raise WrongAnswer(f"the table of {name} has a value of another sort")
            key = (operator, name, *map(self._own, arguments))
            if self._tables.setdefault(key, self._own(value)) != self._own(value):
                raise WrongAnswer(f"{name} has two values on the same arguments")
        self._bound: dict[int, Value] = {}
        self._known: dict[tuple[Any, ...], Any] = {}
        self._sampled: dict[tuple[Sort, int], tuple[list[Value], bool]] = {}
        self._steps = STEPS if model.evidence else MAX_TERMS
        self._ground: list[Any] = []
        if not any(self._free):  # With no variable, one pass evaluates all.
            for term in instance.terms:
                self._ground.append(self._applied(term, [self._ground[operand] for operand in term.operands]))

    def evaluated(self, place: int) -> Any:
        return self._ground[place] if self._ground else unwind(self.value(place))

    def exported(self, values: list[Any]) -> list[Any]:
        """The values, with each tree as a place among the model's cells."""
        cells, places = self._model.cells, {tree: Tree(place) for place, tree in enumerate(self._merged)}

        def moved(value: Any) -> Any:
            return frozenset(map(moved, value)) if isinstance(value, frozenset) else places.get(value, value)

        for tree, cell in self._cells.items():
            if tree not in places:
                places[tree] = Tree(len(cells))
                cells.append(cell._replace(fields=tuple(map(moved, cell.fields))))
        return list(map(moved, values))

    def value(self, place: int) -> Recursive[Any]:
        term = self._check.terms[place]
        if term.operator == "variable":
            return self._bound[place]
        key = (place, *(self._bound[variable] for variable in self._free[place]))
        if key not in self._known:
            self._steps -= len(key) > 1
            if term.operator in QUANTIFIERS:
                self._known[key] = yield from self._quantified(term)
            else:
                operands = []
                for operand in term.operands:
                    operands.append((yield self.value(operand)))
                self._known[key] = self._applied(term, operands)
        return self._known[key]

    def _quantified(self, term: Term) -> Recursive[bool | None]:
        *variables, body = term.operands
        sorts = (self._check.terms[variable].sort for variable in variables)
        samples = [self._samples(sort, FINITE_DEPTH if sort in self._check.finite else DEPTH) for sort in sorts]
        decisive, sure, outer = term.operator == "exists", all(every for _, every in samples), dict(self._bound)
        truth, offered = None, list(self._witnesses(variables))
        if offered and prod(len(values) for values, _ in samples) > ALL_VALUES:
            samples, sure = [([], False)], False
        for values in chain(offered, product(*(values for values, _ in samples))):
            self._bound.update(zip(variables, values, strict=True))
            truth = (yield self.value(body)) if self._steps > 0 else None
            sure &= truth is not None
            if truth is decisive or (self._steps <= 0 and not sure):
                break
        self._bound = outer
        return decisive if truth is decisive else (not decisive) if sure else None

    def _witnesses(self, variables: list[int]) -> Iterator[tuple[Value, ...]]:
        sorts = [self._check.terms[variable].sort for variable in variables]
        for block in (one for one in self._model.witnesses if not one.keys().isdisjoint(variables)):
            values = [block.get(one, self._model.defaults[sort]) for one, sort in zip(variables, sorts, strict=True)]
            if all(map(self._has_sort, values, sorts)):
                yield tuple(map(self._own, values))

    def _applied(self, term: Term, operands: list[Any]) -> Any:
        if term.operator in ("and", "or"):
            decisive = term.operator == "or"
            return decisive if decisive in operands else None if None in operands else not decisive
        if term.operator == "ite" and operands[0] is not None:
            return operands[1] if operands[0] else operands[2]
        if None in operands:
            return None
        match term.operator:
            case "constant":
                return self._own(self._model.constants[term.name])
            case "numeral":
                return int(term.name)
            case "construct":
                return self._built(Cell(term.sort, term.name, tuple(operands)))
            case "test":
                return self._cells[operands[0]].constructor == term.name
            case "select":
                sort, constructor, fields = self._cells[operands[0]]
                owner, place = self._check.owners[sort, term.name]
                return fields[place] if constructor == owner else self._looked_up(term, operands)
            case "apply":
                return self._looked_up(term, operands)
        return _PLAIN[term.operator](*operands)

    def _looked_up(self, term: Term, operands: list[Value]) -> Value:
        return self._tables.get((term.operator, term.name, *operands), self._own(self._model.defaults[term.sort]))

    def _samples(self, sort: Sort, depth: int) -> tuple[list[Value], bool]:
        """Some values of a sort, and whether they are all."""
        if sort == BOOL or sort in self._model.sizes:
            return [False, True] if sort == BOOL else [Element(n) for n in range(self._model.sizes[sort])], True
        if sort not in self._check.datatypes:
            return [0, 1, -1] if sort == INT else [Element(n) for n in range(3)], False
        if (sort, depth) not in self._sampled:
            found: list[Value] = []
            small = self._check.finite.get(sort, ALL_VALUES + 1) <= ALL_VALUES
            every, most = depth > 0, ALL_VALUES if small else SAMPLES
            for constructor, fields in self._check.datatypes[sort].items() if depth else ():
                below = [self._samples(inner, depth - 1) for inner in fields.values()]
                choices = list(islice(product(*(values for values, _ in below)), most + 1))
                found += (self._built(Cell(sort, constructor, choice)) for choice in choices)
                every &= len(choices) <= most and all(whole for _, whole in below)
            given = (tree for tree in self._merged if self._cells[tree].sort == sort)
            self._sampled[sort, depth] = list(dict.fromkeys([*found, *islice(given, SAMPLES)])), every
        return self._sampled[sort, depth]

    def _built(self, cell: Cell) -> Tree:
        tree = self._trees.setdefault(cell, Tree(-1 - len(self._trees)))
        self._cells[tree] = cell
        return tree

    def _own(self, value: Value) -> Value:
        if isinstance(value, frozenset):
            return frozenset(map(self._own, value))
        return self._merged[value.place] if isinstance(value, Tree) else value

    def _has_sort(self, value: Value, sort: Sort) -> bool:
        if isinstance(value, Tree):
            return self._model.cells[value.place].sort == sort
        if isinstance(value, frozenset):
            return sort.kind == "set" and all(self._has_sort(one, sort.arguments[0]) for one in value)
        if isinstance(value, Crowd):
            return any(one.kind in ("int", "uninterpreted") for one in self._check.closure([sort]))
        if isinstance(value, Element):
            return sort.kind == "uninterpreted" and value.number < self._model.sizes.get(sort, value.number + 1)
        return sort == (BOOL if isinstance(value, bool) else INT)


def _merged(cells: Sequence[Cell]) -> list[Tree]:
    """Bisimulation by partition refinement: cells get the same tree exactly if they unfold to the same."""
    classes: dict[int, int] = {}
    numbers: dict[Any, int] = {}

    def shape(place: int) -> tuple[Any, ...]:
        sort, constructor, fields = cells[place]
        return sort, constructor, *(Tree(classes[one.place]) if isinstance(one, Tree) else one for one in fields)

    for place in _finite_first(cells):
        classes[place] = numbers.setdefault(shape(place), len(numbers))
    endless = [place for place in range(len(cells)) if place not in classes]
    if endless and len(list(_finite_first(cells, within="datatype"))) < len(cells):
        raise WrongAnswer("a value of a datatype is infinite")
    finite, count = len(numbers), 0
    classes |= dict.fromkeys(endless, finite)
    while endless:
        numbers = {}
        classes |= {place: finite + numbers.setdefault(shape(place), len(numbers)) for place in endless}
        if len(numbers) == count:
            break
        count = len(numbers)
    return [Tree(classes[place]) for place in range(len(cells))]


def _finite_first(cells: Sequence[Cell], within: str | None = None) -> Iterator[int]:
    """The cells that reach no cycle, children first. With `within`, only cycles through that kind of sort count."""
    order: TopologicalSorter[int] = TopologicalSorter()
    for place, (sort, _, fields) in enumerate(cells):
        order.add(place, *(child.place for child in fields if isinstance(child, Tree) and within in (None, sort.kind)))
    with suppress(CycleError):
        order.prepare()
    while ready := order.get_ready():
        yield from ready
        order.done(*ready)


_PLAIN: dict[str, Any] = {
    "not": lambda truth: not truth,
    "=": lambda left, right: left == right,
    "+": lambda *numbers: sum(numbers),
    "*": lambda factor, number: factor * number,
    "<=": lambda left, right: left <= right,
    "set.empty": frozenset,
    "set.singleton": lambda element: frozenset([element]),
    "set.union": frozenset.union,
    "set.inter": frozenset.intersection,
    "set.minus": frozenset.difference,
    "set.subset": frozenset.issubset,
    "set.member": lambda element, members: element in members,
    "set.card": lambda members: sum(one.count if isinstance(one, Crowd) else 1 for one in members),
}
