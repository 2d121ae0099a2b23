"""OPB, the format of the pseudo-Boolean competitions."""

from collections.abc import Iterator

from backends.formats.text import clause_bounds, rendered, sides, spellings
from backends.passes.chains import TO_PSEUDO_BOOLEAN
from backends.passes.lowered import Lowered, lower
from backends.passes.tidy import without_degenerate_clauses
from reductions.ir import IR


def prepare(ir: IR) -> Lowered:
    return lower(ir, *TO_PSEUDO_BOOLEAN, without_degenerate_clauses)


def write(ir: IR) -> Iterator[str]:
    lines = []
    for row in ir.linear_rows():
        for relation, bound in sides(row):
            sign, relation = (-1, ">=") if relation == "<=" else (1, relation)  # OPB has no `<=`.
            total = "".join(f"{sign * weight:+} x{x} " for weight, x in row.booleans)
            lines.append(f"{total}{relation} {sign * bound} ;\n")
    yield f"* #variable= {ir.booleans} #constraint= {len(ir.clauses) + len(lines)}\n"
    table = spellings(ir.booleans, "+1 x{} ", "-1 x{} ")
    yield from rendered(ir.clauses, table, "", clause_bounds(ir.clauses, ">= {} ;\n"))
    yield "".join(lines)
