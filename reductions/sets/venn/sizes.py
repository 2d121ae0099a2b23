"""What the sizes of a group's terms owe each other, as in (T2), (T3), (T6) and (T7).

Columns whose region is open imply all this, but only after a search. Stated outright, it is arithmetic.
"""

from collections.abc import Mapping

from reductions.ir import Builder
from reductions.sets.language.model import OPERATIONS, Formula
from reductions.sets.logic import Amount
from reductions.sets.venn.groups import Group


def relate_sizes(
    ir: Builder, formula: Formula, group: Group, amounts: dict[int, Amount], known: Mapping[int, bool], most: int
) -> None:
    """Give each term an integer for its size, up to `most`, and put those in the place of the cards' `amounts`."""
    nodes = formula.nodes
    size: dict[int, int] = {}

    def of(term: int) -> int:
        if term not in size:
            listed = len(nodes[term].operands)
            size[term] = (
                ir.integer(min(1, listed), listed) if nodes[term].kind in ("braces", "atom") else ir.integer(0, most)
            )
        return size[term]

    def within(term: int, *cover: int) -> None:
        ir.linear(integers=[(-1, of(term)), *((1, of(part)) for part in cover)], at_least=0)

    by_operands = {
        (node.kind, *operands): place
        for place in group.places
        if (node := nodes[place]).kind in OPERATIONS
        for operands in (node.operands, node.operands if node.kind == "minus" else node.operands[::-1])
    }
    for place in group.places:
        node = nodes[place]
        if node.kind == "card":
            literals, integers = amounts[place]
            total = [(-1, of(node.operands[0])), *((1, integer) for integer in integers)]
            ir.linear(literals=[(1, literal) for literal in literals], integers=total, at_least=0, at_most=0)
            amounts[place] = Amount([], [of(node.operands[0])])
        elif node.kind in ("=", "subset") and known.get(place):
            within(*node.operands)
            if node.kind == "=":
                within(*node.operands[::-1])
        elif node.kind in OPERATIONS:
            left, right = node.operands
            common = of(by_operands["inter", left, right]) if ("inter", left, right) in by_operands else None
            if node.kind == "inter":
                within(place, left)
                within(place, right)
                continue
            if common is None:
                common = ir.integer(0, most)
                for side in (left, right):
                    ir.linear(integers=[(1, of(side)), (-1, common)], at_least=0)
            whole = [(1, of(left)), (1, of(right))] if node.kind == "union" else [(1, of(left))]
            ir.linear(integers=[*whole, (-1, common), (-1, of(place))], at_least=0, at_most=0)
