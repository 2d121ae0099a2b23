"""How to put an IR before a backend's library without tamis, through `alone.py`."""

from typing import TYPE_CHECKING

from backends.formats.registry import FORMATS, Format
from backends.solvers.registry import Backend

if TYPE_CHECKING:
    from reductions.ir import IR

_FORMATS = {"pysat": "dimacs", "z3": "smt2", "highs": "lp", "scip": "lp", "cpsat": ""}


def is_library(backend: Backend) -> bool:
    return _library(backend) in _FORMATS


def format_of(backend: Backend | None) -> Format | None:
    """The export that is lowered as the backend's input is."""
    return FORMATS.get(_FORMATS.get(_library(backend), "")) if backend else None


def file_for(backend: Backend, ir: "IR") -> tuple[str, str]:
    """A suffix and a text."""
    if format := format_of(backend):
        return format.suffix, "".join(format.write(format.prepare(ir).ir))
    from backends.solvers import cpsat

    return ".pbtxt", "".join(cpsat.texts(ir)).replace("}variables", "}\nvariables").replace("}con", "}\ncon") + "\n"


def arguments(backend: Backend, ir: "IR") -> list[str]:
    library, parameters = _library(backend), dict(backend.parameters)
    if library in ("highs", "scip"):
        from backends.solvers import milp

        options = milp.options(library, milp.prepare(ir).ir, 1, parameters)
        tables = (options.highs if library == "highs" else options.gscip).ListFields()
        parameters = {f"{kind.name.split('_')[0]}:{key}": table[key] for kind, table in tables for key in table}
    elif library == "z3":
        from backends.solvers import z3

        parameters = z3.options(parameters)
    name = f"pysat:{backend.arguments['name']}" if library == "pysat" else library
    return [name, "{}", *(f"{key}={value}" for key, value in parameters.items())]


def _library(backend: Backend) -> str:
    return backend.name.partition("[")[0].partition(":")[0]
