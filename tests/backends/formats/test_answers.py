"""What solvers print. The samples follow GLPK 5.0, CBC 2.10, HiGHS 1.16, SCIP 10, CaDiCaL, Z3 and cvc5."""

import pytest

from backends.formats.answers import Optimum
from backends.formats.registry import FORMATS
from reductions.errors import InputError, NoModel, Undecided, WrongAnswer
from reductions.ir import Builder

VALUES = [True, False], [1234567]
GLPK = "Columns: 3\nNon-zeros: 4\nStatus:   {}\n No. Column name\n 1 b1 * 1 0 1\n 2 b2 * 0 0 1\n 3 n0 * {} 0 1e+07\n"
GLPK_RAW = "c Status: x\ns mip 2 3 {} 0\ni 1 1\ni 2 1234567\nj 1 1\nj 2 0\nj 3 1234567\ne o f\n"
CBC = "{} - objective value 0.00000000\n      0 b1    1    0\n**    2 n0    {}    0\n"
HIGHS = "Model status\n{}\n\n# Primal solution values\n{}\n\n# Dual solution values\nFeasible\n# Columns 3\nb1 0\n"
COLUMNS = "Feasible\nObjective 0\n# Columns 3\nb1 1\nb2 -0\nn0 1234567\n# Rows 1\nR0 1"
PRETTY = (
    "Columns\n Index Status Lower Upper Primal Dual Type Name\n 0  0 1 {} Integer b1\n 1 {} 0 1 {} Integer b2\n"
    " 2  0 1e+07 {} Integer n0\nRows\n 0  1 inf 1 R0\n\nModel status: {}\n"
)
SCIP = "objective value:     0\nb1    1 \t(obj:0)\nn0   1234567 \t(obj:0)\n"
STATISTICS = "Conflict Analysis  :  Time\n  infeasible LP    :  0.00\n"


def small_ir(soft=False):
    ir = Builder()
    (one, other), number = ir.booleans(2).tolist(), ir.integer(0, 10**7)
    ir.clause([one, other])
    ir.linear(integers=[(1, number)], at_least=1234567, at_most=1234567)
    if soft:
        ir.soft(-one, 3)
    return ir.build()


def read(format, text, soft=False):
    return FORMATS[format].read_answer(small_ir(soft), text)


@pytest.mark.parametrize(
    ("text", "proved"),
    [
        (GLPK.format("INTEGER OPTIMAL", 1234567), True),
        (GLPK.format("INTEGER NON-OPTIMAL", 1234567), False),
        (GLPK_RAW.format("o"), True),
        (GLPK_RAW.format("f"), False),
        (CBC.format("Optimal", 1234567), True),
        (CBC.format("Stopped on time", "1.234567e+06"), False),
        (HIGHS.format("Optimal", COLUMNS), True),
        (HIGHS.format("Time limit reached", "Feasible\n# Columns -2 sparse\nb1 1 0\nn0 1234567 2"), False),
        (PRETTY.format(1, "LB", "0 7", 1234567, "Optimal"), True),
        ("SCIP Status        : problem is solved [optimal solution found]\n" + SCIP + STATISTICS, True),
        ("solution status: time limit reached\n" + SCIP, False),
        (SCIP, False),
        ("Actual values of the variables:\nb1 1\nn0 1234567\n\nDual values with limits:\nb2 1 0 5\n", False),
        ("# Objective value = 3\nb1 1\nn0 1234567.0000001\n", False),
    ],
)
def test_each_layout_of_a_solution(text, proved):
    assignment = read("lp", text, soft=True)
    assert (assignment.booleans[1:].tolist(), assignment.integers.tolist()) == VALUES
    assert isinstance(assignment, Optimum) == proved


def test_a_solution_of_zeros_lists_nothing():
    for text in ("objective value:   0\n", "Optimal - objective value 0.0\n"):
        assert not read("lp", text).booleans.any()


@pytest.mark.parametrize(
    "text",
    [
        GLPK.format("INTEGER EMPTY", 0),
        GLPK_RAW.format("n"),
        "Preprocessing...\nPROBLEM HAS NO PRIMAL FEASIBLE SOLUTION\n",
        CBC.format("Integer infeasible", 5.5),
        "Problem is infeasible - 0.00 seconds\n",
        HIGHS.format("Infeasible", "None"),
        PRETTY.format("", "", "", "", "Infeasible"),
        "Solving report\n  Model   p\n  Status   Infeasible\n",
        "SCIP Status        : problem is solved [infeasible]\nno solution available\n",
        "solution status: infeasible\nno solution available\n",
    ],
)
def test_each_layout_of_infeasibility(text):
    assert read("lp", text) is None


