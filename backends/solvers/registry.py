"""Every backend by name, with what it can do, and the choice that `auto` makes."""

from __future__ import annotations

import re
from collections.abc import Callable, Mapping
from contextlib import suppress
from dataclasses import dataclass, field, replace
from functools import cache
from importlib.util import find_spec
from typing import TYPE_CHECKING

from reductions.catalog import Deferred
from reductions.errors import Refusal, TamisError, Undecided, UsageError, quoted
from reductions.registry import named

if TYPE_CHECKING:
    from reductions.contract import Session
    from reductions.ir import IR

AUTO = "auto"
PORTFOLIO = "portfolio"
MAIN_BACKENDS = ("cpsat", "pysat", "z3")
NOT_BUILT = "not built; install tamis again where there is a C++17 compiler"
_PARAMETER = re.compile(r"\s*([\w./-]+)\s*=\s*([^\s\[\]=]+)\s*", re.ASCII)
_accepted: set[str] = set()


@dataclass(frozen=True)
class Backend:
    name: str
    summary: str
    distribution: str
    adapter: Callable[..., Session]
    arguments: Mapping[str, str] = field(default_factory=dict)
    incremental: bool = True
    """Whether it takes assumptions, and clauses after a first answer."""
    proves: bool = False
    """Whether it can write a DRAT proof."""
    compiled: str | None = None
    """The module that it needs, which an install without a compiler lacks."""
    tunable: bool = False
    """Whether its adapter takes `parameters`."""
    parameters: Mapping[str, str] = field(default_factory=dict)
    """The solver's own, as the user gave them. They are part of the name."""

    @property
    def installed(self) -> bool:
        return self.compiled is None or _spec(self.compiled) is not None

    def open(self, ir: IR, *, incremental: bool = False, threads: int = 1) -> Session:
        if incremental:
            self.require_incremental()
        tuning = {"parameters": self.parameters} if self.parameters else {}
        return self.adapter(ir, incremental=incremental, threads=threads, **self.arguments, **tuning)

    def require_incremental(self) -> None:
        if not self.incremental:
            raise Refusal(f"the backend {self.name} solves only once, so it cannot enumerate or take assumptions")


_spec = cache(find_spec)


def _cpsat() -> Callable[..., Session]:
    from backends.solvers.cpsat import CpSat

    return CpSat


def _z3() -> Callable[..., Session]:
    from backends.solvers.z3 import Z3

    return Z3


def _milp() -> Callable[..., Session]:
    from backends.solvers.milp import Milp

    return Milp


def _order() -> Callable[..., Session]:
    from backends.solvers.order.adapter import Order

    return Order


def _pysat_adapter() -> Callable[..., Session]:
    from backends.solvers.pysat import PySat

    return PySat


def _pysat(solver: str, summary: str, *, name: str | None = None, incremental: bool = True) -> Backend:
    adapter = Deferred(_pysat_adapter)
    proves = solver.startswith(("cadical", "glucose", "lingeling"))
    tunable = solver in ("cadical153", "cadical195", "cadical300", "ergo", "glucose42")
    name = name or f"pysat:{solver}"
    return Backend(name, summary, "python-sat", adapter, {"name": solver}, incremental, proves, tunable=tunable)


