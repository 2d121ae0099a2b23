"""Z3 and cvc5 as judges of an SMT-LIB check."""

from importlib.util import find_spec
from typing import Literal

from backends import pipeline
from backends.settings import Settings
from reductions.smtlib.model import Check, DatatypeCheck
from reductions.smtlib.writer import statements
from verify.trees.datatypes import ask


def judges(check: Check) -> list[Literal["z3", "cvc5"]]:
    """Z3 has no codatatypes, and its finite sets are not to be trusted."""
    found: list[Literal["z3", "cvc5"]] = ["cvc5"] if find_spec("cvc5") else []
    inductive = isinstance(check, DatatypeCheck) and all(sort.kind != "codatatype" for sort in check.sorts)
    return ["z3", *found] if inductive else found


def cross_validate(check: Check, seconds: float) -> dict[str, str]:
    ours, script = pipeline.solve(check, Settings()), statements(check)
    said = {name: ask(name, script, seconds) if ours.decided else "unknown" for name in judges(check)}
    return {
        name: "undecided" if theirs == "unknown" else "agreed" if theirs == ours.status else "disagreed"
        for name, theirs in said.items()
    }
