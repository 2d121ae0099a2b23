"""Finite-domain variables to clauses: the direct encoding (Walsh 2000), with a pairwise or ladder at-most-one."""

from dataclasses import replace

import numpy as np

from backends.passes.lowered import Lowered
from reductions.cnf.encodings.normal_form import as_formula, chosen_values
from reductions.ir import IR, Assignment, Builder, Domains, Ints, Rows

MAX_PAIRWISE = 256


def domains_to_clauses(ir: IR) -> Lowered:
    domains = ir.domains
    if not len(domains):
        return Lowered(ir)
    out = Builder(replace(ir, domains=Domains()))
    for size in np.unique(domains.sizes).tolist():
        values = domains.first[domains.sizes == size][:, None] + np.arange(size)
        out.clauses(values)
        (_at_most_one_by_pairs if size <= MAX_PAIRWISE else _at_most_one_by_ladder)(out, values)
    out.clauses(Rows(-domains.forbidden.values, domains.forbidden.bounds), domains.labels)
    return Lowered(out.build())


def csp_to_normal_form(ir: IR) -> Lowered:
    """A pure CSP to its pigeon-hole normal form; any other IR stays as it is.

    A variable may then take several values, so this is for finding one solution, not for enumerating them.
    """
    domains = ir.domains
    pure = not ir.integers and ir.constraints == len(domains.forbidden) and ir.variables == len(domains)
    if not len(domains) or not pure or len(ir.soft):
        return Lowered(ir)

    def lift(assignment: Assignment) -> Assignment:
        booleans = np.zeros(ir.booleans + 1, bool)
        booleans[chosen_values(domains, assignment)] = True
        return Assignment(booleans)

    return Lowered(as_formula(ir), lift)


def _at_most_one_by_pairs(out: Builder, values: Ints) -> None:
    one, other = np.triu_indices(values.shape[1], 1)
    _implications(out, values[:, one], -values[:, other])


def _at_most_one_by_ladder(out: Builder, values: Ints) -> None:
    seen = out.booleans(*values.shape)
    _implications(out, values, seen)
    _implications(out, seen[:, :-1], seen[:, 1:])
    _implications(out, seen[:, :-1], -values[:, 1:])


def _implications(out: Builder, premises: Ints, conclusions: Ints) -> None:
    out.clauses(np.stack([-premises.ravel(), conclusions.ravel()], axis=1))
