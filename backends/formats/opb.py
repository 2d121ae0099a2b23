"""OPB, the format of the pseudo-Boolean competitions."""

from collections.abc import Iterator

from backends.formats.text import clause_bounds, rendered, sides, spellings
from backends.passes.chains import TO_PSEUDO_BOOLEAN
from backends.passes.lowered import Lowered, lower
from backends.passes.penalties import soft_to_penalties
from backends.passes.tidy import without_degenerate_clauses
from reductions.ir import IR


def prepare(ir: IR) -> Lowered:
    return lower(ir, *TO_PSEUDO_BOOLEAN, soft_to_penalties, without_degenerate_clauses)


def write(ir: IR, *, legacy: bool = False) -> Iterator[str]:
    """`intsize` is the number of bits in the largest sum of the magnitudes in one line.

    RoundingSat needs it and `#equal` in the header. clasp 3.3 refuses both, so the `legacy` header has neither.
    """
    clauses, lines, equalities = ir.clauses, [], 0
    clause_sums = clauses.lengths + abs(1 - clauses.sums(clauses.values < 0))
    largest = max(int(clause_sums.max(initial=1)), int(ir.soft.weights.sum()))
    for row in ir.linear_rows():
        for relation, bound in sides(row):
            sign, relation = (-1, ">=") if relation == "<=" else (1, relation)  # OPB has no `<=`.
            total = "".join(f"{sign * weight:+} x{x} " for weight, x in row.booleans)
            lines.append(f"{total}{relation} {sign * bound} ;\n")
            equalities += relation == "="
            largest = max(largest, row.most - row.least + abs(bound))
    newer = "" if legacy else f" #equal= {equalities} intsize= {largest.bit_length()}"
    yield f"* #variable= {ir.booleans} #constraint= {len(clauses) + len(lines)}{newer}\n"
    if len(ir.soft):
        yield f"min: {''.join(map('+{} x{} '.format, ir.soft.weights.tolist(), (-ir.soft.literals).tolist()))};\n"
    yield from rendered(clauses, spellings(ir.booleans, "+1 x{} ", "-1 x{} "), "", clause_bounds(clauses, ">= {} ;\n"))
    yield "".join(lines)
