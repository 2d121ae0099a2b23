"""Subsumption among the parts of a formula (Dao's sections 4.5 and 6.1.3). It is no rule, but keeps the games small."""

from collections.abc import Iterable, Mapping

from reductions.trees.rules.basic import Rewritten
from reductions.trees.rules.working import Equation, Working, by_left_side, has_cycle, reachable


def pruned(p: Working) -> Working:
    return (drop_redundant(p) or [p])[0]


def drop_redundant(p: Working) -> Rewritten:
    """¬(∃x a ∧ q ∧ ¬(∃y b ∧ r) ∧ ¬(∃z c)) ⟹ ¬(∃x a ∧ q ∧ ¬(∃z c)), where `b` implies `∃z c` (property 4.20).

    All parts are at the last level.
    """
    if len(p.parts) < 2:
        return None
    shared = set(p.equations)
    plain = {
        place: (part, by_left_side(one for one in part.equations if one not in shared))
        for place, part in enumerate(p.parts)
        if not part.parts
    }
    kept = dict(enumerate(p.parts))
    for place, part in reversed(list(kept.items())):
        solved = by_left_side(part.equations)
        if any(other != place and other in kept and _implies(part, solved, *plain[other]) for other in plain):
            del kept[place]
    return [p._replace(parts=tuple(kept.values()))] if len(kept) < len(p.parts) else None


def _implies(b: Working, solved: Mapping[int, Equation], c: Working, added: Mapping[int, Equation]) -> bool:
    """Whether `b`, whose equations are `solved`, matches the equations that `c` has `added` and its `finite` atoms."""
    images: dict[int, int] = {}
    equal: list[tuple[int, int]] = []
    stack = [(equation, left) for left, equation in added.items() if left not in c.variables]
    while stack:
        (_, symbol, right), subject = stack.pop()
        found = (subject,) if symbol is None else _arguments(solved, subject, symbol)
        if found is None or len(found) != len(right):
            return False
        for variable, image in zip(right, found, strict=True):
            if variable in c.variables and variable not in images:
                images[variable] = image
                stack += [(added[variable], image)] if variable in added else []
            else:
                equal.append((images.get(variable, variable), image))
    if not _all_equal(solved, equal):
        return False
    finite = [images.get(one, one) for one in c.finite]
    return (reachable(solved, finite) - solved.keys()).issubset(b.finite) and not has_cycle(solved, finite)


def _representative(solved: Mapping[int, Equation], variable: int) -> int:
    while variable in solved and solved[variable].symbol is None:
        variable = solved[variable].right[0]
    return variable


def _arguments(solved: Mapping[int, Equation], variable: int, symbol: str | None) -> tuple[int, ...] | None:
    """None unless the equations give the variable that symbol."""
    equation = solved.get(_representative(solved, variable))
    return equation.right if equation and equation.symbol == symbol else None


def _all_equal(solved: Mapping[int, Equation], pairs: Iterable[tuple[int, int]]) -> bool:
    """Whether the equations make each pair equal, by bisimulation."""
    assumed, stack = set(), list(pairs)
    while stack:
        u, v = (_representative(solved, one) for one in stack.pop())
        if u != v and (u, v) not in assumed:
            assumed.add((u, v))
            found = _arguments(solved, v, solved[u].symbol) if u in solved else None
            if found is None or len(found) != len(solved[u].right):
                return False
            stack += zip(solved[u].right, found, strict=True)
    return True
