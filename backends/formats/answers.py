"""What the readers of solvers' answers share. Each gives an assignment, None for unsat, or raises `Undecided`."""

import re

from reductions.errors import InputError, NoModel, Undecided, WrongAnswer, quoted
from reductions.ir import IR, Assignment
from reductions.source import normal

_SMT_LIMIT = r'timeout|memout|\(error "out of memory"\)|(?:cvc5|CVC4) interrupted by [\w ]+\.'
_SMT_STATUS = re.compile(rf"^[ \t]*(sat|unsat|unknown(?: \(\w+\))?|{_SMT_LIMIT})[ \t]*$", re.M)
_SMT_ERROR = re.compile(r'^[ \t]*\(error\s+"((?:[^"\\]|\\.|"")*)"\s*\)', re.M | re.S)


class Optimum(Assignment):
    """An assignment whose cost the solver says is the least."""


def cleaned(text: str) -> str:
    """Without a terminal's colours and odd spaces, for an answer that holds none of the user's names."""
    return normal(re.sub(r"\x1b\[[0-9;]*m", "", text))


def optimum(ir: IR, assignment: Assignment, claimed: int | None = None) -> Optimum:
    """`claimed` is the least cost as the solver states it."""
    if claimed is not None and claimed != (cost := ir.soft.cost(assignment)):
        raise WrongAnswer(f"it costs {cost}, but the solver says that the optimum is {claimed}")
    return Optimum(assignment.booleans, assignment.integers)


def undecided(status: str) -> Undecided:
    return Undecided(f"the outside solver did not decide: it says {quoted(status.strip())}")


def smt_model(text: str) -> str | None:
    """What an SMT solver printed after `sat`, less its error messages, or None for `unsat`.

    A solver may skip a command that it rejects, so a verdict that follows an error is about another problem.
    """
    status, error = _SMT_STATUS.search(text), _SMT_ERROR.search(text)
    if status and status[1] not in ("sat", "unsat"):
        raise undecided(status[1])
    if error and (status is None or error.start() < status.start()):
        line = text.count("\n", 0, error.start()) + 1
        raise InputError(f"the solver rejected the script: {quoted(error[1], 200)}", line)
    if status is None:
        raise InputError("holds no line 'sat', 'unsat' or 'unknown'")
    if status[1] == "unsat":
        return None
    rest = "\n" * text.count("\n", 0, status.end()) + _SMT_ERROR.sub("", text[status.end() :])
    if "(" not in rest:
        raise NoModel
    return rest
