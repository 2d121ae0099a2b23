"""The region connection calculi, defined by the facts that hold between two regions."""

from collections.abc import Mapping
from functools import cached_property
from itertools import permutations
from typing import NamedTuple

import numpy as np

from reductions.ir import Flags, Rows
from reductions.qualitative.calculi.calculus import BuiltIn, label_from
from reductions.qualitative.calculi.prime_clauses import Primes

TOUCHES, OVERLAPS, PART, INSIDE = "touches", "overlaps", "part", "inside"
"""`x` and `y` share a point; their interiors do; `x` lies in `y`; `x` lies in the interior of `y`."""
SYMMETRIC = (TOUCHES, OVERLAPS)

RULES = (
    (PART, PART, PART),
    (INSIDE, PART, INSIDE),
    (PART, INSIDE, INSIDE),
    (OVERLAPS, PART, OVERLAPS),
    (TOUCHES, PART, TOUCHES),
    (TOUCHES, INSIDE, OVERLAPS),
)
"""The first fact of `x` and `y`, and the second of `y` and `z`, give the third of `x` and `z`."""

Regions = list[set[int]] | Rows
"""The cells of each region. Cells `2k` and `2k + 1` are twins that share a border point; no other cells touch.

As rows, a region has two: for its even and for its odd cells. Each lists where the runs of their `k` start and end.
"""

_HOLDS_IN = {
    TOUCHES: "EC PO TPP NTPP TPPI NTPPI EQ",
    OVERLAPS: "PO TPP NTPP TPPI NTPPI PP PPI EQ",
    PART: "TPP NTPP PP EQ",
    INSIDE: "NTPP",
}


class Fact(NamedTuple):
    """A fact about the first region and the second or, if `backward`, about the second and the first."""

    kind: str
    backward: bool = False


class Topological(BuiltIn):
    """RCC8, or RCC5, which is blind to borders."""

    def __init__(self, name: str, spellings: Mapping[str, str], kinds: tuple[str, ...]) -> None:
        names = list(spellings)
        converses = [name.removesuffix("I") if name + "I" not in names else name + "I" for name in names]
        super().__init__(name, spellings, [names.index(name) for name in converses], names.index("EQ"))
        self.rules = [rule for rule in RULES if set(rule) <= set(kinds)]
        self.truth = {Fact(kind): np.isin(names, _HOLDS_IN[kind].split()) for kind in kinds}
        for kind in kinds:
            if kind not in SYMMETRIC:
                self.truth[Fact(kind, True)] = self.truth[Fact(kind)][list(self.converses)]

    @cached_property
    def primes(self) -> Primes[Fact]:
        return Primes({fact: label_from(held) for fact, held in self.truth.items()}, self.anything)

    def derive_composition(self) -> Flags:
        """Three relations can hold together unless they break a rule, in some order of the three regions."""
        relation = dict(zip([(0, 1), (1, 2), (0, 2)], np.indices([self.size] * 3), strict=True))
        relation |= {(y, x): np.array(self.converses)[array] for (x, y), array in relation.items()}
        table = np.ones([self.size] * 3, bool)
        for x, y, z in permutations(range(3)):
            for rule in self.rules:
                first, second, third = (self.truth[Fact(kind)] for kind in rule)
                table &= ~(first[relation[x, y]] & second[relation[y, z]]) | third[relation[x, z]]
        return table

    def is_hard(self, label: int) -> bool:
        """The labels that are in no maximal tractable class with all base relations (Renz and Nebel)."""
        names = set(self.names(label))
        either_way = names & {"TPP", "NTPP", "PP"} and names & {"TPPI", "NTPPI", "PPI"} and "PO" not in names
        return bool(either_way) or names - {"DC"} in ({"EC", "NTPP", "EQ"}, {"EC", "NTPPI", "EQ"})
