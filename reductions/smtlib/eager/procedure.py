"""Counterexample-guided refinement of the eager encoding.

The clauses are a relaxation, so an unsat is final. An assignment that gives no model is ruled out by lemmas, which make
the loop complete, and the equations are unfolded twice as far, which makes it short. For another eager reduction of
datatypes, see Shah, Mora and Seshia 2024.
"""

from __future__ import annotations

from collections.abc import Sequence
from contextlib import suppress
from typing import TYPE_CHECKING

from reductions.common import presolving
from reductions.contract import Answer, Encoded, Session, Task
from reductions.errors import Refusal, Undecided, WrongAnswer
from reductions.smtlib.eager.candidates import Candidate
from reductions.smtlib.eager.clauses import Mark
from reductions.smtlib.eager.closure import Lemmas
from reductions.smtlib.eager.encoding import Encoding
from reductions.smtlib.eager.probing import probe
from reductions.smtlib.eager.symmetry import Symmetry
from reductions.smtlib.model import Check
from reductions.smtlib.translate.expansion import expanded, is_expandable
from reductions.smtlib.translate.skolem import skolemised
from reductions.smtlib.values import Model, completed, require_one_model

if TYPE_CHECKING:
    from reductions.ir import Assignment

MAX_PROBED = 5000
MAX_PROBES = 10
MAX_UPFRONT = 300_000
"""Clauses for congruence, and for transitivity, that are written before an assignment asks for them."""
MAX_EXPORTED = 5_000_000
MAX_UNFOLDED = 200_000
MAX_DOUBLINGS = 7
MAX_NODES_IN_VALUE = 10_000
MAX_NESTING = 100


def objection(check: Check) -> str | None:
    if not is_expandable(skolemised(check)):
        return "a quantifier ranges over more than a few values"
    if any(sort.kind == "codatatype" for sort in check.used_sorts):
        return "it has a codatatype"
    nodes, depths = dict.fromkeys(check.finite, 1), dict.fromkeys(check.finite, 1)
    for sort in check.finite:
        nodes[sort] += sum(nodes[inner] for inner in check.inside(sort))
        depths[sort] += max((depths[inner] for inner in check.inside(sort)), default=0)
        if (nodes[sort] > MAX_NODES_IN_VALUE or depths[sort] > MAX_NESTING) and sort in check.used_sorts:
            return f"the values of the finite sort {sort} have too many fields"
    return None


def decide(check: Check, task: Task, *, presolve: bool | None) -> Answer[Model]:
    require_one_model(task)
    presolve = presolving.wanted(presolve, task)
    with task.timed("encode"):
        symmetry = Symmetry(expanded(skolemised(check)))
        solver = _Solver(Encoding(symmetry, narrow=presolve), task, presolve=presolve)
    candidate = solver.refined()
    if candidate is None:
        return Answer("unsat", facts=solver.facts, conflict=symmetry.pigeons)
    return Answer("sat", [completed(check, candidate.model())], facts=solver.facts)


def for_cores(check: Check, task: Task) -> Encoded[None]:
    """The clauses that refute a check, with no fact built in, so that a solver's core names all that it needs."""
    encoding = Encoding(Symmetry(expanded(skolemised(check)), ignored=True), narrow=False)
    _Solver(encoding, task, presolve=False).refined()
    return Encoded(encoding.clauses.ir(), lambda assignment: None)


