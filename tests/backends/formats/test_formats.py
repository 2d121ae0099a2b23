import shutil
import subprocess
import tempfile
from dataclasses import replace
from pathlib import Path

import pytest
import z3
from hypothesis import assume, given, settings
from hypothesis import strategies as st

from backends.formats.answers import Optimum
from backends.formats.registry import FORMATS
from reductions.ir import Builder
from tests.backends.random_ir import cases, holds

OUTSIDE = {
    "cadical": ("dimacs", "cadical -q problem.cnf"),
    "clasp": ("opb-legacy", "clasp problem.opb"),
    "clasp maxsat": ("wcnf", "clasp problem.wcnf"),
    "cbc": ("lp", "cbc problem.lp solve solution answer"),
    "glpsol report": ("lp", "glpsol --lp problem.lp -o answer"),
    "glpsol raw": ("lp", "glpsol --lp problem.lp -w answer"),
}


@st.composite
def weighted(draw):
    case = draw(cases())
    ir, literals = Builder(case.ir), [sign * boolean for boolean in case.booleans for sign in (1, -1)]
    for literal in draw(st.lists(st.sampled_from(literals), max_size=5)) if literals else ():
        ir.soft(literal, draw(st.integers(1, 9)))
    return replace(case, ir=ir.build())


def cost(case, truths):
    truth, soft = dict(zip(case.booleans, truths, strict=True)), case.ir.soft
    return sum(weight for x, weight in zip(soft.literals, soft.weights, strict=True) if not holds(x, truth))


def compare(case, format, solver, proves=True):
    lowered = format.prepare(case.ir)
    assignment = format.read_answer(lowered.ir, solver("".join(format.write(lowered.ir))))
    assert (assignment is not None) == bool(case.solutions)
    assert assignment is None or case.seen(lowered.lift(assignment)) in case.solutions
    if assignment is not None and format.optimises and len(case.ir.soft):
        assert isinstance(assignment, Optimum) or not proves
        assert case.ir.soft.cost(lowered.lift(assignment)) == min(cost(case, truths) for truths, _ in case.solutions)


@pytest.mark.parametrize("name", OUTSIDE)
@settings(max_examples=40)
@given(case=weighted())
def test_an_outside_solver_agrees_with_brute_force(name, case):
    format, command = FORMATS[OUTSIDE[name][0]], OUTSIDE[name][1].split()
    if not shutil.which(command[0]):
        pytest.skip(f"{command[0]} is not installed")

    def solver(text):
        with tempfile.TemporaryDirectory() as folder:
            Path(folder, "problem" + format.suffix).write_text(text)
            run = subprocess.run(command, cwd=folder, capture_output=True, text=True, timeout=60)
            return Path(folder, "answer").read_text() if "answer" in command else run.stdout

    # clasp 3.3.5 finds `2 x = 1` satisfiable, and names no optimum where propagation alone fixes the cost.
    assume(name != "clasp" or not (case.ir.linears.lower == case.ir.linears.upper).any())
    compare(case, format, solver, proves=command[0] != "clasp")


@given(weighted())
def test_z3_runs_the_smtlib_script(case):
    def solver(text):
        context = z3.Context()
        script, model = text.split("(get-model)")[0], "(get-model)"
        status = z3.Z3_eval_smtlib2_string(context.ref(), script)
        return status + (z3.Z3_eval_smtlib2_string(context.ref(), model) if status.startswith("sat") else "")

    compare(case, FORMATS["smt2"], solver)


@given(cases())
def test_the_smtlib_script_is_standard_enough_for_cvc5(case):
    cvc5 = pytest.importorskip("cvc5")

    def solver(text):
        engine = cvc5.Solver(cvc5.TermManager())
        parser = cvc5.InputParser(engine)
        parser.setStringInput(cvc5.InputLanguage.SMT_LIB_2_6, text, "export")
        output = ""
        while "unsat" not in output and not (command := parser.nextCommand()).isNull():
            output += command.invoke(engine, parser.getSymbolManager())
        return output

    compare(case, FORMATS["smt2"], solver)
