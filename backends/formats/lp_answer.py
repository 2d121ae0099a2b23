"""The solution files and logs of MILP solvers. Each layout is known by its status line, and read by its own rules."""

import re
from collections.abc import Callable, Iterator
from decimal import Decimal
from typing import Literal, NamedTuple

import numpy as np

from backends.formats.answers import optimum, undecided
from backends.formats.lp import MAX_EXACT
from reductions.errors import InputError, NoModel, WrongAnswer
from reductions.ir import IR, Assignment
from reductions.ir.evaluate import require_satisfied

_NUMBER = r"[-+]?[0-9]{1,30}(?:\.[0-9]{0,30})?(?:[eE][-+]?[0-9]{1,3})?"
_NAME = r"[bn][0-9]{1,10}"
_PAIR = rf"({_NAME})[ \t]+({_NUMBER})(?!\S)"
HIGHS_GAP = 1e-4
"""HiGHS calls a solution optimal within this relative gap, which proves it only where the gap is less than 1."""

Outcome = Literal["optimal", "infeasible", "stopped"]


class Report(NamedTuple):
    """`stopped` is any end but the other two; there may still be a solution. Those that are not `dense` omit zeros."""

    status: str
    outcome: Outcome
    values: list[tuple[str, str]] | None = None
    dense: bool = False
    gap: float = 0


def read_answer(ir: IR, text: str) -> Assignment | None:
    report = next((report for layout in _LAYOUTS for report in layout(text)), None)
    if report is None:
        raise InputError("is in no layout that tamis knows; give the solution file of GLPK, CBC, HiGHS or SCIP")
    if report.outcome == "infeasible":
        return None
    if report.values is None:
        if report.outcome == "optimal":
            raise NoModel("says that there is a solution but gives no values; give the solver's solution file")
        raise undecided(report.status)
    assignment = _assignment(ir, report.values, report.dense)
    proved = len(ir.soft) and report.outcome == "optimal" and report.gap * ir.soft.cost(assignment) < 1
    return optimum(ir, assignment) if proved else assignment


def _assignment(ir: IR, given: list[tuple[str, str]], dense: bool) -> Assignment:
    """A name is a column's own, or its number from 1."""
    columns, rounded = np.zeros(ir.booleans + ir.integers + 1, np.int64), None
    for name, word in given:
        number, value = int(name.lstrip("bn")), Decimal(word)
        column = number + ir.booleans + 1 if name[0] == "n" else number
        if not 0 < column <= (ir.booleans if name[0] == "b" else len(columns) - 1) or abs(value) > 2 * MAX_EXACT:
            raise InputError(f"{name} = {word} does not belong to this export")
        columns[column] = round(value)
        if column <= ir.booleans and columns[column] not in (0, 1):
            raise WrongAnswer(f"the binary variable {name} is {word}")
        if int(value.as_tuple().exponent) > 0:
            rounded = f"{name} = {word}"
    if dense and len(given) != len(columns) - 1:
        raise InputError(f"gives {len(given)} values, and this export has {len(columns) - 1} columns")
    assignment = Assignment(columns[: ir.booleans + 1] != 0, columns[ir.booleans + 1 :])
    try:
        if rounded:
            require_satisfied(ir, assignment)
    except WrongAnswer:
        advice = "use a layout that keeps every digit, as `glpsol -w`, HiGHS and SCIP write"
        raise NoModel(f"its values were rounded when they were printed ({rounded}); {advice}") from None
    return assignment


def _last(pattern: str, text: str) -> list[re.Match[str]]:
    """The last line that starts with the pattern, if there is one."""
    return list(re.finditer(rf"^[ \t]*(?:{pattern})", text, re.M))[-1:]


def _rows(pattern: str, text: str) -> list[tuple[str, str]]:
    return re.findall(rf"^[ \t]*{pattern}", text, re.M)


def _outcome(status: str, optimal: str, infeasible: str) -> Outcome:
    """Every variable of an export has bounds, so "infeasible or unbounded" means infeasible."""
    if re.fullmatch(optimal, status.strip()):
        return "optimal"
    return "infeasible" if re.fullmatch(infeasible, status.strip()) else "stopped"


def _glpk_raw(text: str) -> Iterator[Report]:
    """`glpsol -w`."""
    for found in _last(r"s mip \d+ \d+ ([ofnu]) .*", text):
        values = _rows(rf"j ([0-9]{{1,10}}) ({_NUMBER})(?!\S)", text[found.end() :]) if found[1] in "of" else None
        yield Report(found[0], _outcome(found[1], "o", "n"), values, dense=True)


def _glpk_report(text: str) -> Iterator[Report]:
    """`glpsol -o`, with 6 digits. A star marks an integer column."""
    for found in _last(r"Non-zeros:.*\n\s*Status:[ \t]+(.+)", text):
        status, rows = found[1].strip(), rf"\d+[ \t]+({_NAME})\s+\*[ \t]+({_NUMBER})(?!\S)"
        values = _rows(rows, text[found.end() :]) if status in ("INTEGER OPTIMAL", "INTEGER NON-OPTIMAL") else None
        yield Report(status, _outcome(status, "INTEGER OPTIMAL", r"INTEGER EMPTY|INFEASIBLE \(FINAL\)"), values, True)