BACKENDS = {
    backend.name: backend
    for backend in (
        Backend("cpsat", "OR-Tools CP-SAT", "ortools", Deferred(_cpsat), tunable=True),
        Backend("z3", "Z3", "z3-solver", Deferred(_z3), tunable=True),
        Backend("highs", "HiGHS, a MILP solver", "ortools", Deferred(_milp), {"name": "highs"}, tunable=True),
        Backend("scip", "SCIP, a MILP solver", "ortools", Deferred(_milp), {"name": "scip"}, tunable=True),
        Backend(
            "order",
            "tamis's own solver for comparisons",
            "tamis",
            Deferred(_order),
            compiled="backends.solvers.order._native",
        ),
        _pysat("cadical195", "PySAT with CaDiCaL 1.9.5", name="pysat"),
        _pysat("cadical103", "CaDiCaL 1.0.3"),
        _pysat("cadical153", "CaDiCaL 1.5.3"),
        _pysat("cadical195", "CaDiCaL 1.9.5"),
        _pysat("cadical300", "CaDiCaL 3.0.0"),
        _pysat("ergo", "Ergo"),
        _pysat("gluecard3", "Gluecard 3"),
        _pysat("gluecard4", "Gluecard 4"),
        _pysat("glucose3", "Glucose 3"),
        _pysat("glucose4", "Glucose 4.1"),
        _pysat("glucose42", "Glucose 4.2.1"),
        _pysat("kissat404", "Kissat 4.0.4", incremental=False),
        _pysat("lingeling", "Lingeling"),
        _pysat("maplechrono", "MapleLCMDistChronoBT"),
        _pysat("maplecm", "MapleCM"),
        _pysat("maplesat", "MapleCOMSPS"),
        _pysat("mergesat3", "MergeSat 3"),
        _pysat("minicard", "Minicard"),
        _pysat("minisat22", "MiniSat 2.2"),
        _pysat("minisatep", "MiniSat with external propagation"),
        _pysat("minisat-gh", "MiniSat, GitHub version"),
    )
}
ALIASES = {
    "pysat:minisatgh": "pysat:minisat-gh",
    "pysat:cadical": "pysat:cadical195",
    "pysat:glucose": "pysat:glucose4",
    "pysat:kissat": "pysat:kissat404",
    "pysat:minisat": "pysat:minisat22",
}


def backend_named(text: str) -> Backend | None:
    """`NAME` or `NAME[key=value,…]`; None for `auto` and `portfolio`. Raises `UsageError`, also for a bad parameter."""
    name, bracket, rest = (part.strip() for part in text.partition("["))
    backend = named({AUTO: None, PORTFOLIO: None} | BACKENDS, ALIASES.get(name, name), "backend")
    if not bracket:
        return backend
    pairs = [_PARAMETER.fullmatch(item) for item in rest.removesuffix("]").split(",") if item.strip()]
    if not rest.endswith("]") or not all(pairs):
        raise UsageError(f"a backend with parameters is written NAME[key=value,…], not {quoted(text)}")
    parameters = {pair[1]: pair[2] for pair in pairs if pair}
    if len(parameters) < len(pairs):
        raise UsageError(f"{quoted(text)} gives a parameter twice")
    if backend is None or (parameters and not backend.tunable):
        able = ", ".join(name for name, backend in BACKENDS.items() if backend.tunable)
        raise UsageError(f"the backend {name} has no parameters; these have: {able}")
    if not parameters:
        return backend
    listed = ",".join(f"{key}={value}" for key, value in parameters.items())
    tuned = replace(backend, name=f"{backend.name}[{listed}]", parameters=parameters)
    _require_accepted(tuned)
    return tuned


def _require_accepted(backend: Backend) -> None:
    """Only the solver knows its parameters. It is asked in a worker, since it may print, or abort on a bad one."""
    from backends.runtime.child import serving
    from backends.runtime.worker import Limits, Worker

    if backend.name not in _accepted and not serving():
        try:
            with Worker.take() as worker:
                worker.call(_try_out, backend, limits=Limits(120))
        except TamisError as error:
            raise UsageError(f"the backend {backend.name}: {error}") from None
        _accepted.add(backend.name)


def _try_out(backend: Backend) -> None:
    """On clauses alone, and with arithmetic, since a solver may have an engine for each."""
    from reductions.ir import Builder

    ir = Builder()
    ir.clause([ir.boolean(), ir.boolean()])
    clauses = ir.build()
    ir.linear(integers=[(1, ir.integer(0, 2)), (2, ir.integer(0, 2))], at_least=3)
    for one in (clauses, ir.build()):
        with suppress(Undecided):
            backend.open(one).solve()


@cache
def versions() -> dict[str, str]:
    """Of tamis and of each solver library that is installed."""
    from importlib import metadata

    found = {}
    for name in ("tamis", *dict.fromkeys(backend.distribution for backend in BACKENDS.values())):
        with suppress(metadata.PackageNotFoundError):
            found[name] = metadata.version(name)
    return found


def automatic(ir: IR, prefer: str | None = None) -> str:
    """The backend that takes the IR's constraints most directly. Among the libraries, the encoding's wish counts."""
    if len(ir.differences) and BACKENDS["order"].installed:
        from backends.solvers.order.adapter import suits

        if suits(ir):
            return "order"
    if prefer:
        return prefer
    if len(ir.linears) and ir.integers:
        return "cpsat"
    return "z3" if len(ir.differences) else "pysat"
