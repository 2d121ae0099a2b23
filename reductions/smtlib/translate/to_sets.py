"""A check over finite sets as a formula of `reductions.sets`, and its solution as a model."""

from collections import Counter
from dataclasses import replace
from itertools import combinations
from typing import cast

from reductions.contract import Answer, Encoded, Task
from reductions.errors import InputError, Refusal
from reductions.ir import NO_LABEL
from reductions.sets.language import model as sets
from reductions.sets.solution import Solution, Unnamed
from reductions.sets.venn import encoding as venn
from reductions.smtlib.model import BOOL, INT, Check, Sort, Term
from reductions.smtlib.parser.fragments import counted
from reductions.smtlib.translate.signature import key
from reductions.smtlib.values import Cell, Crowd, Element, Model, Tree, Value, completed, require_one_model

MAX_POWER = 8
Sum = Counter[int | None]
"""Weights by place in the table of sets; None has the constant."""


def encode(check: Check) -> Encoded[Model]:
    encoded = venn.encode(_translated(check))
    return Encoded(encoded.ir, lambda assignment: _model(check, encoded.decode(assignment)), prefer=encoded.prefer)


def decide(check: Check, task: Task) -> Answer[Model]:
    require_one_model(task)
    answer = venn.decide(_translated(check), task)
    conflict = answer.conflict and [place for place in answer.conflict if place < len(check.assertions)]
    return Answer(answer.status, (_model(check, solution) for solution in answer.models), conflict=conflict)


def for_cores(check: Check, task: Task) -> Encoded[Solution]:
    """The conjuncts after the assertions are definitions, and get no label."""
    encoded = venn.for_cores(_translated(check), task)
    labels = encoded.ir.clause_labels.copy()
    labels[labels >= len(check.assertions)] = NO_LABEL
    return replace(encoded, ir=replace(encoded.ir, clause_labels=labels))


def _translated(check: Check) -> sets.Formula:
    try:
        return _Translation(check).formula
    except InputError as error:
        raise Refusal(error.message) from None


