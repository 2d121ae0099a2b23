"""The backend `order` on inputs that are too large for brute force, and tamis without it."""

import signal
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import tamis
from backends.runtime.settings import Settings
from backends.solvers import registry
from backends.solvers.order import _native, adapter
from backends.solvers.registry import BACKENDS, automatic
from reductions.common.seeded import Seeded
from reductions.errors import UsageError
from reductions.ir import Guess
from reductions.ir.evaluate import require_satisfied
from reductions.qualitative.encodings.endpoints import encode
from reductions.qualitative.families import model_a
from reductions.qualitative.model import network
from tests.backends.comparisons import comparisons, pigeons_in_line
from tests.backends.random_ir import cases
from tests.support import solved
from verify.certificates.certifier import Audit
from verify.certificates.hinted import CheckedOrder
from verify.comparison import Comparison


@pytest.mark.parametrize(("undo_bytes", "simd_bits"), [(adapter.UNDO_BYTES, 512), (600, 256), (0, 128)])
@pytest.mark.parametrize(("points", "density", "groups"), [(12, 3.5, 1), (30, 4, 3), (70, 4.5, 1)])
def test_it_agrees_with_z3_however_little_it_may_save(points, density, groups, undo_bytes, simd_bits, monkeypatch):
    monkeypatch.setattr(adapter, "SIMD_BITS", simd_bits)
    monkeypatch.setattr(adapter, "UNDO_BYTES", undo_bytes)
    seen = set()
    for seed in range(8):
        ir = comparisons(f"{seed} {undo_bytes}", points, density * (0.6 + seed / 10), groups)
        assignment = BACKENDS["order"].open(ir).solve()
        if assignment is None:
            assert BACKENDS["z3"].open(ir).solve() is None
        else:
            require_satisfied(ir, assignment)
        seen.add(assignment is None)
    assert seen == {False, True}


@settings(max_examples=15)
@given(st.integers())
def test_a_session_takes_assumptions_and_clauses_in_turn(seed):
    ir, seeded = comparisons(seed, 25, 2), Seeded(seed)
    session, oracle = (BACKENDS[name].open(ir, incremental=True) for name in ("order", "z3"))

    def literals(count):
        return [seeded.choice((1, -1)) * seeded.between(1, ir.booleans) for _ in range(count)]

    added = []
    for _ in range(12):
        assumed = literals(seeded.below(9))
        if (assignment := session.solve(assumed)) is None:
            assert set(session.core()) <= set(assumed) and oracle.solve(session.core()) is None
        else:
            require_satisfied(ir, assignment)
            assert all(map(assignment.holds, assumed)) and all(any(map(assignment.holds, one)) for one in added)
        added.append(literals(2))
        for solver in (session, oracle):
            solver.add_clause(added[-1])


def test_a_long_search_keeps_its_answers_through_restarts_and_reductions():
    """The clause of one pigeon has a way out, which is taken only after the rest has been refuted."""
    crowded = pigeons_in_line(7)
    escape = np.zeros(len(crowded.clauses), int)
    escape[crowded.clauses.lengths.argmax()] = crowded.booleans + 1
    ir = replace(crowded, booleans=crowded.booleans + 1, clauses=crowded.clauses.extended(escape))
    session = BACKENDS["order"].open(ir, incremental=True)
    assert session.solve([-ir.booleans]) is None and session.core() == [-ir.booleans]
    assert session._solver.conflicts() > 4100
    require_satisfied(ir, session.solve())


@pytest.mark.parametrize("groups", [4, 12, 20])
def test_each_instruction_set_takes_the_same_course(groups, monkeypatch):
    """The rows are one, two and three cache lines wide."""
    ir, courses = comparisons(groups, 60, 2, groups), set()
    for bits in (128, 256, 512):
        monkeypatch.setattr(adapter, "SIMD_BITS", bits)
        session = BACKENDS["order"].open(ir)
        require_satisfied(ir, assignment := session.solve())
        courses.add((session._solver.conflicts(), assignment.integers.tobytes()))
    assert len(courses) == 1


def test_assumptions_that_stay_on_the_trail_still_count():
    ir, seeded = comparisons(1, 25, 2), Seeded(1)
    session, oracle = (BACKENDS[name].open(ir, incremental=True) for name in ("order", "pysat"))
    assumed = [seeded.choice((one, -one)) for one in seeded.sample(range(1, ir.booleans + 1), 60)]
    while (assignment := session.solve(assumed)) is None:
        assert set(session.core()) <= set(assumed) and oracle.solve(session.core()) is None
        assumed.remove(seeded.choice(session.core()))
    require_satisfied(ir, assignment)
    assert len(assumed) < 55 and all(map(assignment.holds, assumed))


