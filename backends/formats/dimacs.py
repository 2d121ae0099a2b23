"""DIMACS CNF."""

from collections.abc import Iterator

from backends.formats.text import rendered, spellings
from backends.passes.chains import TO_CLAUSES
from backends.passes.domains import csp_to_normal_form
from backends.passes.lowered import Lowered, lower
from reductions.ir import IR


def prepare(ir: IR) -> Lowered:
    return lower(ir, csp_to_normal_form, *TO_CLAUSES)


def write(ir: IR) -> Iterator[str]:
    """There is no comment, since Z3 fails on one at the start."""
    yield f"p cnf {ir.booleans} {len(ir.clauses)}\n"
    yield from rendered(ir.clauses, spellings(ir.booleans, "{} ", "-{} "), "", "0\n")
