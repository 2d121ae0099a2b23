"""Removal of the clauses that cannot be written as a sum: empty, tautological, or with a repeated literal."""

from dataclasses import replace

import numpy as np

from backends.passes.lowered import Lowered
from reductions.ir import IR, Builder


def without_degenerate_clauses(ir: IR) -> Lowered:
    """Leave at least one clause, none empty and none with a variable twice: LP and OPB readers refuse all three."""
    clauses = ir.clauses
    rows = np.repeat(np.arange(len(clauses)), clauses.lengths)
    keys = np.sort(rows * (ir.booleans + 1) + np.abs(clauses.values))
    sound = clauses.lengths > 0
    sound[keys[1:][keys[1:] == keys[:-1]] // (ir.booleans + 1)] = False
    out = Builder(replace(ir, clauses=clauses.selected(sound), clause_labels=ir.clause_labels[sound]))
    for clause in clauses.selected(~sound):
        literals = dict.fromkeys(clause or [-out.true])
        if not any(-literal in literals for literal in literals):
            out.clause(literals)
    if not sound.any():
        out.clause([out.boolean()])
    return Lowered(out.build())
