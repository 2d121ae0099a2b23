"""Working formulas (Dao's definitions 4.14 and 5.13): normalised formulas whose negations carry a level.

A variable is a number, and the papers' order on variables is that of the numbers. Free variables come first, and
those of a quantifier come after those of the quantifiers around it.
"""

from __future__ import annotations

from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from typing import NamedTuple

from reductions.recursion import Recursive, unwind


class Equation(NamedTuple):
    """`left = symbol(right…)`; or, with no symbol, `left = right[0]`."""

    left: int
    symbol: str | None
    right: tuple[int, ...]


class Working(NamedTuple):
    """`¬ᵏ(∃ variables: equations ∧ finite(…) ∧ parts)`, where k is the `level`."""

    level: int = 0
    variables: tuple[int, ...] = ()
    equations: tuple[Equation, ...] = ()
    finite: tuple[int, ...] = ()
    parts: tuple[Working, ...] = ()

    def with_part(self, place: int, *parts: Working) -> Working:
        """The formula with a conjunction in place of one of its parts."""
        return self._replace(parts=(*self.parts[:place], *parts, *self.parts[place + 1 :]))


def by_left_side(equations: Iterable[Equation]) -> dict[int, Equation]:
    return {equation.left: equation for equation in equations}


def reachable(solved: Mapping[int, Equation], roots: Iterable[int]) -> set[int]:
    """The roots, and the variables that their equations lead to (definition 4.4)."""
    found = set(roots)
    stack = list(found)
    while stack:
        if equation := solved.get(stack.pop()):
            for variable in equation.right:
                if variable not in found:
                    found.add(variable)
                    stack.append(variable)
    return found


def reachable_part(formula: Working) -> Working:
    """The formula with only those variables and atoms that a free variable reaches."""
    if not formula.variables:
        return formula
    solved = by_left_side(formula.equations)
    lost = set(formula.variables) - reachable(solved, solved.keys() - formula.variables)
    return formula._replace(
        variables=tuple(one for one in formula.variables if one not in lost),
        equations=tuple(one for one in formula.equations if one.left not in lost),
        finite=tuple(one for one in formula.finite if one not in lost),
    )


def has_cycle(solved: Mapping[int, Equation], roots: Iterable[int]) -> bool:
    """Whether the roots lead to a variable that is reachable from itself."""
    open_: dict[int, bool] = {}
    stack = [(root, True) for root in roots]
    while stack:
        variable, entering = stack.pop()
        if not entering:
            open_[variable] = False
        elif open_.get(variable):
            return True
        elif variable in solved and variable not in open_:
            open_[variable] = True
            stack += [(variable, False), *((one, True) for one in solved[variable].right)]
    return False


def mentions(formula: Working, variables: Collection[int]) -> bool:
    """Whether one of the variables occurs in the formula's own atoms."""
    sides = (side for left, _, right in formula.equations for side in (left, *right))
    return any(one in variables for one in (*sides, *formula.finite))


def fresh_copy(formula: Working, fresh: Iterator[int]) -> Working:
    """The formula at level 0 throughout, with new quantified variables. Those of one quantifier keep their order."""
    names: dict[int, int] = {}

    def copy(part: Working) -> Recursive[Working]:
        variables = tuple(next(fresh) for _ in part.variables)
        names.update(zip(sorted(part.variables), variables, strict=True))
        equations = tuple(
            Equation(names.get(left, left), symbol, tuple([names.get(one, one) for one in right]))
            for left, symbol, right in part.equations
        )
        finite = tuple(names.get(one, one) for one in part.finite)
        parts = []
        for inner in part.parts:
            parts.append((yield copy(inner)))
        return Working(0, variables, equations, finite, tuple(parts))

    return unwind(copy(formula))


def text(formula: Working, names: Sequence[str], prefix: str) -> str:
    """The formula as in a `.tree` file but with its level after each `~`.

    The free variables have the `names`, and the others the prefix and their number.
    """

    def listed(variables: Iterable[int]) -> str:
        return ", ".join(names[one] if one < len(names) else f"{prefix}{one - len(names) + 1}" for one in variables)

    def flat(symbol: str | None, right: tuple[int, ...]) -> str:
        return listed(right) if symbol is None else f"{symbol}({listed(right)})" if right else symbol

    words: list[str] = []
    stack: list[Working | str] = [formula]
    while stack:
        piece = stack.pop()
        if isinstance(piece, str):
            words.append(piece)
            continue
        words.append(f"~{piece.level}(" + f"exists {listed(piece.variables)}: " * bool(piece.variables))
        atoms = [f"{listed([left])} = {flat(symbol, right)}" for left, symbol, right in piece.equations]
        atoms += [f"finite({listed([one])})" for one in piece.finite]
        conjuncts: list[Working | str] = [*atoms, *piece.parts]
        stack.append(")")
        stack += [one for conjunct in reversed(conjuncts or ["true"]) for one in (" & ", conjunct)][1:]
    return "".join(words)
