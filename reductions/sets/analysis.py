"""What can be read off a formula's connectives: polarities, facts, depths and independent parts."""

from collections.abc import Mapping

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


class Depths:
    """What the facts say of depths. A term that must lie deeper than another cannot equal it, or be its element."""

    def __init__(self, formula: Formula, known: Mapping[int, bool]) -> None:
        self._steps: dict[int, list[tuple[int, bool]]] = {}
        """For each term, those that hold it (True) or hold all its elements (False)."""
        for place, node in enumerate(formula.nodes):
            if node.kind in ("braces", "union"):
                for operand in node.operands:
                    self._steps.setdefault(operand, []).append((place, node.kind == "braces"))
            elif node.kind in ("in", "subset", "=") and known.get(place):
                left, right = node.operands
                self._steps.setdefault(left, []).append((right, node.kind == "in"))
                if node.kind == "=":
                    self._steps.setdefault(right, []).append((left, False))

    def deeper(self, term: int) -> set[int]:
        reached, waiting = {(term, False)}, [(term, False)]
        while waiting:
            lower, strictly = waiting.pop()
            for higher, holds in self._steps.get(lower, ()):
                if (state := (higher, strictly or holds)) not in reached:
                    reached.add(state)
                    waiting.append(state)
        return {higher for higher, strictly in reached if strictly}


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
