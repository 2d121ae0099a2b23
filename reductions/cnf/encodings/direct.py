"""A formula as it stands, and what `auto` reads off its clauses."""

import numpy as np

from reductions.cnf.encodings import solving
from reductions.cnf.formula import THRESHOLDS, Cnf, model_of, used_variables
from reductions.errors import Refusal
from reductions.ir import IR, Assignment, Ints, Rows

RANDOM_SIZES = {3: range(100, 301), 4: range(50, 101), 5: range(30, 61), 6: range(25, 46), 7: range(20, 36)}
"""By the length of a clause: the numbers of variables at which Ergo beats CaDiCaL on hard random formulas.

Smaller ones take no time. Larger ones are decided only if a model is easy to find, which CaDiCaL does sooner.
"""


def encode(formula: Cnf, *, consistency: int | None = None, presolve: bool | None = None) -> solving.Enumerable[Ints]:
    """`presolve` is for the pipeline, which counts pigeons and holes in the IR."""
    if consistency:
        raise Refusal("--consistency compiles a binary CSP, so it needs an encoding such as --encoding phnf")
    clauses, used = formula.clauses, used_variables(formula.clauses)

    def literals(assignment: Assignment) -> Ints:
        return np.where(assignment.booleans[used], used, -used)

    return solving.Enumerable(
        IR(formula.variables, clauses=clauses, clause_labels=np.arange(len(clauses), dtype=np.int32)),
        lambda assignment: model_of(formula, literals(assignment)),
        prefer="pysat:ergo" if _looks_hard_and_random(clauses, len(used)) else None,
        identity=literals,
    )


def _looks_hard_and_random(clauses: Rows, variables: int) -> bool:
    """Clauses of one length, nearly as dense as the threshold or more, and few of them on the same variables.

    The last keeps out parity constraints and two-colourings, which say several things about each set of variables.
    """
    k = len(clauses[0]) if len(clauses) else 0
    if variables not in RANDOM_SIZES.get(k, ()) or (clauses.lengths != k).any():
        return False
    if not 0.97 <= len(clauses) / variables / THRESHOLDS[k] <= 5:
        return False
    scopes = set(map(frozenset, np.abs(clauses.values).reshape(-1, k).tolist()))
    return len(scopes) >= 0.9 * len(clauses)
