"""Whether a model satisfies a formula or a CSP. Nothing here is shared with the encodings."""

from collections.abc import Sequence

import numpy as np

from reductions.errors import WrongAnswer
from reductions.ir import Ints
from reductions.phnf.cnf import Cnf
from reductions.phnf.csp import ANY, Csp, Value


def check_cnf(formula: Cnf, model: Ints) -> None:
    """A variable that the model leaves open counts as false, which is how it is shown."""
    if len(model) != formula.variables + 1:
        raise WrongAnswer(f"it has {len(model) - 1} values for {formula.variables} variables")
    literals = formula.clauses.values
    satisfied = formula.clauses.sums((model[np.abs(literals)] > 0) == (literals > 0)) > 0
    if not satisfied.all():
        raise WrongAnswer(f"clause {int(satisfied.argmin()) + 1} is false")


def show_cnf(formula: Cnf, model: Ints) -> list[int]:
    variables = np.arange(1, formula.variables + 1)
    literals: list[int] = np.where(model[1:] > 0, variables, -variables).tolist()
    return literals


def check_csp(csp: Csp, model: Sequence[int]) -> None:
    if len(model) != len(csp.names):
        raise WrongAnswer(f"it has {len(model)} values for {len(csp.names)} variables")
    for name, domain, place in zip(csp.names, csp.domains, model, strict=True):
        if not 0 <= place < len(domain):
            raise WrongAnswer(f"{name} is outside its domain")
    for number, table in enumerate(csp.tables, 1):
        matching = (table.rows == [model[x] for x in table.scope]) | (table.rows == ANY)
        if matching.all(axis=1).any() != table.supports:
            raise WrongAnswer(f"constraint {number} is broken")


def show_csp(csp: Csp, model: Sequence[int]) -> dict[str, Value]:
    return {name: domain[place] for name, domain, place in zip(csp.names, csp.domains, model, strict=True)}
