"""Formulas near a given one, for differential testing."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

from reductions.common.numbers import nearer_to_zero
from reductions.common.seeded import Seeded
from reductions.sets.language.model import COMPARISONS, OPERATIONS, Formula, Node, Table, relinked

_SYMMETRIC = ("union", "inter", "=", "and", "or", "iff")


def disguise(formula: Formula, seeded: Seeded) -> Formula:
    """Rename the variables and the atoms, and shuffle the conjuncts and the operands whose order does not matter."""
    nodes = list(formula.nodes)
    for kind, prefix in (("variable", "V"), ("atom", "c"), ("boolean", "B"), ("integer", "N")):
        for number, place in enumerate(seeded.shuffled(formula.places(kind))):
            nodes[place] = nodes[place]._replace(name=f"{prefix}{number}")
    for place in formula.places(*_SYMMETRIC):
        nodes[place] = nodes[place]._replace(operands=tuple(seeded.shuffled(nodes[place].operands)))
    return replace(_rebuilt(nodes, seeded.shuffled(formula.conjuncts)), name=formula.name, expected=formula.expected)


def simplify(formula: Formula) -> Iterator[Formula]:
    """Put an operand in the place of its node, drop one from a list, or make a number smaller."""
    for place, node in reversed(list(enumerate(formula.nodes))):
        for simpler in _simpler(formula.nodes, node):
            yield _rebuilt([*formula.nodes[:place], simpler, *formula.nodes[place + 1 :]], formula.conjuncts)


def _simpler(nodes: Sequence[Node], node: Node) -> Iterator[Node]:
    if node.kind in (*OPERATIONS, "not", "and", "or", "iff"):
        yield from (nodes[operand] for operand in node.operands)
    if node.kind in ("braces", *COMPARISONS) or len(node.operands) > 2:
        for gone in range(len(node.operands)):
            operands, weights = ((*items[:gone], *items[gone + 1 :]) for items in (node.operands, node.weights))
            yield node._replace(operands=operands, weights=weights)
    yield from (node._replace(bound=bound) for bound in nearer_to_zero(node.bound))
    for place, weight in enumerate(node.weights):
        for smaller in filter(None, nearer_to_zero(weight)):
            yield node._replace(weights=(*node.weights[:place], smaller, *node.weights[place + 1 :]))


def _rebuilt(nodes: Sequence[Node], conjuncts: Sequence[int]) -> Formula:
    """Nodes that have become equal are shared again, which the encodings count on."""
    table = Table()
    moved: dict[int, int] = {}
    for place, node in enumerate(nodes):
        moved[place] = table.add(relinked(node, moved))
    return table.formula(moved[conjunct] for conjunct in conjuncts)
