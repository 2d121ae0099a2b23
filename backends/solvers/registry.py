"""Every backend by name, with what it can do, and the choice that `auto` makes."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from contextlib import suppress
from dataclasses import dataclass, field
from functools import cache
from importlib.util import find_spec
from typing import TYPE_CHECKING

from reductions.catalog import Deferred
from reductions.errors import Refusal

if TYPE_CHECKING:
    from reductions.contract import Session
    from reductions.ir import IR

AUTO = "auto"
PORTFOLIO = "portfolio"
MAIN_BACKENDS = ("cpsat", "pysat", "z3")
NOT_BUILT = "not built; install tamis again where there is a C++17 compiler"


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

    @property
    def installed(self) -> bool:
        return self.compiled is None or _spec(self.compiled) is not None

    def open(self, ir: IR, *, incremental: bool = False, threads: int = 1) -> Session:
        if incremental:
            self.require_incremental()
        return self.adapter(ir, incremental=incremental, threads=threads, **self.arguments)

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


def _order() -> Callable[..., Session]:
    from backends.solvers.order.adapter import Order

    return Order


def _pysat_adapter() -> Callable[..., Session]:
    from backends.solvers.pysat import PySat

    return PySat


def _pysat(solver: str, summary: str, *, name: str | None = None, incremental: bool = True) -> Backend:
    adapter = Deferred(_pysat_adapter)
    proves = solver.startswith(("cadical", "glucose", "lingeling"))
    return Backend(name or f"pysat:{solver}", summary, "python-sat", adapter, {"name": solver}, incremental, proves)


BACKENDS = {
    backend.name: backend
    for backend in (
        Backend("cpsat", "OR-Tools CP-SAT", "ortools", Deferred(_cpsat)),
        Backend("z3", "Z3", "z3-solver", Deferred(_z3)),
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
