"""What the facts say of depths. A term that must lie deeper than another cannot equal it, or be its element."""

from collections.abc import Mapping

from reductions.sets.language.model import Formula


class Depths:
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
