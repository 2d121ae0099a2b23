"""Whether an assignment satisfies an IR. Decoders rely on that, so an outside solver's values pass through here."""

from typing import NamedTuple

from reductions.errors import WrongAnswer
from reductions.ir.model import IR, Assignment
from reductions.ir.rows import Flags


class Failures(NamedTuple):
    """For each constraint of a kind that carries labels, whether it is broken."""

    clauses: Flags
    linears: Flags
    forbidden: Flags


def failures(ir: IR, assignment: Assignment) -> Failures:
    rows, forbidden = ir.linears, ir.domains.forbidden
    totals = rows.booleans.sums(rows.boolean_weights * assignment.booleans[rows.booleans.values])
    totals += rows.integers.sums(rows.integer_weights * assignment.integers[rows.integers.values])
    enforced = (rows.enforcers == 0) | assignment.holds(rows.enforcers)
    return Failures(
        ir.clauses.sums(assignment.holds(ir.clauses.values)) == 0,
        enforced & ((totals < rows.lower) | (totals > rows.upper)),
        forbidden.sums(assignment.booleans[forbidden.values]) == forbidden.lengths,
    )


def require_satisfied(ir: IR, assignment: Assignment) -> None:
    booleans, integers = assignment.booleans, assignment.integers
    _require("the range of integer", (ir.lower <= integers) & (integers <= ir.upper))
    failed = failures(ir, assignment)
    _require("clause", ~failed.clauses)
    _require("linear constraint", ~failed.linears)

    atoms = ir.differences
    _require("difference atom", booleans[atoms.booleans] == (integers[atoms.x] - integers[atoms.y] <= atoms.bounds))

    domains = ir.domains
    true_so_far = booleans.cumsum()
    _require("domain", true_so_far[domains.first + domains.sizes - 1] - true_so_far[domains.first - 1] == 1)
    _require("forbidden tuple", ~failed.forbidden)


def _require(kind: str, held: Flags) -> None:
    if not held.all():
        raise WrongAnswer(f"the values break {kind} {int(held.argmin()) + 1} of the encoding")