def _cbc(text: str) -> Iterator[Report]:
    """`cbc … solve solution FILE`, with 8 digits. Two stars mark a value that is out of bounds."""
    words = "Optimal|Infeasible|Integer infeasible|Unbounded|Stopped on|Status unknown"
    for found in _last(rf"((?:{words}).*) - objective value", text):
        status, rows = found[1], rf"(?:\*\*[ \t]*)?\d+[ \t]+{_PAIR}"
        solved = re.match("Optimal|Stopped on (?!iterations|difficulties|.*no integer solution)", status)
        values = _rows(rows, text[found.end() :]) if solved else None
        yield Report(status, _outcome(status, "Optimal", "Infeasible|Integer infeasible"), values)


def _highs_outcome(status: str) -> Outcome:
    return _outcome(status, "Optimal", "Infeasible|Primal infeasible or unbounded")


def _highs_raw(text: str) -> Iterator[Report]:
    """HiGHS's default style, and its sparse one, whose number of columns is negative."""
    for found in _last(r"Model status[ \t]*\n\s*(.+)", text):
        columns = re.search(r"# Primal solution values\s+Feasible\s[^#]*# Columns (\S+)([^#]*)", text[found.end() :])
        values = _rows(_PAIR, columns[2]) if columns else None
        yield Report(found[1], _highs_outcome(found[1]), values, bool(columns and columns[1][0] not in "-0"), HIGHS_GAP)


def _highs_pretty(text: str) -> Iterator[Report]:
    """A table with 6 digits. A row has its index, perhaps a basis status, two bounds, the value, and last the name."""
    for found in _last(r"Model status:[ \t]*(.+)", text) if _last(r"Columns\s+Index\s+Status\s+Lower", text) else ():
        rows = rf"\d+(?:[ \t]+[A-Z]{{2}})?(?:[ \t]+\S+){{2}}[ \t]+({_NUMBER})[ \t].*?(?<!\S)({_NAME})[ \t]*$"
        values = [(name, value) for value, name in _rows(rows, text)]
        feasible = values and not _last(r"Objective value:[ \t]*-?inf", text)
        yield Report(found[1], _highs_outcome(found[1]), values if feasible else None, True, HIGHS_GAP)


def _scip(text: str) -> Iterator[Report]:
    """SCIP's solution file or its log. Values follow the line `objective value:`, which may also stand alone."""
    stated = _last(r"SCIP Status[ \t]*:.*\[(.*)\]|solution status:[ \t]*(.+)", text)
    stated = stated or _last("no solution available", text)
    heading = _last(rf"objective value:[ \t]*{_NUMBER}[ \t]*$", text)
    if stated or heading:
        status = stated[0][stated[0].lastindex or 0] if stated else ""
        values = _rows(_PAIR, text[heading[0].end() :]) if heading else None
        yield Report(status, _outcome(status, "optimal solution found", "infeasible( or unbounded)?"), values)


def _lp_solve(text: str) -> Iterator[Report]:
    for found in _last("Actual values of the variables:", text):
        table = re.split("Actual values|Dual value|Objective function limits", text[found.end() :])[0]
        yield Report(found[0], "stopped", _rows(_PAIR, table))
    for found in _last("(This problem is infeasible|Timeout)$", text):
        yield Report(found[1], _outcome(found[1], "", "This problem is infeasible"))


def _logs(text: str) -> Iterator[Report]:
    """What GLPK, CBC and HiGHS print while they work, which has a status and no values."""
    empty = r"(?:PROBLEM|LP|LP RELAXATION) HAS NO (?:PRIMAL |INTEGER )?FEASIBLE SOLUTION"
    for found in _last(rf"(INTEGER OPTIMAL SOLUTION FOUND.*|{empty}|.* SEARCH TERMINATED)[ \t]*$", text):
        yield Report(found[1], _outcome(found[1], "INTEGER OPTIMAL .*", empty))
    empty = r"Problem is infeasible - .*|Pre-processing says infeasible.*"
    for found in _last(rf"(Result - .+|{empty})", text):
        proven = f"{empty}|Result - (Problem proven|Linear relaxation) infeasible"
        yield Report(found[1], _outcome(found[1], "Result - Optimal solution found.*", proven))
    for found in _last(r"(?:Solving report\s+(?:Model .*\s+)?Status|Model +status *:)[ \t]+(.+)", text):
        yield Report(found[1], _highs_outcome(found[1]))


def _pairs(text: str) -> Iterator[Report]:
    """Nothing but names with values, as Gurobi writes and MIPLIB asks for, with `#` comments and `=obj=`."""
    lines = [line for line in map(str.strip, text.split("\n")) if line and not line.startswith("#")]
    if lines == ["=infeas="]:
        yield Report("", "infeasible")
    elif lines and all(re.fullmatch(rf"{_PAIR}|=obj=\s+{_NUMBER}", line) for line in lines):
        yield Report("", "stopped", _rows(_PAIR, text))


_LAYOUTS: tuple[Callable[[str], Iterator[Report]], ...] = (
    _glpk_raw,
    _glpk_report,
    _cbc,
    _highs_raw,
    _highs_pretty,
    _scip,
    _lp_solve,
    _logs,
    _pairs,
)
