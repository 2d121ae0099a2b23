"""The encoding `rewrite`: the solved form of a query by the search in `solver`, with its count and a model."""

from collections.abc import Iterator
from typing import Any, Literal

from reductions.contract import Answer, Task
from reductions.recursion import unwind
from reductions.trees.language.formulas import TRUE, Formula
from reductions.trees.language.query import Query, Witness
from reductions.trees.language.vocabulary import Vocabulary
from reductions.trees.solver.agenda import Among, Item
from reductions.trees.solver.exclusions import assume
from reductions.trees.solver.goals import Normaliser
from reductions.trees.solver.negation import Solved
from reductions.trees.solver.patterns import FINITE, Case, Cases, Frame
from reductions.trees.solver.projection import pattern_since
from reductions.trees.solver.redundancy import without_covered_exceptions, without_subsumed
from reductions.trees.solver.rendering import equations, in_order, rendered
from reductions.trees.solver.search import Solver
from reductions.trees.solver.store import Store, leaves
from reductions.trees.solver.values import choose, refinements, satisfiable

COMPARED_CASES = 24
"""In a solved form with no more cases than this, each is also tested against all the others together."""


def decide(query: Query, task: Task) -> Answer[Witness]:
    if task.want == "verdict":
        return Answer("unsat" if Rewriting(query).first_case() is None else "sat")
    rewriting = Rewriting(query)
    cases = rewriting.cases()
    if not cases:
        return Answer("unsat", count=0, facts={"valid": False, "solved_form": "false"})
    form = rewriting.formula(cases)
    facts: dict[str, Any] = {"valid": form is TRUE, "solved_form": repr(form)}
    asked = task.want in ("count", "all")
    points = rewriting.points(cases) if asked or query.signature is None else None
    count: int | Literal["infinite"] | None = len(points) if points else "infinite" if asked else None
    if task.want == "all" and points is None:
        facts["note"] = "there are infinitely many solutions; the solved form describes them all"
    if task.want == "all" and points:
        return Answer("sat", map(rewriting.witness, points), count, facts)
    return Answer("sat", [rewriting.witness(Case(()) if form is TRUE else cases[0], form)], count, facts)


def find_witness(query: Query) -> Witness | None:
    """One solution, or None if there is none. This stops at the first case of the solved form."""
    rewriting = Rewriting(query)
    case = rewriting.first_case()
    return None if case is None else rewriting.witness(case)


def solved_form(query: Query) -> Formula:
    """`TRUE`, an empty disjunction, or an equivalent formula that is neither always true nor always false."""
    rewriting = Rewriting(query)
    return rewriting.formula(rewriting.cases())


class Rewriting:
    """The work on one query. Its store holds nothing between calls."""

    def __init__(self, query: Query) -> None:
        self._variables = query.variables
        self._goal = Normaliser(query.definitions).goal(query.formula)
        self._store = store = Store(Vocabulary(query))
        self._solver = Solver(store)
        self._values = {name: store.variable(store.vocabulary.domain(term)) for name, term in query.variables.items()}

    def first_case(self) -> Case | None:
        cases = unwind(self._solver.solve(self._goal, self._values, self._satisfiable))
        return cases[-1] if cases and self._satisfiable(cases[-1]) else None

    def cases(self) -> list[Case]:
        """The solved form: satisfiable cases, smallest first, less what is redundant."""
        cases = list(filter(self._satisfiable, unwind(self._solver.solve(self._goal, self._values))))
        cases = in_order(without_covered_exceptions(self._store, cases))
        if len(cases) <= COMPARED_CASES and any(case.exceptions for case in cases):
            for case in cases[::-1]:
                others = [other for other in cases if other is not case]
                if not self._exceeds(case, others):
                    cases = others
        return cases

    def formula(self, cases: list[Case]) -> Formula:
        """The cases as a formula; or, if they miss only finitely many solutions, the negation of each of those."""
        if cases and (missed := self._missed(cases)) is not None:
            if not missed:
                return TRUE
            cases = [Case((), Cases(missed))]
        return self._rendered(cases)

    def points(self, cases: list[Case]) -> list[Case] | None:
        """One case for each solution, or None if there are infinitely many."""
        store, scope, roots = self._store, self._store.scope(), list(self._values.values())
        if not store.vocabulary.sorted:
            return cases if all(_is_point(case, len(roots)) for case in cases) else None
        found: dict[Case, None] = {}
        for case in cases:
            for _ in refinements(store, scope.mark, roots) if assume(store, case, {}) else ():
                if next(leaves(roots), None):
                    store.undo(scope.mark)
                    return None
                found[Case(pattern_since(store, scope))] = None
            store.undo(scope.mark)
        return without_subsumed(store, list(found), {})

    def witness(self, case: Case, form: Formula | None = None) -> Witness:
        """A solution of one case, to be checked against the whole solved form if that is given."""
        store, mark = self._store, len(self._store.trail)
        chosen = assume(store, case, {}) and choose(store, mark, list(self._values.values()))
        assert chosen
        values = equations(store, self._values)
        store.undo(mark)
        return Witness(values, self._rendered([case]) if form is None else form)

    def _rendered(self, cases: list[Case]) -> Formula:
        return rendered(cases, {self._values[name]: term for name, term in self._variables.items()}, self._variables)

    def _satisfiable(self, case: Case) -> bool:
        """Every case is, unless the signature is closed. The test uses new variables, so a search may be under way."""
        store, mark = self._store, len(self._store.trail)
        if not store.vocabulary.sorted or case.exceptions is None:
            return True
        frame: Frame = {node: store.variable(node.sort) for node in self._values.values()}
        holds = assume(store, case, frame) and satisfiable(store, mark)
        store.undo(mark)
        return holds

    def _missed(self, cases: list[Case]) -> list[Case] | None:
        """The solutions of the negation, if they are finitely many. Under a signature, only if there is none."""
        store = self._store
        if not store.vocabulary.sorted and all(case.pattern for case in cases):
            return None  # Trees with new symbols miss every pattern (property 4.19).

        def many(case: Case) -> bool:
            if store.vocabulary.sorted:
                return self._satisfiable(case)
            return not _is_point(case, len(self._values))

        missed = unwind(self._solver.search(Solved(cases).denied(store, {}), many))
        if missed and many(missed[-1]):
            return None
        return [] if store.vocabulary.sorted else without_subsumed(store, missed, {})

    def _exceeds(self, case: Case, others: list[Case]) -> bool:
        """Whether a case has a solution that none of the others has (property 4.20)."""

        def start() -> Iterator[list[Item]]:
            for _ in Among(Cases([case]), {}).branches(self._store):
                yield from Solved(others).denied(self._store, {})

        return any(map(self._satisfiable, unwind(self._solver.search(start(), self._satisfiable))))


def _is_point(case: Case, variables: int) -> bool:
    """Whether the pattern fixes that many free variables and every slot."""
    fixed = {subject for subject, kind, _ in case.pattern if kind != FINITE}
    return len(fixed) == variables + sum(len(key.fields) for _, kind, key in case.pattern if kind >= 0)
