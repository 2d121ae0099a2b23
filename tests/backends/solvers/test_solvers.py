import subprocess
import sys

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from backends.passes import domains, integers, linear, orders
from backends.solvers import milp
from backends.solvers.registry import BACKENDS, MAIN_BACKENDS, backend_named
from reductions.errors import Refusal, Undecided, UsageError, WrongAnswer
from reductions.ir import Builder
from reductions.ir.evaluate import require_satisfied
from tests.backends.random_ir import cases, holds

TESTED = (*MAIN_BACKENDS, "order")
MILP = ("highs", "scip")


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
    assumes(TESTED, case, data)


@settings(max_examples=25)
@given(cases(), st.data())
def test_the_milp_solvers(case, data):
    for name in MILP:
        agrees(name, case)
        enumerates(name, case, slice(2))
    assumes(MILP, case, data)


def assumes(names, case, data):
    literals = st.sampled_from([sign * boolean for boolean in case.booleans for sign in (1, -1)] or [0])
    rounds = [[literal for literal in data.draw(st.lists(literals, max_size=4)) if literal] for _ in range(3)]

    def possible(assumed):
        truths = (dict(zip(case.booleans, truths, strict=True)) for truths, _ in case.solutions)
        return any(all(holds(literal, truth) for literal in assumed) for truth in truths)

    for name in names:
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


def equation(total):
    ir = Builder()
    ir.linear(integers=[(3, ir.integer(0, total)), (-1, ir.integer(0, 2))], at_least=total, at_most=total)
    return ir.build()


@pytest.mark.parametrize("name", MILP)
def test_a_milp_solver_is_exact_or_refuses(name):
    assert BACKENDS[name].open(equation(10**7)).solve().integers.tolist() == [3333334, 2]
    with pytest.raises(Refusal, match="floating point"):
        BACKENDS[name].open(equation(10**12))


@pytest.mark.parametrize(("shift", "error"), [(1, WrongAnswer), (0.6, Undecided)])
def test_a_milp_solution_is_checked_after_rounding(shift, error, monkeypatch):
    def run(*arguments, run=milp.run):
        result = run(*arguments)
        result.solutions[0].primal_solution.variable_values.values[-2] += shift
        return result

    monkeypatch.setattr(milp, "run", run)
    with pytest.raises(error):
        BACKENDS["highs"].open(equation(100)).solve()


@pytest.mark.parametrize(
    "name", ["cpsat[max_time_in_seconds=0]", "z3[rlimit=1]", "highs[time_limit=0,presolve=off]", "scip[limits/time=0]"]
)
def test_parameters_reach_the_solver_and_leave_no_trace(name):
    backend, ir = backend_named(name.replace(",", " , ")), equation(100)
    assert backend.name == name
    with pytest.raises(Undecided):
        backend.open(ir).solve()
    assert BACKENDS[name.partition("[")[0]].open(ir).solve() is not None


def test_cadical_takes_its_phase():
    ir = Builder()
    ir.clause([1, -2, *ir.booleans(9)[2:].tolist()])
    models = [backend_named(f"pysat[phase={phase},lucky=0]").open(ir.build()).solve() for phase in ("true", "false")]
    assert [int(model.booleans.sum()) for model in models] == [9, 0]


@pytest.mark.parametrize(
    "text",
    [
        "cpsat[no=1]",
        "cpsat[num_workers=-1]",
        "z3[no=1]",
        "z3[random_seed=x]",
        "z3[sat.phase=x]",
        "highs[no=1]",
        "highs[presolve=x]",
        "scip[no=1]",
        "scip[limits/nodes=x]",
        "pysat[no=1]",
        "pysat[elim=7]",
        "pysat:glucose42[no=1]",
        "pysat:ergo[no=1]",
        "order[a=1]",
        "auto[a=1]",
        "z3[a",
        "z3[a]",
        "z3[threads=1,threads=2]",
        "no[a=1]",
    ],
)
def test_a_bad_parameter_is_a_usage_error(text):
    with pytest.raises(UsageError):
        backend_named(text)


def test_the_parameters_of_z3_do_not_outlive_their_run():
    script = "import tamis; f = tamis.parse('p cnf 2 2\\n1 2 0\\n-1 -2 0', 'cnf'); "
    script += "print(*(tamis.solve(f, backend=name).status for name in ('z3[rlimit=1]', 'z3')))"
    assert subprocess.run([sys.executable, "-c", script], capture_output=True, text=True).stdout == "unknown sat\n"
