import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from backends.passes import domains, integers, linear, orders
from backends.solvers.registry import BACKENDS, MAIN_BACKENDS
from reductions.errors import Refusal
from reductions.ir import Builder
from reductions.ir.evaluate import require_satisfied
from tests.backends.random_ir import cases, holds

TESTED = (*MAIN_BACKENDS, "order")


def agrees(name, case):
    assignment = BACKENDS[name].open(case.ir).solve()
    assert (assignment is not None) == bool(case.solutions), name
    if assignment is not None:
        assert case.seen(assignment) in case.solutions, name
        require_satisfied(case.ir, assignment)


def enumerates(name, case, watched):
    session = BACKENDS[name].open(case.ir, incremental=True)
    found = [case.seen(assignment) for assignment in session.solutions(case.booleans[watched])]
    assert set(found) <= case.solutions, name
    assert sorted(truths[watched] for truths, _ in found) == sorted({truths[watched] for truths, _ in case.solutions})


@settings(max_examples=250)
@given(cases())
def test_every_backend_agrees_with_brute_force(case):
    for name in TESTED:
        agrees(name, case)


@given(cases())
def test_enumeration_gives_each_solution_once(case):
    for name in TESTED:
        enumerates(name, case, slice(-3, None))


@given(cases(), st.data())
def test_assumptions_hold_or_give_a_core(case, data):
    literals = st.sampled_from([sign * boolean for boolean in case.booleans for sign in (1, -1)] or [0])
    rounds = [[literal for literal in data.draw(st.lists(literals, max_size=4)) if literal] for _ in range(3)]

    def possible(assumed):
        truths = (dict(zip(case.booleans, truths, strict=True)) for truths, _ in case.solutions)
        return any(all(holds(literal, truth) for literal in assumed) for truth in truths)

    for name in TESTED:
        session = BACKENDS[name].open(case.ir, incremental=True)
        for assumed in rounds:
            if (assignment := session.solve(assumed)) is None:
                core = session.core()
                assert set(core) <= set(assumed) and not possible(core), name
            else:
                assert case.seen(assignment) in case.solutions and all(map(assignment.holds, assumed)), name


@settings(max_examples=25)
@given(cases())
def test_each_bundled_sat_solver(case):
    for name, backend in BACKENDS.items():
        if name.startswith("pysat:"):
            agrees(name, case)
            if backend.incremental:
                enumerates(name, case, slice(3))


@settings(max_examples=150)
@given(cases())
def test_the_lowerings_meant_for_large_input(case):
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(linear, "MAX_NODES_PER_TERM", 0)
        patch.setattr(integers, "MAX_UNARY", 0)
        patch.setattr(domains, "MAX_PAIRWISE", 0)
        patch.setattr(orders, "MAX_TRIANGLES", 0)
        enumerates("pysat", case, slice(None))


def test_kissat_refuses_in_advance():
    with pytest.raises(Refusal, match="solves only once"):
        BACKENDS["pysat:kissat404"].open(Builder().build(), incremental=True)


@pytest.mark.parametrize("name", TESTED)
def test_large_numbers_stay_exact(name):
    ir = Builder()
    x, y = ir.integer(0, 10**15), ir.integer(0, 10**15)
    ir.linear(integers=[(3, x), (-1, y)], at_least=1, at_most=1)
    ir.linear(integers=[(1, y)], at_least=10**15 - 2)
    assert BACKENDS[name].open(ir.build()).solve().integers.tolist() == [333333333333333, 10**15 - 2]


def test_a_sum_that_could_wrap_is_refused():
    ir = Builder()
    with pytest.raises(Refusal, match=r"2\^60"):
        ir.linear(integers=[(2**40, ir.integer(0, 2**40))], at_least=5)


@pytest.mark.parametrize("name", TESTED)
def test_separate_orders_each_fit_their_own_range(name):
    ir = Builder()
    chains = [ir.integers(3, lowest, lowest + 2) for lowest in (0, 10)]
    for chain in chains:
        ir.clauses(ir.differences(chain[:-1], chain[1:], -1)[:, np.newaxis])
    assert BACKENDS[name].open(ir.build()).solve().integers.tolist() == [0, 1, 2, 10, 11, 12]
