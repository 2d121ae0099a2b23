"""Expressions to IR, one operator at a time: a Tseitin transformation over the direct and the order encoding.

Every constraint here only defines new variables, so it needs no label and rules out no solution.
"""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from functools import reduce
from itertools import combinations
from typing import Any, NamedTuple

import numpy as np

from reductions.cnf.csp import Leaf, Term, Variable, fold
from reductions.cnf.encodings.operators import computed, undefined
from reductions.errors import Refusal
from reductions.ir import Builder, Ints
from reductions.ir.builder import MAX_MAGNITUDE

MAX_CELLS = 50_000_000
"""Of the tables of all operators together."""
MAX_TABULATED_SUM = 40_000
MAX_STEPS = 64
"""A sum whose terms have no more values than this in all is written over Booleans, which SAT solvers take."""

_BOUNDS = {"lt": (None, -1), "le": (None, 0), "ge": (0, None), "gt": (1, None), "eq": (0, 0)}


@dataclass(eq=False)
class Choice:
    """Increasing `values`, with `literals` of which exactly one holds."""

    values: Ints
    literals: Ints
    ladder: Ints | None = None
    """The order encoding, once it is needed: literal `i` says that the value is among the first `i`."""
    integer: int | None = None


class Sum(NamedTuple):
    """What an expression comes to. It has no value if a literal in `needs` is false."""

    terms: dict[Choice, int]
    constant: int = 0
    needs: tuple[int, ...] = ()


def combined(*weighted: tuple[int, Sum]) -> Sum:
    terms: dict[Choice, int] = {}
    for factor, part in weighted:
        for choice, weight in part.terms.items():
            terms[choice] = terms.get(choice, 0) + factor * weight
    constant = sum(factor * part.constant for factor, part in weighted)
    whole = Sum({choice: weight for choice, weight in terms.items() if weight}, constant)
    if (
        abs(constant) + sum(abs(w) * max(-x.values.item(0), x.values.item(-1)) for x, w in whole.terms.items())
        > MAX_MAGNITUDE
    ):
        raise Refusal("a sum can pass 2^60, which solvers cannot be trusted with")
    return whole._replace(needs=tuple({need: None for _, part in weighted for need in part.needs}))