def encode(check: Check, *, presolve: bool | None) -> Encoded[Model]:
    """Where unfolding comes to no end, the one IR is that of `equalities`, which ranks the subterms."""
    ground = expanded(skolemised(check))
    if any(sort in check.closure(check.inside(sort)) for sort in check.used_sorts):
        from reductions.smtlib.translate import procedure

        ranked = procedure.encode(ground)
        return Encoded(ranked.ir, lambda assignment: completed(check, ranked.decode(assignment)), prefer=ranked.prefer)
    encoding = Encoding(Symmetry(ground), narrow=bool(presolve))
    congruent = encoding.congruence(MAX_EXPORTED)
    encoding.nodes.unfold(MAX_UNFOLDED)
    if not congruent or encoding.nodes.waiting or not encoding.transitivity(MAX_EXPORTED // 3):
        raise Refusal(f"one IR that decides this would take more than {MAX_EXPORTED:,} clauses")
    booleans = encoding.clauses.booleans

    def decode(assignment: Assignment) -> Model:
        candidate = Candidate(encoding, assignment.booleans[: booleans + 1].tolist())
        if not candidate.consistent:
            raise WrongAnswer("no values have the equalities of this assignment")
        return completed(check, candidate.model())

    return Encoded(encoding.clauses.ir(), decode)


class _Solver:
    """Solves the clauses as they are by now. A backend that can is given just the new ones, unless they are many."""

    def __init__(self, encoding: Encoding, task: Task, *, presolve: bool) -> None:
        self._encoding, self._clauses, self._task = encoding, encoding.clauses, task
        self._probes = MAX_PROBES if presolve else 0
        congruent = encoding.congruence(MAX_UPFRONT)
        self._incremental = not (congruent and all(node.layout.finite for node in encoding.node_of.values()))
        built = sum(term.operator == "construct" for term in encoding.check.terms)
        self._budget = 2 * len(encoding.nodes.waiting) + built
        """How many equations to unfold."""
        if not self._clauses.refuted:
            encoding.nodes.unfold(min(self._budget, MAX_UNFOLDED))
        encoding.nodes.leave_arrays()
        self._session: Session | None = None
        self._loaded, self._room = Mark(), 0

    @property
    def facts(self) -> dict[str, bool]:
        return {} if self._session else {"presolved": True}

    def refined(self) -> Candidate | None:
        """A candidate that gives a model, or None if there is none."""
        nodes, lemmas, doublings = self._encoding.nodes, Lemmas(self._encoding.nodes), 0
        while (truths := self._solve()) is not None:
            candidate = Candidate(self._encoding, truths)
            if candidate.consistent:
                return candidate
            with self._task.timed("encode"):
                before, budget = self._clauses.mark, self._budget << doublings
                lemmas.refute(candidate.closure, candidate.cycles, 10 * len(self._encoding.check.terms))
                deeper = candidate.clashes and doublings < MAX_DOUBLINGS and budget < MAX_UNFOLDED
                nodes.unfold(budget if deeper else 0)
                doublings += deeper
                assert self._clauses.mark != before, "a conflict always gives a new clause"
        return None

    def _solve(self) -> Sequence[bool] | None:
        clauses = self._clauses
        if self._probes and clauses.refuted:
            return None
        if self._probes and clauses.weight(Mark()) <= MAX_PROBED:
            self._probes -= 1
            with suppress(Undecided):
                return probe(clauses.booleans, clauses.plain(Mark()))
        self._probes = 0
        if self._session and self._incremental and self._fits():
            for clause in clauses.plain(self._loaded):
                self._session.add_clause(clause)
        else:
            self._session = self._opened()
        self._loaded = clauses.mark
        assignment = self._session.solve()
        return None if assignment is None else assignment.booleans[: clauses.booleans + 1].tolist()

    def _fits(self) -> bool:
        return self._clauses.booleans <= self._room and self._clauses.weight(self._loaded) <= MAX_UPFRONT

    def _opened(self) -> Session:
        with self._task.timed("encode"):
            if self._session is None:
                self._encoding.transitivity(MAX_UPFRONT // 3)
            # Spare Booleans let the lemmas bring in new equations.
            spare = (100 + self._clauses.booleans // 2) * self._incremental
            self._room, ir = self._clauses.booleans + spare, self._clauses.ir(spare)
        if self._incremental:
            with suppress(Refusal):
                return self._task.open(ir, incremental=True)
        self._incremental = False
        return self._task.open(ir)
