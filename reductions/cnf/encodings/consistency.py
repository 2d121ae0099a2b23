"""Clauses with which unit propagation keeps k-consistency on a PHNF (Roussel 2005, section 8)."""

from collections import defaultdict
from collections.abc import Iterator
from itertools import combinations

import numpy as np

from reductions.cnf.encodings.normal_form import owners, spans
from reductions.common.bits import members
from reductions.errors import Refusal
from reductions.ir import IR, Domains, Ints, Rows
from reductions.ir.rows import bounds_of

MAX_VALUES = 30_000
MAX_TUPLES = 2_000_000
MAX_LITERALS = 200_000_000
MAX_LONG_CLAUSES = 2_000_000

Values = tuple[int, ...]


def implied_clauses(ir: IR, k: int) -> list[Rows]:
    """(Proposition 13) For a CSP with no empty domain, whose values are all the Booleans."""
    domains, forbidden = ir.domains, ir.domains.forbidden
    if (arity := int(forbidden.lengths.max(initial=0))) > 2:
        raise Refusal(f"--consistency needs a binary CSP, and this one has a constraint on {arity} variables")
    owner = owners(domains, ir.booleans)
    pairs = forbidden.selected(forbidden.lengths == 2).values.reshape(-1, 2)
    if k == 2:  # Unit propagation reaches the fixed point by itself.
        return [_supports(domains, owner, pairs)]
    _refuse_if_large(domains, k)
    closure = _Closure(domains, owner, pairs, forbidden.selected(forbidden.lengths == 1).values.tolist())
    while any(closure.extend(size) for size in range(min(k, len(domains) + 1) - 1)):
        if closure.wiped_out():
            return [Rows.of([[-value] for value in closure.new_dead()])]
    old, new = closure.live_pairs()
    longer = [[-value for value in nogood] for nogood in closure.long_nogoods()]
    return [
        Rows.of([[-value] for value in closure.new_dead()]),
        Rows.from_matrix(-new),
        _supports(domains, owner, np.concatenate([old, new])),
        Rows.of(longer + closure.long_supports(k) if longer else []),
    ]


def _supports(domains: Domains, owner: Ints, pairs: Ints) -> Rows:
    """(Example 14) A value implies one of its supports in another domain.

    This is the resolvent of the domain's clause with the value's conflicts. It is needed only if two of them merge.
    """
    span = len(owner)
    one, other = pairs.astype(np.int64).T
    keys = np.sort(np.concatenate([one * span + other, other * span + one]))
    values, against = np.divmod(keys[np.diff(keys, prepend=-1) != 0], span)
    firsts = np.flatnonzero(np.diff(values * span + owner[against], prepend=-1))
    counts = np.diff(firsts, append=len(values))
    firsts, counts = firsts[counts > 1], counts[counts > 1]
    variables = owner[against[firsts]]
    before, widths = domains.first[variables] - 1, domains.sizes[variables] + 1
    if widths.sum() > MAX_LITERALS:
        raise Refusal(f"the support clauses would hold more than {MAX_LITERALS:,} literals")
    # Each clause starts as the value and the whole domain, and then loses the value's conflicts.
    literals, starts = spans(before, widths).astype(np.int32), bounds_of(widths)[:-1]
    literals[starts] = -values[firsts]
    literals[np.repeat(starts - before, counts) + against[spans(firsts, counts)]] = 0
    return Rows(literals[literals != 0], bounds_of(widths - counts))


def _refuse_if_large(domains: Domains, k: int) -> None:
    if domains.sizes.sum() > MAX_VALUES:
        raise Refusal(
            f"--consistency {k} takes at most {MAX_VALUES:,} values, and this CSP has {domains.sizes.sum():,}"
        )
    tuples = [1] + [0] * min(k - 2, len(domains))
    for size in domains.sizes.tolist():
        tuples[1:] = [count + size * shorter for count, shorter in zip(tuples[1:], tuples, strict=False)]
        if sum(tuples) > MAX_TUPLES:
            raise Refusal(f"--consistency {k} would have to extend more than {MAX_TUPLES:,} tuples of values")


