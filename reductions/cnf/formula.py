"""A formula in conjunctive normal form, and the changes to it that testing needs."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from itertools import compress, repeat
from operator import index
from typing import ClassVar

import numpy as np

from reductions.common.seeded import Seeded
from reductions.contract import Instance, Part
from reductions.errors import InputError
from reductions.ir import Flags, Ints, Rows
from reductions.ir.rows import bounds_of

Weight = Fraction | int | None

MAX_VARIABLES = 50_000_000
THRESHOLDS = {2: 1.0, 3: 4.26, 4: 9.93, 5: 21.12, 6: 43.37, 7: 87.79}
"""By the length of a clause: the clauses for each variable at which large random formulas turn from sat to unsat."""


@dataclass(frozen=True, eq=False)
class Cnf(Instance):
    """Clauses as they were given, over the variables from 1 to `variables`.

    A model is an array with 1 (true), -1 (false) or 0 (either) for each variable; its place 0 is not used.
    """

    problem: ClassVar[str] = "cnf"
    variables: int
    clauses: Rows
    lines: Ints | None = None
    weights: tuple[Weight, ...] | None = None
    """Of a MaxSAT instance: what it costs to drop each clause, or None for a hard one."""

    def __repr__(self) -> str:
        return f"<CNF with {self.variables} variables and {len(self.clauses)} clauses>"


def cnf(clauses: Iterable[Iterable[int]], *, variables: int | None = None, name: str | None = None) -> Cnf:
    """A formula from clauses of non-zero integers. `variables` defaults to the largest that they name.

    >>> cnf([[1, 2], [-2, 3]])
    <CNF with 3 variables and 2 clauses>
    """
    try:
        rows = [list(map(index, clause)) for clause in clauses]
        largest = max((max(map(abs, row), default=0) for row in rows), default=0)
        variables = largest if variables is None else index(variables)
    except TypeError as error:
        raise InputError(f"a formula is made of lists of integers: {error}") from None
    if not all(map(all, rows)):
        raise InputError("0 is not a literal; leave out the zero that closes a clause in a file")
    if max(largest, abs(variables)) > MAX_VARIABLES:
        raise InputError(f"a formula can have at most {MAX_VARIABLES:,} variables")
    if largest > variables:
        raise InputError(f"the clauses name variable {largest}, but there are only {variables} variables")
    return Cnf(variables, Rows.of(rows), name=name)


def proper_clauses(formula: Cnf) -> tuple[Rows, Ints]:
    """The clauses less repeated literals and tautologies, and the place of each in the formula."""
    clauses = formula.clauses
    owners = np.repeat(np.arange(len(clauses)), clauses.lengths)
    keys = (owners * (formula.variables + 1) + np.abs(clauses.values)) * 2 + (clauses.values < 0)
    keys, firsts = np.unique(keys, return_index=True)
    proper = np.ones(len(clauses), bool)
    proper[owners[firsts[1:][keys[1:] >> 1 == keys[:-1] >> 1]]] = False
    kept = np.zeros(len(owners), bool)
    kept[firsts] = True
    return Rows(clauses.values[kept], bounds_of(clauses.sums(kept))).selected(proper), np.flatnonzero(proper)


def used_variables(clauses: Rows) -> Ints:
    variables = np.abs(clauses.values)
    return np.unique(variables) if variables.max(initial=0) > len(variables) else np.flatnonzero(np.bincount(variables))


def renumbered(formula: Cnf) -> tuple[Cnf, Ints]:
    """The formula over only the variables that it uses, and the old number of each."""
    values, used = formula.clauses.values, used_variables(formula.clauses)
    renamed = (np.sign(values) * (np.searchsorted(used, np.abs(values)) + 1)).astype(np.int32)
    return replace(formula, variables=len(used), clauses=Rows(renamed, formula.clauses.bounds)), used


def model_of(formula: Cnf, literals: Ints) -> Ints:
    """The model in which these literals hold. Those of variables that an encoding added are dropped."""
    own = literals[np.abs(literals) <= formula.variables]
    model = np.zeros(formula.variables + 1, np.int8)
    model[np.abs(own)] = np.sign(own)
    return model


def parts(formula: Cnf) -> Sequence[Part]:
    lines = [None] * len(formula.clauses) if formula.lines is None else formula.lines.tolist()
    texts = (" ".join(map(str, [*clause, 0])) for clause in formula.clauses)
    return list(map(Part, lines, texts, formula.weights or repeat(1)))


def restrict(formula: Cnf, places: Sequence[int]) -> Cnf:
    kept: Flags = np.zeros(len(formula.clauses), bool)
    kept[list(places)] = True
    lines = None if formula.lines is None else formula.lines[kept]
    weights = formula.weights and tuple(compress(formula.weights, kept))
    return replace(formula, clauses=formula.clauses.selected(kept), lines=lines, weights=weights, expected=None)


def disguise(formula: Cnf, seeded: Seeded) -> Cnf:
    """Rename the variables, flip some, and reorder clauses and literals."""
    used = used_variables(formula.clauses).tolist()
    chosen = seeded.sample(range(1, formula.variables + 1), len(used))
    names = {old: new if seeded.chance(0.5) else -new for old, new in zip(used, chosen, strict=True)}
    rows = [seeded.shuffled(names[x] if x > 0 else -names[-x] for x in clause) for clause in formula.clauses]
    order = seeded.shuffled(range(len(rows)))
    weights = formula.weights and tuple(formula.weights[place] for place in order)
    return replace(formula, clauses=Rows.of([rows[place] for place in order]), lines=None, weights=weights)


def simplify(formula: Cnf) -> Iterator[Cnf]:
    """The formula without its unused variables, with one variable set, and with one literal less."""
    formula = replace(formula, lines=None, expected=None)
    rows, (dense, used) = list(formula.clauses), renumbered(formula)
    if dense.variables < formula.variables:
        yield dense
    for true in [*used.tolist(), *(-used).tolist()]:
        rest = restrict(formula, [place for place, row in enumerate(rows) if true not in row])
        yield replace(rest, clauses=Rows.of([[x for x in row if x != -true] for row in rest.clauses]))
    for place, row in enumerate(rows):
        for gone in range(len(row)):
            yield replace(formula, clauses=Rows.of([*rows[:place], row[:gone] + row[gone + 1 :], *rows[place + 1 :]]))
