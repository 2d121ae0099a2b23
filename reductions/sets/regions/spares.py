"""The columns that stand for a group's unnamed elements."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

import numpy as np

from reductions.ir import Flags
from reductions.sets.analysis import NEGATIVE
from reductions.sets.bounds import sparse_support
from reductions.sets.model import OPERATIONS, Formula
from reductions.sets.regions.groups import Group, is_constant

MAX_REGIONS = 4096
MAX_CELLS = 1 << 21
"""Of the table of regions by terms."""


@dataclass(frozen=True)
class Spares:
    """Either every Venn region that the facts allow, or columns whose region the solver chooses."""

    regions: int = 0
    inside: Mapping[int, Flags] = field(default_factory=dict)
    """For each term, which of the regions it covers."""
    witnesses: int = 0
    """Columns of one atom, to show that two sets differ or that one is not inside the other."""
    bulk: int = 0
    """Columns that make up the sizes."""
    weighted: bool = False
    """Whether a column of the bulk holds any number of atoms, or one."""
    complete: bool = True

    @property
    def columns(self) -> int:
        return self.regions + self.witnesses + self.bulk

    @property
    def sized(self) -> int:
        """How many columns can have an integer for their size."""
        return self.regions + self.bulk * self.weighted


def demands(formula: Formula, group: Group, signs: Sequence[int]) -> int:
    """How many witnesses are enough: one for each failed inclusion, and fewer than `n` to tell `n` sets apart."""
    unequal = [key for key, sign in group.pairs.items() if sign & NEGATIVE]
    terms = {term for key in unequal for term in key}
    subsets = [place for place in group.places if formula.nodes[place].kind == "subset" and signs[place] & NEGATIVE]
    return min(len(unequal), max(len(terms) - 1, 0)) + len(subsets)


def spares(
    formula: Formula,
    group: Group,
    known: Mapping[int, bool],
    witnesses: int,
    enough: Mapping[int, int] | None,
    modest: bool,
) -> Spares:
    cards = [place for place in group.places if formula.nodes[place].kind == "card"]
    if group.plain or not group.variables or not (witnesses or cards):
        return Spares()
    listed = _Venn(formula, group).regions(known, MAX_REGIONS if cards else min(MAX_REGIONS, 8 * witnesses))
    if listed and (cards or listed.regions <= witnesses):
        return listed
    bulk = sparse_support(len(cards))
    if enough is not None and (atoms := sum(enough[card] for card in cards)) <= bulk:
        return Spares(witnesses=witnesses, bulk=atoms)
    taken = min(bulk, len(cards) + 1) if modest else bulk
    return Spares(witnesses=witnesses, bulk=taken, weighted=True, complete=taken == bulk)


class _Venn:
    """Lists regions by splitting them at each new variable, and dropping those that a fact makes empty."""

    def __init__(self, formula: Formula, group: Group) -> None:
        self._nodes = formula.nodes
        self._group = group
        self._lines: dict[int, int] = {}
        self._table = np.zeros((len(group.places) + 2, 1), bool)

    def regions(self, known: Mapping[int, bool], most: int) -> Spares | None:
        """None if there are, at some point, more than `most`."""
        nodes, group = self._nodes, self._group
        most = min(most, MAX_CELLS // len(self._table))
        rules = [nodes[place] for place in group.places if nodes[place].kind in ("=", "subset") and known.get(place)]
        # A set that is listed, or lies inside one, has no region: such facts come first.
        for rule in sorted(rules, key=lambda rule: all(nodes[side].kind != "braces" for side in rule.operands)):
            if not self._reach(rule.operands, most):
                return None
            left, right = map(self._covered, rule.operands)
            self._table = self._table[:, left == right if rule.kind == "=" else left <= right]
        terms = [place for place in group.places if nodes[place].kind in ("variable", "braces", *OPERATIONS)]
        if not self._reach(terms, most):
            return None
        self._table = self._table[:, self._table.any(axis=0)]
        self._merge_lookalikes()
        return Spares(self._table.shape[1], {term: self._covered(term) for term in terms})

    def _covered(self, term: int) -> Flags:
        covered: Flags = self._table[self._lines.get(term, -1)]  # The last line stays empty.
        return covered

    def _reach(self, terms: Sequence[int], most: int) -> bool:
        """Fill in the lines of these terms and of their operands."""
        missing, waiting = set(), list(terms)
        while waiting:
            term = waiting.pop()
            if term not in self._lines and term not in missing and self._nodes[term].kind not in ("atom", "braces"):
                missing.add(term)
                waiting += self._nodes[term].operands
        for term in sorted(missing):
            node, width = self._nodes[term], self._table.shape[1]
            line = self._lines[term] = len(self._lines)
            if node.kind == "variable":
                if width > most:
                    return False
                self._table = np.concatenate([self._table, self._table], axis=1)
                self._table[line, width:] = True
            else:
                left, right = map(self._covered, node.operands)
                outside = right if node.kind == "inter" else ~right
                self._table[line] = left | right if node.kind == "union" else left & outside
        return self._table.shape[1] <= most

    def _merge_lookalikes(self) -> None:
        """Keep one region among those that no relation or size tells apart."""
        nodes, group = self._nodes, self._group
        seen = {term for key in group.pairs for term in key}
        seen.update(term for at in group.places if nodes[at].kind in ("subset", "card") for term in nodes[at].operands)
        lines = [self._covered(term) for term in sorted(seen) if not is_constant(nodes[term])] or [self._table[-1]]
        first: dict[bytes, int] = {}
        for region, look in enumerate(np.array(lines).T):
            first.setdefault(look.tobytes(), region)
        self._table = self._table[:, list(first.values())]
