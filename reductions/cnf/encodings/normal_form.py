"""A CSP as an IR, and as a formula in pigeon-hole normal form (Roussel 2005, Definition 6)."""

import numpy as np

from reductions.errors import Refusal
from reductions.ir import IR, NO_LABEL, Assignment, Domains, Ints, Rows
from reductions.ir.rows import bounds_of

MAX_CONFLICTS = 100_000_000


def network(sizes: Ints, forbidden: Rows, labels: Ints | None = None) -> IR:
    """Variables with domains of these sizes. Their values are the Booleans from 1 on, in order."""
    bounds = bounds_of(sizes)
    labels = _unlabelled(forbidden) if labels is None else labels
    return IR(int(bounds[-1]), domains=Domains(bounds[:-1] + 1, np.asarray(sizes, np.int64), forbidden, labels))


def as_formula(ir: IR, *implied: Rows) -> IR:
    """A positive clause for each domain, a negative one for each forbidden tuple, and then the implied clauses.

    Nothing keeps a variable from taking several values; any one of them will do.
    """
    domains = ir.domains
    positive = Rows(spans(domains.first, domains.sizes).astype(np.int32), bounds_of(domains.sizes))
    clauses = Rows.joined([positive, Rows(-domains.forbidden.values, domains.forbidden.bounds), *implied])
    return IR(ir.booleans, clauses=clauses, clause_labels=_unlabelled(clauses))


def chosen_values(domains: Domains, assignment: Assignment) -> Ints:
    """The first value of each variable that holds."""
    true = np.flatnonzero(assignment.booleans)
    return true[true.searchsorted(domains.first)]


def owners(domains: Domains, booleans: int) -> Ints:
    """For each Boolean, the variable of which it is a value, or -1."""
    owner = np.full(booleans + 1, -1, np.int32)
    owner[spans(domains.first, domains.sizes)] = np.repeat(np.arange(len(domains)), domains.sizes)
    return owner


def spans(starts: Ints, lengths: Ints) -> Ints:
    """The ranges with these starts and lengths, one after another.

    >>> spans(np.array([7, 2]), np.array([2, 3])).tolist()
    [7, 8, 2, 3, 4]
    """
    bounds = bounds_of(lengths)
    return np.repeat(starts - bounds[:-1], lengths) + np.arange(bounds[-1])


def limit_conflicts(count: int) -> None:
    if count > MAX_CONFLICTS:
        raise Refusal(f"the CSP would have more than {MAX_CONFLICTS:,} forbidden tuples")


def _unlabelled(rows: Rows) -> Ints:
    return np.broadcast_to(np.int32(NO_LABEL), len(rows))
