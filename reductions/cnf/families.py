"""Generated formulas and CSPs."""

from collections.abc import Callable
from itertools import combinations, product

from reductions.cnf.formula import THRESHOLDS, Cnf
from reductions.cnf.readers.dimacs import write
from reductions.common.features import kept
from reductions.common.seeded import Seeded
from reductions.contract import Written
from reductions.errors import UsageError
from reductions.ir import Rows

MAX_LITERALS = 40_000_000
"""What still fits in a file that tamis reads."""


def random_ksat(
    seeded: Seeded, *, variables: int, k: int, clauses: int | None, ratio: float | None, irregular: bool = False
) -> Written:
    """Each clause has `k` different variables, each negated with probability one half.

    With `irregular`, a quarter of the clauses have any length up to `2 * k` instead, and may repeat a variable.
    """
    if k > variables:
        raise UsageError(f"a clause cannot have {k} different variables out of {variables}")
    if clauses is None:
        clauses = round(variables * (THRESHOLDS.get(k, 0.693 * 2**k) if ratio is None else ratio))
    elif ratio is not None:
        raise UsageError("give --clauses or --ratio, not both")
    _refuse_if_large(clauses * k)
    names = range(1, variables + 1)

    def scope() -> list[int]:
        if irregular and seeded.chance(0.25):
            return [
                seeded.choice(names) for _ in range(0 if seeded.chance(0.1 / clauses) else seeded.between(1, 2 * k))
            ]
        return seeded.sample(names, k)

    return write(Cnf(variables, Rows.of([_signed(seeded, scope()) for _ in range(clauses)])))


def circuit(seeded: Seeded, *, inputs: int, gates: int, clauses: int, **switches: bool) -> Written:
    """Random gates in Tseitin's encoding, and some clauses over them (Brummayer, Lonsing and Biere 2010).

    Preprocessors look for such gates, which uniform formulas lack.
    """
    _refuse_if_large(12 * gates + 3 * clauses)
    kinds, rows = kept(_GATES, switches), []
    for gate in range(inputs + 1, inputs + gates + 1):
        operands = _signed(seeded, [seeded.between(1, gate - 1) for _ in range(3)])
        rows += _GATES[seeded.choice(kinds)](gate, *operands)
    wires = inputs + gates
    rows += [_signed(seeded, [seeded.between(1, wires) for _ in range(seeded.between(2, 3))]) for _ in range(clauses)]
    return write(Cnf(wires, Rows.of(seeded.shuffled(rows))))


_GATES: dict[str, Callable[[int, int, int, int], list[list[int]]]] = {
    "and": lambda gate, a, b, _: [[-gate, a], [-gate, b], [gate, -a, -b]],
    "xor": lambda gate, a, b, _: [[-gate, a, b], [-gate, -a, -b], [gate, -a, b], [gate, a, -b]],
    "ite": lambda gate, a, b, c: [[-gate, -a, b], [-gate, a, c], [gate, -a, -b], [gate, a, -c]],
    "copies": lambda gate, a, _, __: [[-gate, a], [gate, -a]],
}


def random_csp(
    seeded: Seeded, *, variables: int, values: int, fewest: int, tables: int, arity: int, tightness: float, **on: bool
) -> Written:
    """Each domain has from `fewest` to `values` numbers, and a table forbids each tuple with chance `tightness`."""
    if fewest > values:
        raise UsageError("--fewest must be at most --values")
    _refuse_if_large(variables * values + tables * arity * values**arity)
    domains = [sorted(seeded.sample(range(-1, 2 * values), seeded.between(fewest, values))) for _ in range(variables)]
    lines = ["-->", '<instance format="XCSP3" type="CSP">', "<variables>"]  # It closes the comment of the header.
    lines += [f'<var id="x{x}"> {" ".join(map(str, domain))} </var>' for x, domain in enumerate(domains)]
    lines += ["</variables>", "<constraints>"]
    for _ in range(tables):
        scope = seeded.sample(range(variables), min(variables, seeded.between(min(2, arity), arity)))
        tag = seeded.choice(kept(("supports", "conflicts"), on))
        rows = [
            ["*" if len(row) > 1 and on.get("wildcards", True) and seeded.chance(0.03) else str(one) for one in row]
            for row in product(*(domains[x] for x in scope))
            if seeded.chance(tightness) == (tag == "conflicts")
        ]
        listed = " ".join(f"({','.join(row)})" if len(row) > 1 else row[0] for row in rows)
        names = " ".join(f"x{x}" for x in scope)
        lines.append(f"<extension> <list> {names} </list> <{tag}> {listed} </{tag}> </extension>")
    return Written("\n".join([*lines, "</constraints>", "</instance>", ""]), ".xml", "<!--")


def pigeonhole(seeded: Seeded, *, holes: int, pigeons: int | None) -> Written:
    """(Roussel 2005, section 3) Each pigeon is in a hole, and no hole has two."""
    pigeons = holes + 1 if pigeons is None else pigeons
    _refuse_if_large(holes * pigeons**2 + pigeons)
    housed = [range(1 + pigeon * holes, 1 + (pigeon + 1) * holes) for pigeon in range(pigeons)]
    alone = [(-one, -other) for hole in zip(*housed, strict=True) for one, other in combinations(hole, 2)]
    return write(Cnf(pigeons * holes, Rows.of([*housed, *alone]), expected="sat" if pigeons <= holes else "unsat"))


def _signed(seeded: Seeded, variables: list[int]) -> list[int]:
    return [x if seeded.chance(0.5) else -x for x in variables]


def _refuse_if_large(literals: int) -> None:
    if literals > MAX_LITERALS:
        raise UsageError(f"the formula would hold more than {MAX_LITERALS:,} literals")
