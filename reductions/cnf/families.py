"""Generated formulas."""

from itertools import combinations

from reductions.cnf.formula import THRESHOLDS, Cnf
from reductions.cnf.readers.dimacs import write
from reductions.common.seeded import Seeded
from reductions.contract import Written
from reductions.errors import UsageError
from reductions.ir import Rows

MAX_LITERALS = 40_000_000
"""What still fits in a file that tamis reads."""


def random_ksat(seeded: Seeded, *, variables: int, k: int, clauses: int | None, ratio: float | None) -> Written:
    """Each clause has `k` different variables, each negated with probability one half."""
    if k > variables:
        raise UsageError(f"a clause cannot have {k} different variables out of {variables}")
    if clauses is None:
        clauses = round(variables * (THRESHOLDS.get(k, 0.693 * 2**k) if ratio is None else ratio))
    elif ratio is not None:
        raise UsageError("give --clauses or --ratio, not both")
    _refuse_if_large(clauses * k)
    names = range(1, variables + 1)
    rows = [[x if seeded.chance(0.5) else -x for x in seeded.sample(names, k)] for _ in range(clauses)]
    return write(Cnf(variables, Rows.of(rows)))


def pigeonhole(seeded: Seeded, *, holes: int, pigeons: int | None) -> Written:
    """(Roussel 2005, section 3) Each pigeon is in a hole, and no hole has two."""
    pigeons = holes + 1 if pigeons is None else pigeons
    _refuse_if_large(holes * pigeons**2 + pigeons)
    housed = [range(1 + pigeon * holes, 1 + (pigeon + 1) * holes) for pigeon in range(pigeons)]
    alone = [(-one, -other) for hole in zip(*housed, strict=True) for one, other in combinations(hole, 2)]
    return write(Cnf(pigeons * holes, Rows.of([*housed, *alone]), expected="sat" if pigeons <= holes else "unsat"))


def _refuse_if_large(literals: int) -> None:
    if literals > MAX_LITERALS:
        raise UsageError(f"the formula would hold more than {MAX_LITERALS:,} literals")
