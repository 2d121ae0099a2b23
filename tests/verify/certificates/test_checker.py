"""The checker on `order`'s proofs, whole and damaged, and on proofs written out by hand."""

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from backends.solvers.order.adapter import Order
from reductions.common.seeded import Seeded
from tests.backends.comparisons import comparisons, pigeons_in_line
from tests.backends.random_ir import cases
from verify.certificates._native import Checker, Rejected
from verify.certificates.certifier import Audit
from verify.certificates.hinted import CheckedOrder, checker_for

LEMMA = None


def proof_of(ir):
    """Its steps, each as slot, clause and hints."""
    numbers = []
    assert Order(ir, incremental=False, threads=1, proof=lambda steps: numbers.extend(steps.tolist())).solve() is None
    rest, steps = iter(numbers), []
    for slot in rest:
        clause = [next(rest) for _ in range(next(rest))]
        count = next(rest)
        steps.append((slot, clause, LEMMA if count < 0 else [next(rest) for _ in range(count)]))
    return steps


def verdict(checker, steps):
    try:
        for slot, clause, hints in steps:
            checker.check([slot, len(clause), *clause, *([-1] if hints is LEMMA else [len(hints), *hints])])
    except Rejected as complaint:
        return str(complaint)
    return "accepted" if checker.refutes([]) else "unfinished"


@pytest.fixture(scope="module")
def damaged():
    """For each step of a kind, the verdict on the proof with that step replaced."""
    ir = pigeons_in_line(3)
    steps = proof_of(ir)
    assert verdict(checker_for(ir, ir), steps) == "accepted"

    def verdicts(damage, *, lemmas):
        places = [place for place, step in enumerate(steps) if step[1] and (step[2] is LEMMA) == lemmas]
        assert len(places) > 10
        return [verdict(checker_for(ir, ir), [*steps[:k], *damage(*steps[k]), *steps[k + 1 :]]) for k in places]

    return verdicts


def test_a_dropped_step_is_rejected(damaged):
    """A few steps are never used, and those may go."""
    for lemmas in (False, True):
        verdicts = damaged(lambda *step: [], lemmas=lemmas)
        assert verdicts.count("accepted") < len(verdicts) / 4


def test_a_flipped_literal_is_rejected(damaged):
    def flipped(slot, clause, hints):
        return [(slot, [-clause[0], *clause[1:]], hints)]

    assert "accepted" not in damaged(flipped, lemmas=False)
    assert all("no cycle" in one for one in damaged(flipped, lemmas=True))


def test_a_false_lemma_is_rejected(damaged):
    assert all("no cycle" in one for one in damaged(lambda slot, clause, _: [(slot, clause[1:], LEMMA)], lemmas=True))


def test_a_clause_without_its_hints_is_rejected(damaged):
    assert all("does not follow" in one for one in damaged(lambda slot, clause, _: [(slot, clause, [])], lemmas=False))


def test_a_proof_must_reach_its_end():
    ir = pigeons_in_line(3)
    assert verdict(checker_for(ir, ir), proof_of(ir)[:-1]) == "unfinished"


@pytest.mark.parametrize(
    ("lemma", "valid"),
    [
        ([-1, -2], False),
        ([-1, -3], True),
        ([1, 2], True),
        ([1, -2], False),
        ([-1], False),
        ([-3, 4], False),
        ([], False),
    ],
)
def test_a_lemma_needs_a_closed_cycle_with_a_strict_step(lemma, valid):
    """1 is x ≤ y, 2 is y ≤ x, 3 is y < x, and 4 is no atom."""
    checker = Checker(4, [[1, 0, 1, 0], [2, 1, 0, 0], [3, 1, 0, -1]])
    assert (verdict(checker, [(0, lemma, LEMMA)]) == "unfinished") == valid


@pytest.mark.parametrize(
    "numbers", [[0], [0, 5, 1], [0, -2], [3, 0, 0], [-1, 0, 0], [0, 1, 9, 0], [0, 0, 1, -7], [0, 0, 1, 0]]
)
def test_a_malformed_step_is_rejected(numbers):
    with pytest.raises(Rejected):
        Checker(1, [[1, 0, 1, 0]]).check(numbers)


def test_a_conflict_under_assumptions_refutes_only_those():
    checker = Checker(3, [[3, 0, 1, 0]])
    checker.add_premises([1, 2], [2])
    checker.check([0, 2, 1, 2, 1, -1])
    assert checker.refutes([3, -2, -1]) and not checker.refutes([-1, 2]) and not checker.refutes([])


@given(cases())
def test_every_kind_of_ir_is_proved_if_it_has_no_solution(case):
    audit = Audit()
    CheckedOrder(case.ir, audit).solve()
    assert audit == Audit(refuted=not case.solutions)


@settings(max_examples=15)
@given(st.integers())
def test_a_proof_goes_on_through_assumptions_and_new_clauses(seed):
    ir, seeded, audit = comparisons(seed, 25, 3), Seeded(seed), Audit()
    session = CheckedOrder(ir, audit)

    def literals(count):
        return [seeded.choice((1, -1)) * seeded.between(1, ir.booleans) for _ in range(count)]

    while session.solve() is not None:
        session.solve(literals(seeded.below(9)))
        session.add_clause(literals(seeded.between(1, 3)))
    assert audit == Audit(refuted=True)


def test_a_proof_outlasts_reductions_of_the_clause_database():
    session = CheckedOrder(pigeons_in_line(7), audit := Audit())
    assert session.solve() is None and session._solver.conflicts() > 4100
    assert audit == Audit(refuted=True)
