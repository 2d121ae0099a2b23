"""An Allen label as a few prime clauses over comparisons of endpoints."""

from functools import cache
from itertools import product

from reductions.qualitative.allen import ANY

Atom = tuple[int, int, bool]
"""`(a, b, strict)`: endpoint `a` of the first interval is below, or at most, endpoint `b` of the second."""
Clause = tuple[tuple[Atom, bool], ...]
"""Atoms with their signs."""

# An interval in each relation to (2, 5), in the order of `allen.RELATIONS`.
_SAMPLES = ((0, 1), (0, 2), (0, 3), (0, 5), (0, 6), (2, 3), (2, 5), (2, 6), (3, 4), (3, 5), (3, 6), (5, 6), (6, 7))
_FIXED = (2, 5)


@cache
def clauses_of(label: int) -> tuple[Clause, ...]:
    """Clauses that together exclude exactly the relations outside the label, chosen greedily."""
    allowed = [(excluded, clause) for excluded, clause in _candidates().items() if not excluded & label]
    left, chosen = ANY & ~label, []
    while left:
        best = max(allowed, key=lambda entry: ((entry[0] & left).bit_count(), entry[0].bit_count(), -len(entry[1])))
        chosen.append(best[1])
        left &= ~best[0]
    return tuple(chosen)


@cache
def _candidates() -> dict[int, Clause]:
    """The shortest clause for each set of relations that one clause can exclude."""
    shortest: dict[int, Clause] = {ANY: ()}
    literals = [(atom, sign) for atom in product((0, 1), (0, 1), (False, True)) for sign in (True, False)]
    frontier = [ANY]
    for excluded in frontier:
        for atom, sign in literals:
            narrower = excluded & (~_truth(atom) if sign else _truth(atom))
            if narrower and narrower not in shortest:
                shortest[narrower] = (*shortest[excluded], (atom, sign))
                frontier.append(narrower)
    return shortest


@cache
def _truth(atom: Atom) -> int:
    a, b, strict = atom
    return sum(1 << place for place, sample in enumerate(_SAMPLES) if sample[a] + strict <= _FIXED[b])