class _Translation:
    """An unknown is named after its term's place. An `ite` is an unknown too, with a conjunct that defines it."""

    def __init__(self, check: Check) -> None:
        self._check, self._terms = check, check.terms
        self._table = sets.Table()
        self._numbers = counted(check.terms, range(len(check.terms)))
        self._places: dict[int, int] = {}
        self._sums: dict[int, Sum] = {}
        self._definitions: list[int] = []
        self._values: dict[Sort, list[int]] = {}
        for place, term in enumerate(check.terms):
            if place in self._numbers or term.operator == "numeral":
                self._sums[place] = self._sum(place, term)
            if place not in self._numbers:
                self._places[place] = self._node(place, term)
            if term.operator == "ite" and term.sort != BOOL:
                condition, *branches = term.operands
                self._definitions.append(self._choice(condition, *(self._equal(place, one) for one in branches)))
        self.formula = self._table.formula([*(self._places[place] for place in check.assertions), *self._definitions])

    def _node(self, place: int, term: Term) -> int:
        table, operator = self._table, term.operator
        if operator == "=":
            return self._equal(*term.operands)
        if operator == "<=":
            return self._compared(term.operands[0], "<=", term.operands[1])
        operands = [self._places[operand] for operand in term.operands if operand not in self._numbers]
        if operator in ("set.singleton", "set.member") and self._terms[term.operands[0]].sort == BOOL:
            operands[0] = self._truth_value(term.operands[0])
        match operator:
            case "not" | "and" | "or":
                return table.connective(operator, operands)
            case "ite" if term.sort == BOOL:
                return self._choice(term.operands[0], *operands[1:])
            case "constant" if term.sort == BOOL:
                return table.boolean(str(place))
            case "constant":
                return self._within_sort(table.variable(str(place), _sort(term.sort)), term.sort)
            case "ite":
                return table.variable(str(place), _sort(term.sort))
            case "construct":
                return self._atom(term.name, term.sort)
            case "test":
                return table.relation("=", operands[0], self._atom(term.name, self._terms[term.operands[0]].sort))
            case "numeral":
                return self._atom(term.name, INT)
            case "set.empty":
                return table.empty(_sort(term.sort))
            case "set.singleton":
                return table.braces(operands)
            case "set.member" | "set.subset":
                return table.relation("in" if operator == "set.member" else "subset", *operands)
        return table.operation(cast(sets.Operation, operator.removeprefix("set.")), *operands)

    def _atom(self, name: str, sort: Sort) -> int:
        return self._table.atom(f"{key(sort)}|{name}", _sort(sort))

    def _truth_value(self, formula: int) -> int:
        """A formula as an element."""
        own = self._table.variable(f"truth of {formula}", _sort(BOOL))
        cases = (self._table.relation("=", own, self._atom(name, BOOL)) for name in ("true", "false"))
        self._definitions.append(self._choice(formula, *cases))
        return own

    def _within_sort(self, unknown: int, sort: Sort) -> int:
        """The set solver has infinitely many atoms of every sort, so a finite sort's unknowns are kept to its own."""
        if self._check.closure([sort])[-1] in self._check.finite:
            relation: sets.Relation = "subset" if sort.kind == "set" else "in"
            whole = self._table.braces(self._all(sort.arguments[0] if sort.kind == "set" else sort))
            self._definitions.append(self._table.relation(relation, unknown, whole))
        return unknown

    def _all(self, sort: Sort) -> list[int]:
        """Every value of a finite sort."""
        if sort not in self._values and sort.kind != "set":
            self._values[sort] = [self._atom(name, sort) for name in self._check.datatypes.get(sort, ("false", "true"))]
        elif sort not in self._values:
            elements = self._all(sort.arguments[0])
            if len(elements) > MAX_POWER:
                raise Refusal(f"the elements of a set have the sort {sort}, with more than 2^{MAX_POWER} values")
            subsets = (one for size in range(1, len(elements) + 1) for one in combinations(elements, size))
            self._values[sort] = [self._table.empty(_sort(sort)), *map(self._table.braces, subsets)]
        return self._values[sort]

    def _sum(self, place: int, term: Term) -> Sum:
        total: Sum = Counter()
        if term.operator == "numeral":
            total[None] = int(term.name)
        elif term.operator == "set.card":
            total[self._table.card(self._places[term.operands[0]])] = 1
        elif term.operator == "+":
            for operand in term.operands:
                total.update(self._sums[operand])
        elif term.operator == "*":
            factor, scaled = (self._sums[one] for one in term.operands)
            total.update({one: factor[None] * weight for one, weight in scaled.items()})
        else:
            total[self._table.integer(str(place))] = 1
        return total

    def _equal(self, left: int, right: int) -> int:
        if left in self._numbers or right in self._numbers:
            return self._compared(left, "=", right)
        operands = self._places[left], self._places[right]
        boolean = self._terms[left].sort == BOOL
        return self._table.connective("iff", operands) if boolean else self._table.relation("=", *operands)

    def _compared(self, left: int, sign: str, right: int) -> int:
        difference = self._sums[left].copy()
        difference.subtract(self._sums[right])
        weighted = [(weight, one) for one, weight in difference.items() if one is not None]
        return self._table.compare(weighted, sign, -difference[None])

    def _choice(self, condition: int, then: int, otherwise: int) -> int:
        table, test = self._table, self._places[condition]
        cases = (table.negation(test), then), (test, otherwise)
        return table.connective("and", [table.connective("or", case) for case in cases])


def _sort(sort: Sort) -> sets.Sort:
    return _sort(sort.arguments[0]).deeper(1) if sort.kind == "set" else sets.Sort(key(sort))


def _model(check: Check, solution: Solution) -> Model:
    """Unnamed atoms get numbers of their own, above every numeral in the script."""
    firsts, unused = {}, check.unused_number
    for place, item in enumerate(solution.objects):
        if isinstance(item, Unnamed):
            firsts[place], unused = unused, unused + item.number

    trees: dict[Cell, Tree] = {}

    def value(place: int, sort: Sort) -> Value:
        item = solution.objects[place]
        if isinstance(item, frozenset):
            return frozenset(value(member, sort.arguments[0]) for member in item)
        if isinstance(item, str):
            name = item.rpartition("|")[2]
            if sort not in check.datatypes:
                return int(name) if sort == INT else name == "true"
            return trees.setdefault(Cell(sort, name, ()), Tree(len(trees)))
        if item != Unnamed():
            return Crowd(firsts[place], item.number)
        return firsts[place] if sort == INT else Element(firsts[place])

    model, plain = Model(), solution.booleans | solution.integers
    for place, term in enumerate(check.terms):
        if term.operator == "constant" and str(place) in plain:
            model.constants[term.name] = plain[str(place)]
        elif term.operator == "constant" and str(place) in solution.values:
            model.constants[term.name] = value(solution.values[str(place)], term.sort)
    model.cells += trees
    return completed(check, model)