def test_threads_agree_with_a_certified_search(monkeypatch):
    monkeypatch.setattr(adapter.os, "cpu_count", lambda: 4)
    texts = (model_a(Seeded(seed), "allen", 50, 9.5, 0.5).text for seed in range(6))
    seen = set()
    for ir in (pigeons_in_line(6), *(encode(tamis.parse(text, "csp")).ir for text in texts)):
        if (assignment := BACKENDS["order"].open(ir, threads=3).solve()) is None:
            assert CheckedOrder(ir, audit := Audit()).solve() is None and audit == Audit(refuted=True)
        else:
            require_satisfied(ir, assignment)
        seen.add(assignment is None)
    assert seen == {False, True}


@pytest.mark.parametrize("good", [0, 2])
def test_it_asks_for_guesses_until_there_is_none_and_trusts_none(good):
    def guess(seed):
        seeds.append(seed)
        return Guess(np.arange(crowded.integers) % 3, 0) if len(seeds) <= good else None

    seeds = []  # Among many points, a guess is soon worth its cost.
    crowded = replace(pigeons_in_line(7), lower=np.zeros(500, int), upper=np.full(500, 500))
    assert CheckedOrder(replace(crowded, guess=guess), audit := Audit()).solve() is None
    assert audit == Audit(refuted=True) and len(set(seeds)) == len(seeds) == good + 1


def test_an_easy_search_asks_for_no_guess():
    ir = replace(comparisons(1, 25, 2), guess=pytest.fail)
    require_satisfied(ir, BACKENDS["order"].open(ir).solve())


@pytest.mark.parametrize("threads", [1, 2])
def test_the_error_of_a_guesser_ends_the_search(threads, monkeypatch):
    def guess(seed):
        if seed >> 32 == threads - 1:
            raise MemoryError("in the last thread")

    monkeypatch.setattr(adapter.os, "cpu_count", lambda: 4)
    with pytest.raises(MemoryError, match="in the last thread"):
        BACKENDS["order"].open(replace(pigeons_in_line(14), guess=guess), threads=threads).solve()


def test_it_counts_the_weak_orders_of_five_points():
    assert solved(network([], calculus="point", nodes=range(5)), want="count", backend="order").count == 541


@given(cases())
def test_past_its_limit_on_points_it_lowers_them(case):
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(adapter, "MAX_POINTS", 1)
        assignment = BACKENDS["order"].open(case.ir).solve()
        assert automatic(case.ir) != "order"
    assert case.seen(assignment) in case.solutions if assignment else not case.solutions


@pytest.mark.parametrize("threads", [1, 2])
def test_a_signal_ends_a_search(threads):
    def interrupt(*_):
        raise KeyboardInterrupt

    session = BACKENDS["order"].open(pigeons_in_line(14), threads=threads)
    before = signal.signal(signal.SIGVTALRM, interrupt)
    try:
        with pytest.raises(KeyboardInterrupt):
            signal.setitimer(signal.ITIMER_VIRTUAL, 0.05)
            session.solve()
    finally:
        signal.signal(signal.SIGVTALRM, before)


@pytest.mark.parametrize(
    "atoms", [[[3, 0, 1]], [[0, 0, 1]], [[1, 0, 2]], [[1, 1, 1]], [[1, 0, 1], [2, 0, 1]], [[1, 0]]]
)
def test_the_module_refuses_bad_atoms(atoms):
    with pytest.raises(ValueError):
        _native.Solver(2, 2, atoms, 0, 512, 1, None, None)


@pytest.mark.parametrize(("values", "bounds"), [([3], [0, 1]), ([0], [0, 1]), ([1], [0, 2]), ([1], [1, 0])])
def test_the_module_refuses_bad_clauses(values, bounds):
    with pytest.raises(ValueError):
        _native.Solver(2, 2, [[1, 0, 1]], 0, 512, 1, None, None).add_clauses(values, bounds)


def test_an_install_without_it_uses_the_libraries(monkeypatch):
    ring = network([(node, "m mi", (node + 1) % 9) for node in range(9)])

    def asked():
        return {one.settings.backend for one in Comparison(Settings(), ["endpoints"], [], []).contestants(ring)}

    assert (solved(ring, options={"presolve": False}).backend, asked()) == ("order", {"order", *registry.MAIN_BACKENDS})
    monkeypatch.setitem(BACKENDS, "order", replace(BACKENDS["order"], compiled="backends.solvers.missing"))
    result = solved(ring, options={"presolve": False})
    assert (result.status, result.backend, asked()) == ("sat", "z3", set(registry.MAIN_BACKENDS))
    with pytest.raises(UsageError, match="not built"):
        Settings(backend="order")