class Terms:
    def __init__(self, ir: Builder, variables: Sequence[Choice], number: Callable[[Leaf], int]) -> None:
        self._ir, self._variables, self._number = ir, variables, number
        self._cells = 0
        self._gaps: dict[tuple[object, ...], int] = {}

    def value(self, term: Term) -> Sum:
        total: Sum = fold(term, self._leaf, self.applied)
        return total

    def operand(self, condition: Term) -> tuple[str, Any]:
        """A condition's operator, and its `Sum`, `range` or list of `Sum`."""
        return str(condition[0])[:-1], fold(condition[1:-1], self._leaf, self.applied)

    def applied(self, operator: str, operands: list[Any]) -> Any:
        a, b = (operands[0], operands[-1]) if operands else (Sum({}), Sum({}))
        match operator:
            case "set":
                return operands
            case "add":
                return combined(*((1, operand) for operand in operands))
            case "neg" | "sub":
                return combined((-1, b), *[(1, a)] * (operator == "sub"))
            case "abs" | "dist":
                return self._absolute(a if operator == "abs" else combined((1, a), (-1, b)))
            case "sqr":
                return self._computed("pow", a, Sum({}, 2))
            case "mul" | "div" | "mod" | "pow" | "min" | "max":
                return reduce(lambda left, right: self._computed(operator, left, right), operands)
            case "if":
                return self._chosen(self.truth(a), operands[1], b)
        literal = self.holds(operator, operands)
        return Sum({Choice(np.array([0, 1]), np.array([-literal, literal])): 1})

    def truth(self, value: Sum) -> int:
        return self.holds("ne", [value, Sum({})])

    def holds(self, operator: str, operands: list[Any]) -> int:
        """The literal of a comparison or a connective. A comparison with something undefined is false."""
        ir, first = self._ir, operands[0]
        if operator in ("not", "and", "or", "xor", "iff", "imp"):
            truths = list(map(self.truth, operands))
            if operator == "xor":
                return reduce(lambda one, other: -ir.same(one, other), truths)
            if operator == "iff":
                return ir.all_of([ir.same(truths[0], other) for other in truths[1:]])
            if operator in ("not", "imp"):
                truths[0] = -truths[0]
            return ir.all_of(truths) if operator == "and" else ir.any_of(truths)
        if operator in ("in", "notin"):
            if isinstance(values := operands[1], range):
                operands, inside = [first], self._within(first, values.start, values.stop - 1)
            else:
                operands, inside = [first, *values], ir.any_of([self._gap(first, one, "eq") for one in values])
            literals = [inside if operator == "in" else -inside]
        elif operator == "ne":
            literals = [-self._gap(one, other, "eq") for one, other in combinations(operands, 2)]
        else:
            literals = [self._gap(first, other, operator) for other in operands[1:]]
        return ir.all_of([*literals, *(need for operand in operands for need in operand.needs)])

    def require(self, total: Sum, operator: str, operand: Any, label: int) -> None:
        """A condition that must hold. A plain bound on a long sum needs no literal of its own."""
        ir = self._ir
        if operator in _BOUNDS and len((gap := combined((1, total), (-1, operand))).terms) > 2:
            literals, row = [ir.all_of(gap.needs)], self._row(gap, *_BOUNDS[operator])
        else:
            literals, row = [self.holds(operator, [total, operand])], {}
        with ir.labelled(label):
            ir.clause(literals)
            ir.linear(**row)

    def choice(self, value: Sum) -> Choice:
        """The direct encoding of a sum."""
        if not value.terms:
            return Choice(np.array([value.constant]), np.array([self._ir.true]))
        if len(value.terms) == 1:
            ((x, weight),) = value.terms.items()
            step = 1 if weight > 0 else -1
            same = (weight, value.constant) == (1, 0)
            return x if same else Choice((x.values * weight + value.constant)[::step], x.literals[::step])
        (x, weight), *rest = value.terms.items()
        if len(rest) == 1 and len(x.values) * len(rest[0][0].values) <= max(MAX_TABULATED_SUM, len(self._range(value))):
            return self._table("add", self.choice(Sum({x: weight}, value.constant)), self.choice(Sum(dict(rest))))[0]
        result = self._new(self._range(value))
        self._ir.linear(**self._row(combined((1, value), (-1, Sum({result: 1}))), 0, 0))
        return result

    def _leaf(self, token: Leaf) -> Any:
        if isinstance(token, Variable):
            return Sum({self._variables[token.place]: 1})
        return token if isinstance(token, range) else Sum({}, self._number(token))

    def _gap(self, a: Sum, b: Sum, operator: str) -> int:
        key = operator, *a.terms.items(), a.constant, *b.terms.items(), b.constant
        if key not in self._gaps:
            self._gaps[key] = self._within(combined((1, a), (-1, b)), *_BOUNDS[operator])
        return self._gaps[key]

    def _within(self, value: Sum, low: int | None, high: int | None) -> int:
        ir = self._ir
        if len(value.terms) > 2:
            sides = []
            for sign, bound in ((1, low), (-1, high)):
                if bound is not None:
                    sides.append(side := ir.boolean())
                    ir.linear(**self._row(combined((sign, value)), sign * bound, None), when=side)
                    ir.linear(**self._row(combined((sign, value)), None, sign * bound - 1), when=-side)
            return ir.all_of(sides)
        if low is not None and high is not None and low != high:
            return ir.all_of([self._within(value, low, None), self._within(value, None, high)])
        if not value.terms:
            inside = (low is None or low <= value.constant) and (high is None or value.constant <= high)
            return ir.true if inside else -ir.true
        # For each value of the smaller term, one literal tells whether the other makes up the rest.
        *smaller, (y, weight) = sorted(value.terms.items(), key=lambda term: len(term[0].values))
        x, scaled = self.choice(Sum(dict(smaller), value.constant)), y.values * abs(weight)
        wanted = np.sign(weight) * ((low or high or 0) - x.values)
        if low == high:
            places = scaled.searchsorted(wanted).clip(max=len(scaled) - 1)
            rest = np.where(scaled[places] == wanted, y.literals[places], -ir.true)
        elif (high is None) == (weight < 0):
            rest = self._ladder(y)[scaled.searchsorted(wanted, "right")]
        else:
            rest = -self._ladder(y)[scaled.searchsorted(wanted)]
        if len(rest) == 1:
            return int(rest[0])
        gate = ir.boolean()
        if len(rest) > 8:
            self._clauses((-gate, -x.literals, rest), (gate, -x.literals, -rest))
        else:  # Arrays would take several times as long.
            for own, other in zip(x.literals.tolist(), rest.tolist(), strict=True):
                ir.clause([-gate, -own, other])
                ir.clause([gate, -own, -other])
        return gate

    def _ladder(self, x: Choice) -> Ints:
        if x.ladder is None:
            inner = np.concatenate([x.literals[:1], self._ir.booleans(max(len(x.values) - 2, 0))])[: len(x.values) - 1]
            x.ladder = np.concatenate([[-self._ir.true], inner, [self._ir.true]])
            before, upto, own = x.ladder[:-1], x.ladder[1:], x.literals
            self._clauses((-before, upto), (-own, upto), (-own, -before), (own, before, -upto))
        return x.ladder

    def _row(self, value: Sum, low: int | None, high: int | None) -> dict[str, Any]:
        """The keywords of `Builder.linear`."""
        literals: list[tuple[int, int]] = []
        integers, constant = [], value.constant
        short = sum(len(x.values) for x in value.terms) <= MAX_STEPS
        for x, weight in value.terms.items():
            if len(x.values) > 2 and not short:
                integers.append((weight, self._integer(x)))
                continue
            steps = x.literals[1:] if len(x.values) <= 2 else -self._ladder(x)[1:-1]
            literals += zip((weight * np.diff(x.values)).tolist(), steps.tolist(), strict=True)
            constant += weight * int(x.values[0])
        at_least, at_most = (None if bound is None else bound - constant for bound in (low, high))
        return {"literals": literals, "integers": integers, "at_least": at_least, "at_most": at_most}

    def _integer(self, x: Choice) -> int:
        if x.integer is None:
            x.integer = self._ir.integer(least := int(x.values[0]), int(x.values[-1]))
            terms = zip((least - x.values).tolist(), x.literals.tolist(), strict=True)
            self._ir.linear(literals=terms, integers=[(1, x.integer)], at_least=least, at_most=least)
        return x.integer

    def _absolute(self, value: Sum) -> Sum:
        x = self.choice(value)
        return Sum({self._image([x], abs(x.values)): 1}, 0, value.needs)

    def _computed(self, operator: str, a: Sum, b: Sum) -> Sum:
        if operator == "mul" and not (a.terms and b.terms):
            return combined((0, a), (a.constant, b)) if b.terms else combined((b.constant, a), (0, b))
        if operator in ("min", "max"):
            return combined(
                (1, self._chosen(self._gap(a, b, "le" if operator == "min" else "ge"), a, b)), (0, a), (0, b)
            )
        result, defined = self._table(operator, self.choice(a), self.choice(b))
        return Sum({result: 1}, 0, tuple({*a.needs, *b.needs, defined} - {self._ir.true}))

    def _chosen(self, condition: int, then: Sum, otherwise: Sum) -> Sum:
        ir, cases = self._ir, ((condition, self.choice(then)), (-condition, self.choice(otherwise)))
        result = self._new(np.union1d(cases[0][1].values, cases[1][1].values))
        for when, x in cases:
            self._clauses((-when, -x.literals, result.literals[result.values.searchsorted(x.values)]))
        needs = [ir.any_of([-condition, need]) for need in then.needs]
        return Sum({result: 1}, 0, (*needs, *(ir.any_of([condition, need]) for need in otherwise.needs)))

    def _table(self, operator: str, x: Choice, y: Choice) -> tuple[Choice, int]:
        """The result of an operator, and a literal that says it is defined."""
        self._reserve(len(x.values) * len(y.values))
        a, b = np.ix_(x.values, y.values)
        bad = np.broadcast_to(undefined(operator, a, b), (a.size, b.size))
        ir = self._ir
        ends = (ir.any_of(side.literals[bad.any(axis)].tolist()) for side, axis in ((x, 1), (y, 0)))
        return self._image([x, y], computed(operator, a, b)), -ir.all_of(list(ends))

    def _image(self, operands: list[Choice], table: Ints) -> Choice:
        values, places = np.unique(table, return_inverse=True)
        result = self._new(values)
        self._clauses((*np.ix_(*(-x.literals for x in operands)), result.literals[places.reshape(table.shape)]))
        return result

    def _range(self, value: Sum) -> range:
        ends = [sorted(weight * int(end) for end in x.values[[0, -1]]) for x, weight in value.terms.items()]
        return range(value.constant + sum(low for low, _ in ends), value.constant + sum(high for _, high in ends) + 1)

    def _new(self, values: Ints | range) -> Choice:
        self._reserve(len(values))
        return Choice(np.asarray(values), self._ir.domain(len(values)))

    def _reserve(self, cells: int) -> None:
        self._cells += cells
        if self._cells > MAX_CELLS:
            raise Refusal(f"the expressions need tables of more than {MAX_CELLS:,} entries")

    def _clauses(self, *blocks: Iterable[Ints | int]) -> None:
        """For each block, one clause for each cell of its arrays."""
        for block in blocks:
            matrix = np.stack([column.ravel() for column in np.broadcast_arrays(*block)], axis=1)
            self._ir.clauses(matrix[(matrix != self._ir.true).all(axis=1)])
