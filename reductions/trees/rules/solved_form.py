"""What a final working formula shows: its solved form (Dao's property 4.15), and a solution of a case (lemma 4.11).

A case is a part `¬⁴(∃x a ∧ ⋀ ¬⁴(∃yᵢ bᵢ))` of the final formula, read without its first negation.
"""

from collections import Counter
from collections.abc import Collection, Iterator, Mapping, Sequence
from itertools import count
from math import inf

from reductions.trees.language.formulas import (
    Formula,
    Term,
    all_of,
    any_of,
    bottom_up,
    equal,
    exists,
    finite,
    symbol,
    variable,
)
from reductions.trees.language.query import Query
from reductions.trees.language.vocabulary import Vocabulary
from reductions.trees.rules.working import Equation, Working, by_left_side

REPEATED = 1000
"""A finite term that is used twice is written out if it has no more symbols than this, and named otherwise."""


def solved_form(query: Query, cases: Sequence[Working]) -> Formula:
    """The disjunction of the cases, with nested terms in place of flat ones."""
    disjuncts = []
    for case in cases:
        terms, names = dict(enumerate(query.variables.values())), _names(query.variables)
        bound, atoms = _nested(case, terms, names)
        shared, inner = set(case.equations), {*query.variables, *(term.name for term in bound)}
        for part in case.parts:
            own = part._replace(
                equations=tuple(one for one in part.equations if one not in shared),
                finite=tuple(one for one in part.finite if one not in case.finite),
            )
            hidden, denied = _nested(own, dict(terms), _names(inner))
            atoms.append(~exists(hidden, all_of(denied)))
        disjuncts.append(exists(bound, all_of(atoms)))
    return any_of(disjuncts)


def open_variables(query: Query, case: Working) -> list[int]:
    """Those that have no equation. A case has one solution if there are none, and otherwise infinitely many."""
    solved = by_left_side(case.equations)
    return [one for one in (*range(len(query.variables)), *case.variables) if one not in solved]


def solution(query: Query, case: Working) -> dict[str, Term]:
    """Each open variable gets a symbol of its own, and an infinite tree if an exception wants it finite."""
    endless = {one for part in case.parts for one in part.finite}.difference(case.finite)
    symbols = zip(open_variables(query, case), Vocabulary(query).unused_names(), strict=False)
    chosen = tuple(Equation(one, name, (one,) * (one in endless)) for one, name in symbols)
    point = Working(0, case.variables, case.equations + chosen)
    _, atoms = _nested(point, dict(enumerate(query.variables.values())), _names(query.variables))
    return {atom.terms[0].name: atom.terms[1] for atom in atoms}


def _names(taken: Collection[str]) -> Iterator[str]:
    return (name for number in count(1) if (name := f"U{number}") not in taken)


def _nested(p: Working, terms: dict[int, Term], names: Iterator[str]) -> tuple[list[Term], list[Formula]]:
    """The variables that need a name, and the atoms over them. `terms` has the free variables, and gains the others."""
    aliases = _aliases(p)
    solved = {
        left: Equation(left, name, tuple(aliases.get(one, one) for one in right))
        for left, name, right in sorted(p.equations)
        if left not in aliases
    }
    spelled = _spelled_out(solved, set(p.variables))
    named = {one: variable(next(names)) for one in p.variables if one not in spelled and one not in aliases}
    subjects = {one: terms[one] for one in solved if one in terms} | named
    terms |= named

    def value(equation: Equation) -> Term:
        arguments = [terms[one] for one in equation.right]
        return arguments[0] if equation.symbol is None else symbol(equation.symbol, *arguments)

    for one in _below(solved, spelled):
        terms[one] = value(solved[one])
    terms |= {alias: terms[one] for alias, one in aliases.items()}
    atoms = [equal(subject, value(solved[one])) for one, subject in subjects.items() if one in solved]
    return list(named.values()), atoms + [finite(terms[one]) for one in p.finite]


def _aliases(p: Working) -> dict[int, int]:
    """For each quantified `u` with an equation `u = v`, the end of its chain."""
    bound = set(p.variables)
    aliases: dict[int, int] = {}
    for left, name, right in sorted(p.equations):
        if name is None and left in bound:
            aliases[left] = aliases.get(right[0], right[0])
    return aliases


def _spelled_out(solved: Mapping[int, Equation], bound: set[int]) -> set[int]:
    """The left sides that give way to their terms: those of small finite terms, and quantified ones with one use."""
    sizes: dict[int, float] = {}
    for one in _below(solved, solved):
        size = 1 + sum(sizes.get(part, inf) if part in solved else 1 for part in solved[one].right)
        sizes[one] = size if size <= REPEATED else inf
    uses = Counter(one for equation in solved.values() for one in equation.right)
    return {one for one in solved if sizes[one] < inf or (one in bound and uses[one] == 1)}


def _below(solved: Mapping[int, Equation], among: Collection[int]) -> list[int]:
    """Those left sides, each after the ones among them that its term uses, except along a cycle."""
    order = bottom_up(-1, lambda one: among if one < 0 else [part for part in solved[one].right if part in among])
    return list(order)[:-1]
