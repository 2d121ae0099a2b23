"""Whether an assignment satisfies an IR. Decoders rely on that, so an outside solver's values pass through here."""

from reductions.errors import WrongAnswer
from reductions.ir.model import IR, Assignment
from reductions.ir.rows import Flags


def require_satisfied(ir: IR, assignment: Assignment) -> None:
    booleans, integers = assignment.booleans, assignment.integers
    _require("the range of integer", (ir.lower <= integers) & (integers <= ir.upper))
    _require("clause", ir.clauses.sums(assignment.holds(ir.clauses.values)) > 0)

    rows = ir.linears
    totals = rows.booleans.sums(rows.boolean_weights * booleans[rows.booleans.values])
    totals += rows.integers.sums(rows.integer_weights * integers[rows.integers.values])
    waived = (rows.enforcers != 0) & ~assignment.holds(rows.enforcers)
    _require("linear constraint", waived | ((rows.lower <= totals) & (totals <= rows.upper)))

    atoms = ir.differences
    _require("difference atom", booleans[atoms.booleans] == (integers[atoms.x] - integers[atoms.y] <= atoms.bounds))

    domains, forbidden = ir.domains, ir.domains.forbidden
    true_so_far = booleans.cumsum()
    _require("domain", true_so_far[domains.first + domains.sizes - 1] - true_so_far[domains.first - 1] == 1)
    _require("forbidden tuple", forbidden.sums(booleans[forbidden.values]) < forbidden.lengths)


def _require(kind: str, held: Flags) -> None:
    if not held.all():
        raise WrongAnswer(f"the values break {kind} {int(held.argmin()) + 1} of the encoding")
