"""The solver-neutral intermediate representation."""

from reductions.ir.builder import Builder
from reductions.ir.model import IR, NO_LABEL, Assignment, Differences, Domains, Guess, Guesser, Linears, Soft
from reductions.ir.rows import Flags, Ints, Rows

__all__ = [
    "IR",
    "NO_LABEL",
    "Assignment",
    "Builder",
    "Differences",
    "Domains",
    "Flags",
    "Guess",
    "Guesser",
    "Ints",
    "Linears",
    "Rows",
    "Soft",
]
