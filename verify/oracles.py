"""Z3 and cvc5 as test oracles: what they say to an SMT-LIB script.

They run in a worker process: both can overrun their limits, and cvc5 can abort on codatatypes.
"""

import time
from collections.abc import Callable
from contextlib import suppress
from functools import partial
from typing import Any, Literal, NamedTuple, TypeVar

from backends.runtime.worker import Limits, Stopped, Worker

T = TypeVar("T")
Outcome = Literal["sat", "unsat", "unknown"]
Oracle = Literal["z3", "z3-default", "z3-qsat", "cvc5"]
Judge = Oracle
GRACE_SECONDS = 1.5
MEGABYTES = 2000
_TACTICS = {"z3": ("", "qsat"), "z3-default": ("",), "z3-qsat": ("qsat",)}


class Graph(NamedTuple):
    """A model: each node's constructor and children, and the node of each constant."""

    labels: list[str]
    children: list[list[int]]
    roots: dict[str, int]


def ask(solver: Oracle, text: str, seconds: float) -> Outcome:
    """`z3` gives half the time to Z3's default solver, and what is left to its tactic `qsat`."""
    return _guarded(_ask_cvc5 if solver == "cvc5" else partial(_ask_z3, _TACTICS[solver]), text, seconds) or "unknown"


def cvc5_model(text: str, seconds: float) -> Graph | None:
    return _guarded(_cvc5_model, text, seconds)


def _guarded(function: Callable[[str, float], T], text: str, seconds: float) -> T | None:
    try:
        with Worker.take() as worker:
            return worker.call(function, text, seconds, limits=Limits(seconds + GRACE_SECONDS, MEGABYTES))
    except Stopped as stop:
        if str(stop).startswith("internal error"):
            raise
        return None


def _ask_z3(tactics: tuple[str, ...], text: str, seconds: float) -> Outcome:
    import z3

    context, deadline = z3.Context(), time.monotonic() + seconds
    for tried, tactic in enumerate(tactics):
        solver = z3.Tactic(tactic, context).solver() if tactic else z3.Solver(ctx=context)
        solver.set(timeout=max(1, int(1000 * (deadline - time.monotonic()) / (len(tactics) - tried))))
        solver.from_string(text)
        with suppress(z3.Z3Exception):
            if (answer := solver.check()) != z3.unknown:
                return "sat" if answer == z3.sat else "unsat"
    return "unknown"


def _ask_cvc5(text: str, seconds: float) -> Outcome:
    return _run_cvc5(text, seconds, models=False)[0]


def _cvc5_model(text: str, seconds: float) -> Graph | None:
    """cvc5 writes a cycle as `cbv_SORT_n`, which stands for the node that is n above its parent."""
    outcome, solver, constants = _run_cvc5(text, seconds, models=True)
    if outcome != "sat":
        return None
    model = Graph([], [], {})

    def node(value: Any, above: list[int]) -> int:
        parts = list(value)
        if not parts and str(value).startswith("cbv_"):
            return above[-1 - int(str(value).rpartition("_")[2])]
        place = len(model.labels)
        model.labels.append(str(parts[0] if parts else value))
        model.children.append([])
        model.children[place] += [node(part, [*above, place]) for part in parts[1:]]
        return place

    model.roots.update({str(constant): node(solver.getValue(constant), []) for constant in constants})
    return model


def _run_cvc5(text: str, seconds: float, models: bool) -> tuple[Outcome, Any, list[Any]]:
    import cvc5

    solver = cvc5.Solver(cvc5.TermManager())
    solver.setOption("tlimit-per", str(max(1, int(1000 * seconds))))
    solver.setOption("fresh-binders", "true")
    solver.setOption("produce-models", str(models).lower())
    parser = cvc5.InputParser(solver)
    parser.setStringInput(cvc5.InputLanguage.SMT_LIB_2_6, "(set-logic ALL)" + text, "query")
    while not (command := parser.nextCommand()).isNull():
        command.invoke(solver, parser.getSymbolManager())
    try:
        answer = solver.checkSat()
    except RuntimeError:
        return "unknown", solver, []
    outcome: Outcome = "sat" if answer.isSat() else "unsat" if answer.isUnsat() else "unknown"
    return outcome, solver, parser.getSymbolManager().getDeclaredTerms()
