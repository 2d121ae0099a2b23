"""The objects of a flattened formula, the paper's bounds, and its unknowns P, Q, C and H."""

from dataclasses import dataclass

import numpy as np

from reductions.ir import Builder
from reductions.sets import analysis, bounds
from reductions.sets.language.model import TERMS, Formula

MAX_INEQUALITIES = 6_000_000
MAX_OBJECTS = 5000


@dataclass(frozen=True)
class Universe:
    """The objects are the `n` variables, then `{}`, the formula's atoms and the spare ones: `r` in all.

    Flattening gives each compound term a variable.
    """

    variables: list[int]
    atoms: list[int]
    spare: int
    alpha: int
    complete: bool

    @property
    def n(self) -> int:
        return len(self.variables)

    @property
    def r(self) -> int:
        return self.n + 1 + len(self.atoms) + self.spare

    @property
    def beta(self) -> int:
        return self.r - 1

    @property
    def too_large(self) -> bool:
        return (
            self.r > MAX_OBJECTS or 7 * self.n**2 * self.r + self.n * (self.r - self.spare) ** 2 // 2 > MAX_INEQUALITIES
        )


def universe(formula: Formula, *, counting: bool, modest: bool) -> Universe:
    nodes = formula.nodes
    variables = [place for place in formula.places(*TERMS) if nodes[place].kind == "variable" or nodes[place].operands]
    signs = analysis.polarities(formula)
    spare = 0
    if counting or not analysis.is_positive(formula, signs):
        k = sum(1 for place in formula.places("subset") if signs[place] & analysis.NEGATIVE)
        spare = len(variables) + k + counting  # Theorem 3.14
    needed, taken = _atoms_for_sizes(formula, len(variables) + len(formula.places("atom")) + 1 + spare, modest)
    # A chain of memberships needs a different element term at each step but the lowest.
    elements = {element for node in nodes for element in node.elements}
    alpha = 1 + len(elements.intersection(variables))
    return Universe(variables, formula.places("atom"), spare + taken, alpha, taken == needed)


def _atoms_for_sizes(formula: Formula, objects: int, modest: bool) -> tuple[int, int]:
    """How many more spare atoms the comparisons can need, and how many to take."""
    enough = bounds.sufficient_sizes(formula, bounds.ceilings(formula, analysis.facts(formula)))
    if enough is not None:
        return sum(enough.values()), sum(enough.values())
    regions = bounds.sparse_support(len(formula.places("card")))
    columns = dict.fromkeys(formula.places("card"), bounds.Columns(0, regions))
    needed = regions * bounds.small_solution(formula, columns, objects)
    return needed, min(needed, 2 * bounds.modest_size(formula)) if modest else needed


class Unknowns:
    """`P[i, j]` is `xi ∈ xj`, `Q[i, j]` is `xi = xj`, `C` a size, `H` a depth, and `D[i]` is `H[i] ≥ 1`.

    Remark 3.8: entries that are only a notation for 0 or 1 hold a constant. No variable needs to equal a spare atom,
    since one of depth 0 can be a new atom of its own, so `Q` has columns for the `named` objects only.
    """

    def __init__(self, ir: Builder, formula: Formula, universe: Universe) -> None:
        self.universe = universe
        self.n, self.r = n, r = universe.n, universe.r
        self.empty = n
        self.named = named = r - universe.spare
        self.index = dict.fromkeys(formula.places("braces"), self.empty)
        self.index |= {place: i for i, place in enumerate(universe.variables)}
        self.index |= {place: i for i, place in enumerate(universe.atoms, n + 1)}

        self.P = np.full((r, n + 1), -ir.true, np.int32)
        free = ~np.eye(r, n + 1, dtype=bool)
        free[:, self.empty] = False
        self.P[free] = ir.booleans(int(free.sum()))
        self.Q = np.where(np.eye(r, named, dtype=bool), ir.true, -ir.true).astype(np.int32)
        i, j = np.triu_indices(n, 1, named)
        self.Q[i, j] = self.Q[j, i] = ir.booleans(len(i))  # (S1b)
        self.C: list[int] = [*ir.integers(n, 0, universe.beta).tolist(), ir.integer(0, 0)]  # (S1c)
        self.H: list[int] = [*ir.integers(n, 0, universe.alpha).tolist(), *[self.C[self.empty]] * (r - n)]  # (S1d)
        self.D = np.append(ir.booleans(n), -ir.true)
