"""Give one file to one solver library, and print what it says. This script needs nothing but that library.

python alone.py z3|cvc5|cpsat|highs|scip|pysat:NAME FILE [PARAMETER=VALUE ...]

A parameter of HiGHS or SCIP is written TYPE:NAME=VALUE.
"""

import json
import re
import sys
from functools import cache
from pathlib import Path
from typing import Any


@cache
def z3_context() -> Any:
    import z3

    return z3.Context()


def z3(text: str, parameters: dict[str, str]) -> None:
    """As the program `z3` would run the script."""
    import z3

    for name, value in parameters.items():
        z3.set_param(name, value)
    try:
        print(z3.Z3_eval_smtlib2_string(z3_context().ref(), text), end="")
    except z3.Z3Exception as error:  # Its message is all the output.
        print(error.value.decode(errors="replace"), end="")


def cvc5(text: str, parameters: dict[str, str]) -> None:
    import cvc5

    solver = cvc5.Solver(cvc5.TermManager())
    for name, value in parameters.items():
        solver.setOption(name, value)
    parser = cvc5.InputParser(solver)
    parser.setStringInput(cvc5.InputLanguage.SMT_LIB_2_6, text, "input")
    while not (command := parser.nextCommand()).isNull():
        print(command.invoke(solver, parser.getSymbolManager()), end="", flush=True)


def cpsat(text: str, parameters: dict[str, str]) -> None:
    """The file is a `CpModelProto` as text."""
    from ortools.sat.python import cp_model

    model, solver = cp_model.CpModel(), cp_model.CpSolver()
    model.proto.merge_text_format(text)
    for name, value in {"num_workers": "1", **parameters}.items():
        solver.parameters.merge_text_format(f"{name}: {value}")
    print(solver.solve(model).name, *solver.response_proto.solution)


def milp(name: str, text: str, parameters: dict[str, str]) -> None:
    """HiGHS or SCIP as ortools bundles them. It reads no LP file, so this reads those that tamis writes."""
    from ortools.math_opt.python import mathopt

    model, options = mathopt.Model(), mathopt.SolveParameters()
    objective, _, rest = text.partition("Subject To")
    rows, _, bounds = rest.partition("Bounds")
    ranges = {x: (int(low), int(high)) for low, x, high in re.findall(r"(\S+) <= (\w+) <= (\S+)", bounds)}
    variables = {}
    for x in re.findall(r"\b[a-z][0-9]+", objective):
        lower, upper = ranges.get(x, (0, 1))
        variables[x] = model.add_integer_variable(lb=lower, ub=upper, name=x)
    for terms, relation, bound in re.findall(r"([^<>=]+)([<>]?=) (\S+)", rows):
        weighted = re.findall(r"([-+]) ([0-9]*) ?([a-z][0-9]+)", terms)
        total = sum(int(sign + (weight or "1")) * variables[x] for sign, weight, x in weighted)
        least, most = (None if relation == other else int(bound) for other in ("<=", ">="))
        model.add_linear_constraint(lb=least, ub=most, expr=total)
    for setting, value in parameters.items():
        kind, _, key = setting.partition(":")
        table = (
            getattr(options.highs, f"{kind}_options") if name == "highs" else getattr(options.gscip, f"{kind}_params")
        )
        table[key] = value if kind in ("string", "char") else json.loads(value.lower())
    try:
        result = mathopt.solve(model, mathopt.SolverType["HIGHS" if name == "highs" else "GSCIP"], params=options)
    except AttributeError as error:  # ortools 9.15 fails while it translates the solver's error.
        raise error.__context__ or error from None
    values = result.variable_values() if result.has_primal_feasible_solution() else {}
    print(result.termination.reason.name, *(f"{x}={values[one]:g}" for x, one in variables.items() if values))


def pysat(name: str, text: str, parameters: dict[str, str]) -> None:
    from pysat.formula import CNF
    from pysat.solvers import Solver

    solver = Solver(name=name)
    if parameters:
        solver.configure({key: json.loads(value.lower()) for key, value in parameters.items()})
    solver.append_formula(CNF(from_string=text).clauses)
    print(*["s SATISFIABLE\nv", *solver.get_model(), 0] if solver.solve() else ["s UNSATISFIABLE"])


def main(solver: str, path: str, *settings: str) -> None:
    text, parameters = Path(path).read_text("utf-8"), dict(setting.split("=", 1) for setting in settings)
    library, _, name = solver.partition(":")
    if library == "pysat":
        pysat(name, text, parameters)
    elif library in ("highs", "scip"):
        milp(library, text, parameters)
    else:
        {"z3": z3, "cvc5": cvc5, "cpsat": cpsat}[library](text, parameters)


if __name__ == "__main__":
    main(*sys.argv[1:])
