"""The Venn regions of a group's variables that the facts leave open to unnamed elements."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np

from reductions.ir import Flags
from reductions.sets.language.model import OPERATIONS, Formula
from reductions.sets.venn.groups import Group

MAX_CELLS = 1 << 22
"""Of the table of terms by regions."""


class Diagram(NamedTuple):
    regions: int
    inside: Mapping[int, Flags]
    """For each term, which of the regions it covers."""
    whole: bool


class Venn:
    """Splits the regions at each new variable, and drops those that a fact makes empty.

    Past `most` regions, it keeps those that lie in the fewest variables, and some that lie in the most.
    """

    def __init__(self, formula: Formula, group: Group, most: int) -> None:
        self._nodes = formula.nodes
        self._group = group
        self._lines: dict[int, int] = {}
        self._variable_lines: list[int] = []
        self._table = np.zeros((len(group.places) + 1, 1), bool)
        self._most = max(1, min(most, MAX_CELLS // len(self._table)))
        self._whole = True

    def diagram(self, known: Mapping[int, bool], *, partial: bool, unseen: bool) -> Diagram | None:
        """None if it would be `partial` and may not. `unseen` keeps a region that no relation or size looks at."""
        nodes, group = self._nodes, self._group
        rules = [nodes[place] for place in group.places if nodes[place].kind in ("=", "subset") and known.get(place)]
        # A set that is listed, or lies inside one, has no region: such facts come first.
        for rule in sorted(rules, key=lambda rule: all(nodes[side].kind != "braces" for side in rule.operands)):
            if not self._reach(rule.operands, partial):
                return None
            left, right = map(self._covered, rule.operands)
            self._table = self._table[:, left == right if rule.kind == "=" else left <= right]
        terms = [place for place in group.places if nodes[place].kind in ("variable", *OPERATIONS)]
        if not self._reach(terms, partial):
            return None
        self._table = self._table[:, self._table.any(axis=0)]
        self._merge_lookalikes(known, unseen)
        inside = {term: self._covered(term) for term in [*terms, *(nodes[card].operands[0] for card in group.cards)]}
        return Diagram(self._table.shape[1], inside, self._whole)

    def _covered(self, term: int) -> Flags:
        covered: Flags = self._table[self._lines.get(term, -1)]  # The last line stays empty.
        return covered

    def _reach(self, terms: Sequence[int], partial: bool) -> bool:
        """Fill in the lines of these terms and of their operands."""
        missing, waiting = set(), list(terms)
        while waiting:
            term = waiting.pop()
            if term not in self._lines and term not in missing and self._nodes[term].kind not in ("atom", "braces"):
                missing.add(term)
                waiting += self._nodes[term].operands
        for term in sorted(missing):
            node = self._nodes[term]
            line = self._lines[term] = len(self._lines)
            if node.kind == "variable":
                self._split(line)
                if not (self._whole or partial):
                    return False
            else:
                left, right = map(self._covered, node.operands)
                outside = right if node.kind == "inter" else ~right
                self._table[line] = left | right if node.kind == "union" else left & outside
        return True

    def _split(self, line: int) -> None:
        most = self._most
        if self._table.shape[1] > most // 2:
            self._whole = False
            order = np.argsort(self._table[self._variable_lines].sum(axis=0), kind="stable")
            self._table = self._table[:, np.delete(order, slice(most // 2 - most // 16, len(order) - most // 16))]
        width = self._table.shape[1]
        self._table = np.concatenate([self._table, self._table], axis=1)
        self._table[line, width:] = True
        self._variable_lines.append(line)

    def _merge_lookalikes(self, known: Mapping[int, bool], unseen: bool) -> None:
        """Keep one region among those that no size or open relation tells apart."""
        nodes, group = self._nodes, self._group
        subsets = [place for place in group.places if nodes[place].kind == "subset" and not known.get(place)]
        seen = {term for key in group.pairs for term in key}
        seen.update(term for place in [*subsets, *group.cards] for term in nodes[place].operands)
        first: dict[bytes, int] = {}
        for region, look in enumerate(self._table[[-1, *(self._lines.get(term, -1) for term in sorted(seen))]].T):
            if unseen or look.any():
                first.setdefault(look.tobytes(), region)
        self._table = self._table[:, list(first.values())]