class _Closure:
    """The nogoods of a CSP: sets of values that no solution has. Sets of values are bit masks."""

    def __init__(self, domains: Domains, owner: Ints, pairs: Ints, dead: list[int]) -> None:
        self._owner: list[int] = owner.tolist()
        firsts, sizes = domains.first.tolist(), domains.sizes.tolist()
        self._domains = [range(first, first + size) for first, size in zip(firsts, sizes, strict=True)]
        self._fields = [(1 << domain.stop) - (1 << domain.start) for domain in self._domains]
        self._values = sum(self._fields)
        # For a sorted tuple, the values that complete it to a nogood.
        self._completing: dict[Values, int] = {(): sum(1 << value for value in set(dead))}
        # For a value, the variables with which it shares a nogood.
        self._near: dict[int, set[int]] = defaultdict(set)
        self._long: list[Values] = []
        both = np.concatenate([pairs, pairs[:, ::-1]])
        both = both[np.argsort(both[:, 0])]
        for value, against in enumerate(np.split(both[:, 1], both[:, 0].searchsorted(np.arange(1, len(owner))))):
            row = np.zeros(len(owner), bool)
            row[against] = True
            self._completing[value,] = int.from_bytes(np.packbits(row, bitorder="little").tobytes(), "little")
            self._near[value] = set(np.unique(owner[against]).tolist())
        self._given = dict(self._completing)

    def extend(self, size: int) -> bool:
        """(Example 12) Forbid each value that, with `size` others, leaves some variable no value. Any found?"""
        found = False
        for chosen, free in self._tuples(size):
            for variable in self._shared(chosen):
                doomed = free & ~self._fields[variable]
                for value in self._live(variable, free):
                    if not (doomed := doomed & self._against(chosen, value)):
                        break
                for value in members(doomed):
                    self._forbid(tuple(sorted((*chosen, value))))
                    found = True
                free &= ~doomed
                if not free & self._fields[variable]:
                    break
        return found

    def wiped_out(self) -> bool:
        return any(field & self._completing[()] == field for field in self._fields)

    def new_dead(self) -> Iterator[int]:
        return members(self._completing[()] & ~self._given[()])

    def live_pairs(self) -> tuple[Ints, Ints]:
        """The given and the derived conflicts between values that are not ruled out."""
        live = self._values & ~self._completing[()]
        old, new = [np.zeros((0, 2), np.int32)], [np.zeros((0, 2), np.int32)]
        for value in members(live):
            later = self._completing[value,] & live >> value << value
            for pairs, mask in ((old, later & self._given[value,]), (new, later & ~self._given[value,])):
                packed = np.frombuffer(mask.to_bytes(mask.bit_length() // 8 + 1, "little"), np.uint8)
                others = np.flatnonzero(np.unpackbits(packed, bitorder="little")).astype(np.int32)
                pairs.append(np.stack([np.full_like(others, value), others], axis=1))
        return np.concatenate(old), np.concatenate(new)

    def long_nogoods(self) -> Iterator[Values]:
        """Those of three values or more that hold no smaller one."""
        for nogood in self._long:
            smaller = (part for size in range(1, len(nogood)) for part in combinations(nogood, size))
            if not any(self._completing.get(part[1:], 0) >> part[0] & 1 for part in smaller):
                yield nogood

    def long_supports(self, k: int) -> list[list[int]]:
        """Several values imply one of their common supports, wherever no shorter clause lets that propagate."""
        clauses: dict[Values, None] = {}
        for size in range(1, min(k, len(self._domains)) - 1):
            for chosen, free in self._tuples(size):
                for variable in self._shared(chosen):
                    live = self._fields[variable] & free
                    once = twice = jointly = 0
                    for value in self._live(variable, free):
                        against = self._against(chosen, value)
                        twice |= once & against
                        once |= against
                        jointly |= against & ~self._completing[value,]
                    for last in members(twice & jointly & free):
                        lost = self._against(chosen, last) & live
                        if all(lost & ~self._against(fewer, last) for fewer in combinations(chosen, size - 1)):
                            clauses[*(-value for value in sorted((*chosen, last))), *members(live & ~lost)] = None
                _limit_long_clauses(len(clauses))
        return list(map(list, clauses))

    def _tuples(self, size: int) -> Iterator[tuple[Values, int]]:
        """Each consistent sorted tuple, with the values of other variables that it leaves possible."""
        if not size:
            yield (), self._values & ~self._completing[()]
            return
        for chosen, free in self._tuples(size - 1):
            start = chosen[-1] if chosen else 0
            for value in members(free >> start << start):
                yield (*chosen, value), free & ~(self._against(chosen, value) | self._fields[self._owner[value]])

    def _shared(self, chosen: Values) -> list[int]:
        """The other variables on which all these values bear."""
        if not chosen:
            return list(range(len(self._domains)))
        return sorted(set.intersection(*(self._near[value] for value in chosen)))

    def _live(self, variable: int, free: int) -> Iterator[int]:
        first = self._domains[variable].start
        return (first + place for place in members((free & self._fields[variable]) >> first))

    def _against(self, chosen: Values, value: int) -> int:
        """The values that form a nogood with this one and any of the chosen."""
        against = self._completing[value,]
        for size in range(1, len(chosen) + 1) if self._long else ():
            for some in combinations(chosen, size):
                against |= self._completing.get(tuple(sorted((*some, value))), 0)
        return against

    def _forbid(self, nogood: Values) -> None:
        for place, value in enumerate(nogood):
            rest = nogood[:place] + nogood[place + 1 :]
            self._completing[rest] = self._completing.get(rest, 0) | 1 << value
            self._near[value].update(self._owner[other] for other in rest)
        if len(nogood) > 2:
            self._long.append(nogood)
            _limit_long_clauses(len(self._long))


def _limit_long_clauses(count: int) -> None:
    if count > MAX_LONG_CLAUSES:
        raise Refusal(f"--consistency would add more than {MAX_LONG_CLAUSES:,} clauses on three values or more")
