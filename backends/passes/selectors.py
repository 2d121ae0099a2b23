"""Labels to selector literals, so that a solver's core names parts of the input."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from reductions.ir import IR, NO_LABEL, Assignment, Builder, Domains, Linears, Rows
from reductions.ir.evaluate import failures


def with_selectors(ir: IR, only: Sequence[int] | None = None) -> tuple[IR, dict[int, int]]:
    """An IR in which a labelled constraint holds only if its label's selector does, and each selector's label.

    With `only`, just those labels get a selector, in that order.
    """
    domains = ir.domains
    used = np.unique(np.concatenate([[NO_LABEL], ir.clause_labels, ir.linears.labels, domains.labels]))[1:]
    labels = used if only is None else np.array(only, np.int64)
    bare = Domains(domains.first, domains.sizes)
    out = Builder(replace(ir, clauses=IR().clauses, clause_labels=IR().clause_labels, linears=Linears(), domains=bare))
    selector = np.zeros(int(max(used.max(initial=0), labels.max(initial=0))) + 2, np.int32)  # NO_LABEL gets the last.
    selector[labels] = out.booleans(len(labels))
    out.clauses(ir.clauses.extended(-selector[ir.clause_labels]))
    out.clauses(Rows(-domains.forbidden.values, domains.forbidden.bounds).extended(-selector[domains.labels]))
    for row in ir.linear_rows():
        conditions = [literal for literal in (row.enforcer, int(selector[row.label])) if literal]
        when = out.all_of(conditions) if conditions else 0
        out.linear(literals=row.booleans, integers=row.integers, at_least=row.lower, at_most=row.upper, when=when)
    return out.build(), dict(zip(selector[labels].tolist(), labels.tolist(), strict=True))


def broken_labels(ir: IR, assignment: Assignment) -> set[int]:
    """The labels of the constraints that an assignment breaks."""
    failed = failures(ir, assignment)
    labels = ir.clause_labels[failed.clauses], ir.linears.labels[failed.linears], ir.domains.labels[failed.forbidden]
    return set(np.concatenate(labels).tolist())
