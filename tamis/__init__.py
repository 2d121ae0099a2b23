"""Decide qualitative networks, finite sets, CNF and tree formulas.

>>> import tamis
>>> tamis.solve(tamis.parse("1\\n0 1 ( < m )\\n1 0 ( < )\\n.", "csp")).status
'unsat'

The names here are the public API, with those of the modules that build instances, such as `tamis.qualitative`.
"""

from backends.result import Result
from reductions.contract import Instance
from reductions.errors import InputError, Refusal, TamisError, UsageError
from tamis.api import decode, export, parse, read, solve, solve_file

__version__ = "0.1.0"
__all__ = [
    "InputError",
    "Instance",
    "Refusal",
    "Result",
    "TamisError",
    "UsageError",
    "decode",
    "export",
    "parse",
    "read",
    "solve",
    "solve_file",
]
