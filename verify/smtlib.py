"""Z3 and cvc5 as oracles of an SMT-LIB check."""

from importlib.util import find_spec

from backends.runtime import pipeline
from backends.runtime.settings import Settings
from reductions.smtlib.model import Check, DatatypeCheck
from reductions.smtlib.translate.signature import signature
from reductions.smtlib.writer import statements
from verify.oracles import Oracle, ask


def cross_validate(check: Check, seconds: float) -> dict[str, str]:
    """Each oracle is left out where it is known to err: Z3 on sets, its tactic `qsat` on selectors, and cvc5 on a
    codatatype with one value. Z3 has no codatatypes."""
    ours, sorts = pipeline.solve(check, Settings()), signature(check.sorts, check.datatypes)

    def opinion(oracle: Oracle) -> str:
        theirs = ask(oracle, statements(check), seconds) if ours.decided else "unknown"
        return "undecided" if theirs == "unknown" else "agreed" if theirs == ours.status else "disagreed"

    inductive = isinstance(check, DatatypeCheck) and all(sort.kind != "codatatype" for sort in check.sorts)
    said = {"z3": opinion("z3-default")} if inductive else {}
    if find_spec("cvc5") and all(sorts.sorts[name].kind != "codatatype" for name in sorts.single):
        said["cvc5"] = opinion("cvc5")
    return said
