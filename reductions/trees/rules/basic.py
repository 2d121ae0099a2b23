"""The rules that solve the atoms of one formula: unification at level 1, and `finite` at level 2.

A rule gives the conjunction that replaces the formula, which is empty for `true`, or None if it does not apply.
`u`, `v` and `w` are variables with u ≻ v, `t` is a flat term, and `r` is the rest of the formula.
"""

from collections.abc import Iterable, Iterator

from reductions.trees.rules.working import Equation, Working, by_left_side, has_cycle, reachable

Rewritten = list[Working] | None


def drop_identity(p: Working) -> Rewritten:
    """(1) ¬¹(∃x u = u ∧ r) ⟹ ¬¹(∃x r)"""
    for place, (left, symbol, right) in enumerate(p.equations):
        if symbol is None and left == right[0]:
            return _with_equations(p, place, [])
    return None


def orient(p: Working) -> Rewritten:
    """(2) ¬¹(∃x v = u ∧ r) ⟹ ¬¹(∃x u = v ∧ r)"""
    for place, (left, symbol, right) in enumerate(p.equations):
        if symbol is None and left < right[0]:
            return _with_equations(p, place, [Equation(right[0], None, (left,))])
    return None


def merge(p: Working) -> Rewritten:
    """(3) ¬¹(∃x u = v ∧ u = t ∧ r) ⟹ ¬¹(∃x u = v ∧ v = t ∧ r)"""
    for pair in _same_left_side(p):
        for kept, moved in (pair, pair[::-1]):
            left, symbol, right = p.equations[kept]
            if symbol is None and left > right[0]:
                return _with_equations(p, moved, [p.equations[moved]._replace(left=right[0])])
    return None


def clash(p: Working) -> Rewritten:
    """(4) ¬¹(∃x u = f v₁…vₙ ∧ u = g w₁…wₘ ∧ r) ⟹ true, where f and g differ."""
    for first, second in _same_left_side(p):
        (_, f, vs), (_, g, ws) = p.equations[first], p.equations[second]
        if f is not None and g is not None and (f, len(vs)) != (g, len(ws)):
            return []
    return None


def decompose(p: Working) -> Rewritten:
    """(5) ¬¹(∃x u = f v₁…vₙ ∧ u = f w₁…wₙ ∧ r) ⟹ ¬¹(∃x u = f v₁…vₙ ∧ ⋀ vᵢ = wᵢ ∧ r)"""
    for first, second in _same_left_side(p):
        (_, f, vs), (_, g, ws) = p.equations[second], p.equations[first]
        if f is not None and (f, len(vs)) == (g, len(ws)):
            arguments = [Equation(v, None, (w,)) for v, w in zip(vs, ws, strict=True)]
            return _with_equations(p, first, [p.equations[second], *arguments], without=second)
    return None


def equations_solved(p: Working) -> Rewritten:
    """(6) ¬¹(∃x r) ⟹ ¬²(∃x r), where the equations are solved."""
    return [p._replace(level=2)] if _is_solved(p) else None


def occurs_check(p: Working) -> Rewritten:
    """(6a) ¬¹(∃x a ∧ q) ⟹ true, where `a` is solved and a variable is reachable from itself."""
    return [] if _is_solved(p) and _is_cyclic(p) else None


def acyclic_equations_solved(p: Working) -> Rewritten:
    """(6b) ¬¹(∃x a ∧ q) ⟹ ¬²(∃x a ∧ q), where `a` is solved and no variable is reachable from itself."""
    return [p._replace(level=2)] if _is_solved(p) and not _is_cyclic(p) else None


def drop_repeated_finite(p: Working) -> Rewritten:
    """(7 of 16) ¬²(∃x finite(u) ∧ finite(u) ∧ r) ⟹ ¬²(∃x finite(u) ∧ r)"""
    firsts: dict[int, int] = {}
    for place, u in enumerate(p.finite):
        if firsts.setdefault(u, place) != place:
            return _with_finite(p, place, [])
    return None


def finite_equal(p: Working) -> Rewritten:
    """(8 of 16) ¬²(∃x u = v ∧ finite(u) ∧ r) ⟹ ¬²(∃x u = v ∧ finite(v) ∧ r)"""
    for place, (_, symbol, right) in _finite_left_sides(p):
        if symbol is None:
            return _with_finite(p, place, right)
    return None


def finite_cycle(p: Working) -> Rewritten:
    """(9 of 16) ¬²(∃x finite(u) ∧ a ∧ q) ⟹ true, where `u` is reachable from itself in `a`."""
    solved = by_left_side(p.equations)
    if has_cycle(solved, p.finite) and any(u in reachable(solved, right) for _, (u, _, right) in _finite_left_sides(p)):
        return []
    return None


def finite_arguments(p: Working) -> Rewritten:
    """(10 of 16) ¬²(∃x u = f v₁…vₙ ∧ finite(u) ∧ r) ⟹ ¬²(∃x u = f v₁…vₙ ∧ ⋀ finite(vᵢ) ∧ r)

    `u` is not reachable from itself.
    """
    for place, (u, symbol, right) in _finite_left_sides(p):
        if symbol is not None and u not in reachable(by_left_side(p.equations), right):
            return _with_finite(p, place, right)
    return None


def atoms_solved(p: Working) -> Rewritten:
    """(11 of 16) ¬²(∃x r) ⟹ ¬³(∃x r), where no variable is said to be finite twice, or is both that and a left side."""
    subjects = [*(equation.left for equation in p.equations), *p.finite]
    return [p._replace(level=3)] if len(set(subjects)) == len(subjects) else None


def _is_solved(p: Working) -> bool:
    """Definition 4.1: the left sides all differ, and u ≻ v in each `u = v`."""
    lefts = {left for left, symbol, right in p.equations if symbol is not None or left > right[0]}
    return len(lefts) == len(p.equations)


def _is_cyclic(p: Working) -> bool:
    solved = by_left_side(p.equations)
    return has_cycle(solved, solved)


def _same_left_side(p: Working) -> Iterator[tuple[int, int]]:
    """The place of each equation that repeats a left side, after that of the first with this side."""
    firsts: dict[int, int] = {}
    for place, equation in enumerate(p.equations):
        if (first := firsts.setdefault(equation.left, place)) != place:
            yield first, place


def _finite_left_sides(p: Working) -> Iterator[tuple[int, Equation]]:
    """The place of each `finite(u)` for which `u` has an equation, with that equation."""
    solved = by_left_side(p.equations)
    return ((place, solved[u]) for place, u in enumerate(p.finite) if u in solved)


def _with_equations(p: Working, place: int, new: Iterable[Equation], without: int | None = None) -> list[Working]:
    equations = list(p.equations)
    if without is not None:
        del equations[without]
    equations[place : place + 1] = new
    return [p._replace(equations=tuple(equations))]


def _with_finite(p: Working, place: int, new: Iterable[int]) -> list[Working]:
    """The new atoms go last, so that `finite` spreads breadth first and rule 7 can merge its copies."""
    return [p._replace(finite=(*p.finite[:place], *p.finite[place + 1 :], *new))]
