"""The implicit hitting set algorithm (Davies and Bacchus 2011), over any oracle that finds cores.

A solution drops an item of every core, so the cheapest hitting set of the cores found so far is a lower bound. If the
oracle can keep all other items, that set is optimal. Between two hitting sets, further cores are gathered greedily.
"""

from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from typing import Generic, NamedTuple, TypeVar

from backends.optimise.hitting_sets import Core, HittingSets

M = TypeVar("M")


class Solution(NamedTuple, Generic[M]):
    dropped: frozenset[int]
    model: M
    """Of all other items."""


Oracle = Callable[[Sequence[int]], Solution[M] | Core]
"""For items to keep: a solution, or some of them that cannot all be kept. An empty core blames the hard constraints."""


@dataclass
class Incumbent(Generic[M]):
    """The best solution so far, and a lower bound on every solution's cost. `changed` hears of each improvement."""

    weights: Sequence[int]
    changed: Callable[["Incumbent[M]"], None] = field(default=lambda incumbent: None)
    best: Solution[M] | None = None
    bound: int = 0

    def cost(self, solution: Solution[M]) -> int:
        return sum(self.weights[item] for item in solution.dropped)

    @property
    def optimal(self) -> bool:
        return self.best is not None and self.cost(self.best) <= self.bound

    def offer(self, solution: Solution[M]) -> None:
        if self.best is None or self.cost(solution) < self.cost(self.best):
            self.best = solution
            self.changed(self)

    def raise_bound(self, bound: int) -> None:
        if bound > self.bound:
            self.bound = bound
            self.changed(self)


def minimise(oracle: Oracle[M], incumbent: Incumbent[M]) -> None:
    """Go on until the incumbent is optimal. It has no solution at the end only if the hard constraints conflict."""
    hitting = HittingSets(incumbent.weights)
    dropped: set[int] = set()
    while (cores := extend(oracle, incumbent, dropped)) is not None and not incumbent.optimal:
        dropped, bound = hitting.cheapest(cores)
        incumbent.raise_bound(bound)
        if incumbent.optimal:
            return


def extend(oracle: Oracle[M], incumbent: Incumbent[M], dropped: set[int]) -> list[Core] | None:
    """Drop the cheapest item of one core after another until the rest can be kept. None after an empty core."""
    weights, cores, bound, spent = incumbent.weights, [], 0, Counter[int]()
    kept = sorted(set(range(len(weights))) - dropped, key=lambda item: (-weights[item], item))
    while not isinstance(found := oracle(kept), Solution):
        if not found:
            return None
        cores.append(found)
        # Each core costs what is left of its cheapest item, once earlier cores have had their shares.
        share = min(weights[item] - spent[item] for item in found)
        spent.update(dict.fromkeys(found, share))
        incumbent.raise_bound(bound := bound + share)
        kept.remove(min(found, key=lambda item: (weights[item], -item)))
    incumbent.offer(found)
    return cores
