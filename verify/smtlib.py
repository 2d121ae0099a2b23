"""Z3 and cvc5 as judges of an SMT-LIB check."""

from importlib.util import find_spec

from backends.runtime import pipeline
from backends.runtime.settings import Settings
from reductions.smtlib.model import Check, DatatypeCheck
from reductions.smtlib.translate.signature import signature
from reductions.smtlib.writer import statements
from verify.oracles import Judge, ask


def judges(check: Check) -> dict[str, Judge]:
    """Each is left out where it is known to err: Z3 on sets, its tactic `qsat` on selectors, and cvc5 on a codatatype
    with one value. Z3 has no codatatypes."""
    found: dict[str, Judge] = {}
    if isinstance(check, DatatypeCheck) and all(sort.kind != "codatatype" for sort in check.sorts):
        found["z3"] = "z3-default"
    sorts = signature(check.sorts, check.datatypes)
    if find_spec("cvc5") and all(sorts.sorts[name].kind != "codatatype" for name in sorts.single):
        found["cvc5"] = "cvc5"
    return found


def cross_validate(check: Check, seconds: float) -> dict[str, str]:
    ours, script = pipeline.solve(check, Settings()), statements(check)
    said = {name: ask(judge, script, seconds) if ours.decided else "unknown" for name, judge in judges(check).items()}
    return {
        name: "undecided" if theirs == "unknown" else "agreed" if theirs == ours.status else "disagreed"
        for name, theirs in said.items()
    }
