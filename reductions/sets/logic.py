"""The Tseitin transformation of connectives, and reified comparisons of sums, which both encodings share."""

from collections.abc import Callable, Mapping
from typing import NamedTuple

from reductions.ir import Builder
from reductions.sets.analysis import NEGATIVE, POSITIVE
from reductions.sets.language.model import COMPARISONS, RELATIONS, Formula, Node


class Amount(NamedTuple):
    """How many of the literals hold, plus the integer variables."""

    literals: list[int]
    integers: list[int]


def connect(ir: Builder, formula: Formula, literal: Callable[[int], int]) -> list[int]:
    """A literal for each conjunct, given one for each relation, comparison and free Boolean."""
    literals: dict[int, int] = {}
    for place, node in enumerate(formula.nodes):
        if node.kind in (*RELATIONS, *COMPARISONS, "boolean"):
            literals[place] = literal(place)
        elif node.kind == "not":
            literals[place] = -literals[node.operands[0]]
        elif node.kind == "iff":
            literals[place] = ir.same(literals[node.operands[0]], literals[node.operands[1]])
        elif node.kind in ("and", "or"):
            gate = ir.all_of if node.kind == "and" else ir.any_of
            literals[place] = gate(literals[operand] for operand in node.operands)
    return [literals[conjunct] for conjunct in formula.conjuncts]


def compare(ir: Builder, node: Node, amounts: Mapping[int, Amount], holds: int, sign: int) -> int:
    """Tie the literal `holds` to a comparison, in the directions that its polarity needs."""
    terms = [(weight, amounts[operand]) for weight, operand in zip(node.weights, node.operands, strict=True)]
    literals = [(weight, literal) for weight, amount in terms for literal in amount.literals]
    integers = [(weight, integer) for weight, amount in terms for integer in amount.integers]

    def require(when: int, at_least: int | None, at_most: int | None) -> None:
        if when != -ir.true:
            enforcer = 0 if when == ir.true else when
            ir.linear(literals=literals, integers=integers, at_least=at_least, at_most=at_most, when=enforcer)

    if sign & POSITIVE:
        require(holds, node.bound if node.kind == "==" else None, node.bound)
    if sign & NEGATIVE and node.kind == "<=":
        require(-holds, node.bound + 1, None)
    elif sign & NEGATIVE:
        above = ir.boolean()
        require(ir.all_of([-holds, above]), node.bound + 1, None)
        require(ir.all_of([-holds, -above]), None, node.bound - 1)
    return holds
