"""Weighted CNF for MaxSAT solvers, in the form with a header, which old and new ones read."""

from collections.abc import Iterator

from backends.formats import competition
from backends.formats.text import rendered, spellings
from backends.passes.chains import TO_CLAUSES
from backends.passes.lowered import Lowered, lower
from backends.passes.tidy import without_degenerate_clauses
from reductions.ir import IR, Assignment


def prepare(ir: IR) -> Lowered:
    return lower(ir, *TO_CLAUSES, without_degenerate_clauses)


def write(ir: IR) -> Iterator[str]:
    hard = int(ir.soft.weights.sum()) + 1
    yield f"p wcnf {ir.booleans} {len(ir.clauses) + len(ir.soft)} {hard}\n"
    yield from rendered(ir.clauses, spellings(ir.booleans, "{} ", "-{} "), f"{hard} ", "0\n")
    yield "".join(map("{} {} 0\n".format, ir.soft.weights.tolist(), ir.soft.literals.tolist()))


def read_answer(ir: IR, text: str) -> Assignment | None:
    return competition.read_answer(ir, text, bits=True)
