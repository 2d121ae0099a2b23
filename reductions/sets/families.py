"""Generated formulas."""

from itertools import combinations, pairwise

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


def random(seeded: Seeded, *, variables: int, atoms: int, conjuncts: int, depth: int, largest: int) -> Written:
    """Relations between random terms, some joined by a connective. Sizes are compared with numbers up to `largest`."""
    if conjuncts * 2**depth > 5_000_000:
        raise UsageError("--conjuncts times 2 to the --depth must be at most 5,000,000")
    maker = _Maker(seeded, variables, atoms, depth, largest)
    return _written([maker.conjunct() for _ in range(conjuncts)], None)


class _Maker:
    def __init__(self, seeded: Seeded, variables: int, atoms: int, depth: int, largest: int) -> None:
        self._seeded, self._variables, self._atoms = seeded, variables, atoms
        self._depth, self._largest = depth, largest

    def conjunct(self) -> str:
        if self._seeded.chance(0.75):
            return self._literal()
        return f"({self._literal()} {self._seeded.choice(['|', '->', '<->'])} {self._literal()})"

    def _literal(self) -> str:
        seeded, depth = self._seeded, self._depth
        signs = ["=", "!=", "in", "notin", "subset", "~subset", "card"]
        sign = seeded.choice(signs if self._largest else signs[:-1])
        if sign == "card":
            return f"card({self._set(depth)}) {seeded.choice(['=', '<=', '>='])} {seeded.between(0, self._largest)}"
        if sign in ("in", "notin"):
            return f"{self._element(depth - 1)} {sign} {self._set(depth)}"
        if sign in ("=", "!="):
            return f"{self._variable()} {sign} {self._element(depth)}"
        inclusion = f"{self._variable()} subset {self._set(depth)}"
        return inclusion if sign == "subset" else f"~({inclusion})"

    def _variable(self) -> str:
        return f"X{self._seeded.between(1, self._variables)}"

    def _element(self, depth: int) -> str:
        if self._atoms and self._seeded.chance(0.25):
            return f"a{self._seeded.between(1, self._atoms)}"
        return self._set(depth)

    def _set(self, depth: int) -> str:
        seeded = self._seeded
        if depth <= 0 or seeded.chance(0.5):
            return self._variable()
        if seeded.chance(0.4):
            return "{" + ", ".join(self._element(depth - 1) for _ in range(seeded.between(0, 2))) + "}"
        return f"({self._set(depth - 1)} {seeded.choice(['union', 'inter', 'minus'])} {self._set(depth - 1)})"


def _names(letter: str, count: int) -> list[str]:
    return [f"{letter}{number}" for number in range(1, count + 1)]


def _written(conjuncts: list[str], expected: Verdict | None) -> Written:
    return Written("?- " + "\n & ".join(conjuncts) + ".\n", ".sets", "%", expected=expected)
