"""What can be read off a formula's connectives: polarities, facts and independent parts."""

from reductions.common.union_find import Partition
from reductions.sets.language.model import COMPARISONS, RELATIONS, UNKNOWNS, Formula, extracted

POSITIVE, NEGATIVE, BOTH = 1, 2, 3
"""A positive proposition needs enforcing only when it is taken as true, a negative one only when taken as false."""


def polarities(formula: Formula) -> list[int]:
    signs = [0] * len(formula.nodes)
    for conjunct in formula.conjuncts:
        signs[conjunct] = POSITIVE
    for place in reversed(formula.places("not", "and", "or", "iff")):
        node, sign = formula.nodes[place], signs[place]
        if node.kind == "iff":
            sign = BOTH
        elif node.kind == "not" and sign != BOTH:
            sign ^= BOTH
        for operand in node.operands:
            signs[operand] |= sign
    return signs


def facts(formula: Formula) -> dict[int, bool]:
    """The truth that the connectives alone force on some propositions."""
    known: dict[int, bool] = {}
    waiting = [(conjunct, True) for conjunct in reversed(formula.conjuncts)]
    while waiting:
        place, truth = waiting.pop()
        if place not in known:
            known[place] = truth
            node = formula.nodes[place]
            if node.kind == "not":
                waiting.append((node.operands[0], not truth))
            elif node.kind == ("and" if truth else "or"):
                waiting += [(operand, truth) for operand in node.operands]
    return known


def is_positive(formula: Formula, signs: list[int]) -> bool:
    """Theorem 3.7: such a formula stays true when the elements that it does not name are dropped."""
    if formula.places("inter", "minus", *COMPARISONS):
        return False
    return all(signs[place] == POSITIVE for place in formula.places(*RELATIONS))


def independent_parts(formula: Formula) -> list[Formula]:
    """Formulas that share no unknown and whose conjunction is this one, the smallest first."""
    linked = Partition()
    unknown: set[int] = set()
    for place, node in enumerate(formula.nodes):
        if node.kind in UNKNOWNS:
            unknown.add(place)
        for operand in node.operands:
            if operand in unknown:
                unknown.add(place)
                linked.join(operand, place)
    grouped: dict[int, list[int]] = {}
    for conjunct in formula.conjuncts:
        grouped.setdefault(linked.root(conjunct) if conjunct in unknown else -1, []).append(conjunct)
    if len(grouped) < 2:
        return [formula]
    parts = [extracted(formula.nodes, conjuncts) for conjuncts in grouped.values()]
    return sorted(parts, key=lambda part: len(part.nodes))
