"""The columns that stand for a group's unnamed elements: as few as lose no solution."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from math import inf

from reductions.ir import Flags
from reductions.sets import analysis, bounds
from reductions.sets.language.model import COMPARISONS
from reductions.sets.venn.groups import Group, Groups
from reductions.sets.venn.regions import Diagram, Venn

MAX_REGIONS = 1 << 13
MODEST_REGIONS = 1 << 9
MAX_CAPACITY = 16
"""A group with room for no more unnamed elements than this has a column for each."""
MAX_TOTAL = 2**58
"""What the sums of sizes may reach in a solver."""


@dataclass(frozen=True)
class Spares:
    """Either Venn regions, or columns whose region the solver chooses."""

    regions: int = 0
    inside: Mapping[int, Flags] = field(default_factory=dict)
    """For each term, which of the regions it covers."""
    only_counted: bool = False
    """No relation asks whether a region is occupied."""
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


class Plan:
    """The `spares` of each group, the `largest` size of a column, and the `shortfall` if these may lose solutions.

    When `counting`, there is room for one more unnamed atom. A `modest` plan may fall short in order to be small.
    """

    def __init__(self, groups: Groups, *, counting: bool, modest: bool) -> None:
        self._formula, self._signs, self._known = formula, signs, known = groups.formula, groups.signs, groups.known
        self._counting, self._modest = counting, modest
        self.ceiling = bounds.ceilings(formula, known)
        self._enough = bounds.sufficient_sizes(formula, self.ceiling)
        needless = not counting and analysis.is_positive(formula, signs)
        self.spares = {
            group: Spares() if needless or group.plain or not group.variables else self._chosen(group)
            for group in groups.all
        }
        self._stated = bounds.stated_ranges(formula, known)
        self.largest, self.shortfall = self._size_limit()

    def range_of(self, integer: int) -> tuple[int, int]:
        """If no value is left, any range will do: the facts are constraints as well."""
        lower, upper = self._stated[integer]
        lower, upper = max(lower, -self.largest), min(upper, self.largest)
        return (int(lower), int(upper)) if lower <= upper else (0, 0)

    def _chosen(self, group: Group) -> Spares:
        witnesses = self._demands(group) + self._counting
        if not group.cards:
            venn = Venn(self._formula, group, min(MAX_REGIONS, 16 * witnesses))
            diagram = venn.diagram(self._known, partial=False, unseen=self._counting) if witnesses else None
            return _listed(diagram) if diagram and diagram.regions <= witnesses else Spares(witnesses=witnesses)
        capacity = self._capacity(group)
        if capacity <= MAX_CAPACITY and witnesses > self._counting:
            return Spares(bulk=int(capacity))
        # A few regions may be too few to tell many sets apart, and a solver can take very long to find that out.
        partial = self._modest and witnesses <= len(group.variables) // 4 + 2 and capacity > MAX_CAPACITY
        venn = Venn(self._formula, group, MODEST_REGIONS if partial else MAX_REGIONS)
        if diagram := venn.diagram(self._known, partial=partial, unseen=self._counting):
            relations = [place for place in group.places if self._formula.nodes[place].kind in ("=", "subset")]
            return _listed(diagram, only_counted=not witnesses and all(map(self._known.get, relations)))
        bulk = bounds.sparse_support(len(group.cards))
        atoms = inf if self._enough is None else sum(self._enough[card] for card in group.cards)
        if capacity <= witnesses + min(atoms, bulk):
            return Spares(bulk=int(capacity))
        if atoms <= bulk:
            return Spares(witnesses=witnesses, bulk=int(atoms))
        taken = min(bulk, len(group.cards) + 1) if self._modest else bulk
        return Spares(witnesses=witnesses, bulk=taken, weighted=True, complete=taken == bulk)

    def _demands(self, group: Group) -> int:
        """How many witnesses are enough: one for each failed inclusion, and fewer than `n` to tell `n` sets apart."""
        unequal = [key for key, sign in group.pairs.items() if sign & analysis.NEGATIVE]
        terms = {term for key in unequal for term in key}
        subsets = [place for place in group.places if self._formula.nodes[place].kind == "subset"]
        failing = sum(1 for place in subsets if self._signs[place] & analysis.NEGATIVE)
        return min(len(unequal), max(len(terms) - 1, 0)) + failing

    def _capacity(self, group: Group) -> float:
        """A bound on the unnamed elements of all its sets together: the sizes of some that hold the others'."""
        nodes, ceiling = self._formula.nodes, self.ceiling
        holders: dict[int, list[int]] = {}
        for node in (nodes[place] for place in group.places if self._known.get(place)):
            if node.kind in ("=", "subset"):
                left, right = node.operands
                holders.setdefault(right, []).append(left)
                holders.setdefault(left, []).extend([right] if node.kind == "=" else [])
        for place in group.places:
            if nodes[place].kind == "union":
                holders.setdefault(place, []).extend(nodes[place].operands)
        held: set[int] = set()
        listed = [term for term in holders if nodes[term].kind in ("atom", "braces")]
        unions = [place for place in reversed(group.places) if nodes[place].kind == "union" and ceiling[place] < inf]
        total = 0.0
        for term in [*listed, *sorted([*group.variables, *unions], key=lambda term: -ceiling[term])]:
            total += 0 if term in held or nodes[term].kind in ("atom", "braces") else ceiling[term]
            waiting = [term]
            while waiting:
                if (inner := waiting.pop()) not in held:
                    held.add(inner)
                    waiting += holders.get(inner, ())
        return total

    def _size_limit(self) -> tuple[int, str | None]:
        formula, plans = self._formula, self.spares.values()
        ends = [abs(end) for stated in self._stated.values() for end in stated]
        if self._enough is not None:
            needed = taken = max([1, *self._enough.values()])
        elif ends and max(ends) < inf and not formula.places("card"):
            needed = taken = max(1, int(max(ends)))
        else:
            counted = [(group, spares) for group, spares in self.spares.items() if group.cards]
            columns = {
                card: bounds.Columns(number, spares.sized, spares.inside.get(formula.nodes[card].operands[0]))
                for number, (group, spares) in enumerate(counted)
                for card in group.cards
            }
            single = max((len(group.elements) + spares.columns - spares.sized for group, spares in counted), default=0)
            needed = bounds.small_solution(formula, columns, single)
            taken = min(needed, bounds.modest_size(formula) + single) if self._modest else needed
        weights = sum(abs(weight) for place in formula.places(*COMPARISONS) for weight in formula.nodes[place].weights)
        widest = max((spares.columns for spares in plans), default=0)
        taken = min(taken, max(1, MAX_TOTAL // (3 + weights) // (2 + widest)))
        if taken < needed and (formula.places("integer") or any(spares.sized for spares in plans)):
            return taken, f"sizes above {taken:,} cannot be ruled out, and are too large for the solvers"
        return taken, None if all(spares.complete for spares in plans) else "only some regions were tried"


def _listed(diagram: Diagram, only_counted: bool = False) -> Spares:
    return Spares(diagram.regions, diagram.inside, only_counted, complete=diagram.whole)
