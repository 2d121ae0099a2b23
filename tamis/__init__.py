"""Decide qualitative networks, finite sets, CNF and tree formulas.

>>> import tamis
>>> tamis.solve(tamis.parse("1\\n0 1 ( < m )\\n1 0 ( < )\\n.", "csp")).status
'unsat'

The names here are the public API, with those of the modules that build instances, such as `tamis.qualitative`.
"""

from importlib import import_module
from typing import TYPE_CHECKING

from tamis.shadowing import refuse_shadows

refuse_shadows()

from reductions.errors import InputError, Refusal, TamisError, UsageError  # noqa: E402

__version__ = "0.3.0"
__all__ = [
    "InputError",
    "Instance",
    "Refusal",
    "Result",
    "TamisError",
    "UsageError",
    "batch",
    "calibrate",
    "decode",
    "diff",
    "export",
    "generate",
    "parse",
    "read",
    "report",
    "results",
    "solve",
    "solve_file",
]

if TYPE_CHECKING:
    from backends.runtime.result import Result
    from reductions.contract import Instance
    from tamis.api import decode, export, parse, read, solve, solve_file
    from tamis.campaigns import batch, calibrate, generate
    from tamis.differential import diff
    from tamis.reporting import report, results
else:
    _HOMES = {"diff": "differential", "report": "reporting", "results": "reporting"}
    _HOMES |= dict.fromkeys(("batch", "calibrate", "generate"), "campaigns")

    def __getattr__(name: str) -> object:
        """Names load on first use, so that the command can start its worker before it loads anything else."""
        if name in __all__:
            return getattr(import_module(f"tamis.{_HOMES.get(name, 'api')}"), name)
        if name in ("phnf", "qualitative", "sets", "trees"):
            return import_module(f"tamis.{name}")
        raise AttributeError(f"module 'tamis' has no attribute {name!r}")

    def __dir__() -> list[str]:
        return [*__all__, "__version__"]
