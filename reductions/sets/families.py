"""Generated formulas."""

from dataclasses import dataclass
from itertools import combinations, pairwise
from typing import Any

from reductions.common.features import kept
from reductions.common.seeded import Seeded
from reductions.contract import Verdict, Written
from reductions.errors import UsageError


def pigeon(seeded: Seeded, *, size: int, subsets: int | None) -> Written:
    """Example 2 of Hibti et al.: a set of at most `size` elements has at most `size` subsets with one element fewer."""
    names = _names("Y", size + 1 if subsets is None else subsets)
    conjuncts = [f"X = {{{', '.join(_names('X', size))}}}"]
    conjuncts += [f"{name} subset X & card({name}) = {size - 1}" for name in names]
    conjuncts += [f"{one} != {other}" for one, other in combinations(names, 2)]
    return _written(conjuncts, "unsat" if len(names) > size else "sat")


def chain(seeded: Seeded, *, length: int, closed: bool) -> Written:
    """`X1 in X2 & X2 in X3 & …`, which no sets can close into a cycle."""
    names = _names("X", length)
    links = pairwise([*names, names[0]] if closed else names)
    return _written([f"{element} in {container}" for element, container in links], "unsat" if closed else "sat")


def random(
    seeded: Seeded, *, variables: int, atoms: int, conjuncts: int, depth: int, largest: int, **more: Any
) -> Written:
    """Relations between random terms, some joined by a connective. Sizes are compared with numbers up to `largest`."""
    if conjuncts * 2**depth > 5_000_000:
        raise UsageError("--conjuncts times 2 to the --depth must be at most 5,000,000")
    maker = _Maker(seeded, variables, atoms, depth, largest, more.pop("coefficient", 0), more)
    return _written([maker.conjunct() for _ in range(conjuncts)], None)


@dataclass
class _Maker:
    seeded: Seeded
    variables: int
    atoms: int
    depth: int
    largest: int
    coefficient: int
    on: dict[str, bool]

    def conjunct(self) -> str:
        if self.seeded.chance(0.75) or not self.on.get("connectives", True):
            return self._literal()
        return f"({self._literal()} {self.seeded.choice(['|', '->', '<->'])} {self._literal()})"

    def _literal(self) -> str:
        seeded, depth = self.seeded, self.depth
        signs = {"equality": ["=", "!="], "member": ["in", "notin"], "subset": ["subset", "~subset"]}
        allowed = [sign for relation in kept(signs, self.on) for sign in signs[relation]]
        sizes = ["card"] * (6 if self.coefficient else 1) if self.largest else []
        sign = seeded.choice(allowed + sizes)
        if sign == "card":
            return f"{self._sum()} {seeded.choice(['=', '<=', '>='])} {seeded.between(0, self.largest)}"
        if sign in ("in", "notin"):
            return f"{self._element(depth - 1)} {sign} {self._set(depth)}"
        if sign in ("=", "!="):
            return f"{self._variable()} {sign} {self._element(depth)}"
        inclusion = f"{self._variable()} subset {self._set(depth)}"
        return inclusion if sign == "subset" else f"~({inclusion})"

    def _sum(self) -> str:
        seeded = self.seeded
        if not self.coefficient:
            return f"card({self._set(self.depth)})"
        count = seeded.between(1, 3)
        first, *rest = (f"{seeded.between(1, self.coefficient)} * card({self._set(self.depth)})" for _ in range(count))
        return first + "".join(f" {seeded.choice('+-')} {term}" for term in rest)

    def _variable(self) -> str:
        return f"X{self.seeded.between(1, self.variables)}"

    def _element(self, depth: int) -> str:
        if self.atoms and self.seeded.chance(0.25):
            return f"a{self.seeded.between(1, self.atoms)}"
        return self._set(depth)

    def _set(self, depth: int) -> str:
        seeded, operations = self.seeded, kept(("union", "inter", "minus"), self.on)
        if depth <= 0 or seeded.chance(0.5):
            return self._variable()
        if self.on.get("braces", True) and seeded.chance(0.4):
            return "{" + ", ".join(self._element(depth - 1) for _ in range(seeded.between(0, 2))) + "}"
        if not operations:
            return self._variable()
        return f"({self._set(depth - 1)} {seeded.choice(operations)} {self._set(depth - 1)})"


def _names(letter: str, count: int) -> list[str]:
    return [f"{letter}{number}" for number in range(1, count + 1)]


def _written(conjuncts: list[str], expected: Verdict | None) -> Written:
    return Written("?- " + "\n & ".join(conjuncts) + ".\n", ".sets", "%", expected=expected)