@pytest.mark.parametrize(
    ("format", "text", "error"),
    [
        ("lp", GLPK.format("INTEGER UNDEFINED", 0), Undecided),
        ("lp", GLPK_RAW.format("u"), Undecided),
        ("lp", "TIME LIMIT EXCEEDED; SEARCH TERMINATED\n", Undecided),
        ("lp", CBC.format("Stopped on time (no integer solution - continuous used)", 0.5), Undecided),
        ("lp", "Result - Stopped on time limit\n", Undecided),
        ("lp", HIGHS.format("Time limit reached", "None"), Undecided),
        ("lp", PRETTY.format("", "", "", "", "Time limit reached"), Undecided),
        ("lp", "SCIP Status : solving was interrupted [time limit reached]\n" + STATISTICS, Undecided),
        ("lp", "SCIP Status : problem is solved [optimal solution found]\n" + STATISTICS, NoModel),
        ("lp", "INTEGER OPTIMAL SOLUTION FOUND\n", NoModel),
        ("lp", "this model is surely infeasible\n", InputError),
        ("lp", "error near b1 1\n", InputError),
        ("lp", GLPK_RAW.format("o").replace("j 3 1234567\n", ""), InputError),
        ("lp", "Timeout\n", Undecided),
        ("lp", "b3 1\n", InputError),
        ("lp", "b1 2\n", WrongAnswer),
        ("dimacs", "c UNKNOWN\nc exit 0\n", Undecided),
        ("dimacs", "INDET\n", Undecided),
        ("dimacs", "s SATISFIABLE\n", NoModel),
        ("dimacs", "s SATISFIABLE\ns UNSATISFIABLE\n", InputError),
        ("dimacs", "c perhaps UNSATISFIABLE\n", InputError),
        ("opb", "s UNSUPPORTED\n", Undecided),
        ("wcnf", "sat\n   1\n", NoModel),
        ("wcnf", "o 3\ns UNKNOWN\n", Undecided),
        ("wcnf", "o 2\ns OPTIMUM FOUND\nv 10\n", WrongAnswer),
        ("wcnf", "s OPTIMUM FOUND\nv 101\n", InputError),
        ("smt2", "unknown (TIMEOUT)\n", Undecided),
        ("smt2", 'timeout\n(error "model is not available")\n', Undecided),
        ("smt2", "cvc5 interrupted by timeout.\n", Undecided),
        ("smt2", 'sat\n(error "cannot get model")\n', NoModel),
        ("smt2", '(error "line 3: unknown constant")\nunsat\n', InputError),
        ("xcsp3", "s UNKNOWN\n", Undecided),
        ("xcsp3", "s SATISFIABLE\n", NoModel),
    ],
)
def test_answers_that_are_no_verdict(format, text, error):
    with pytest.raises(error) as raised:
        read(format, text, soft=True)
    assert raised.type is error


def test_rounded_digits_are_not_a_wrong_model():
    rounded = "1.23457e+06"
    for text in (GLPK.format("INTEGER OPTIMAL", rounded), PRETTY.format(1, "", 0, rounded, "Optimal")):
        with pytest.raises(NoModel, match="rounded"):
            read("lp", text)


@pytest.mark.parametrize("values", ["v 10", "v 1 -2", "v 01\no 3\nv 10", "v -1 2 0\nv 1\nv -2 0"])
def test_both_kinds_of_maxsat_values(values):
    for status, proved in (("OPTIMUM FOUND", True), ("SATISFIABLE", False)):
        assignment = read("wcnf", f"o 9\no 3\n{values}\ns {status}\n", soft=True)
        assert assignment.booleans[1:].tolist() == VALUES[0] and isinstance(assignment, Optimum) == proved


def test_the_header_of_opb():
    ir = Builder()
    x, y, z = ir.booleans(3).tolist()
    ir.clause([x, -y])
    ir.linear(literals=[(5, x), (-9, y), (4, z)], at_least=0, at_most=0)
    lines = [next(iter(FORMATS[name].write(ir.build()))) for name in ("opb", "opb-legacy")]
    assert lines == ["* #variable= 3 #constraint= 2 #equal= 1 intsize= 5\n", "* #variable= 3 #constraint= 2\n"]
