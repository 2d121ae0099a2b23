"""Every export format, by name."""

from dataclasses import dataclass

from reductions.lazy import Lazy


@dataclass(frozen=True)
class Format:
    name: str
    suffix: str
    summary: str
    prepare: Lazy
    """`(ir)`: a `Lowered` that holds only what the format can say."""
    write: Lazy
    """`(prepared ir)`: yields the text in pieces."""
    read_answer: Lazy
    """`(prepared ir, solver output)`: an `Assignment`, or None for unsat."""
    comment: str
    """A template for a comment line."""


def _format(name: str, suffix: str, summary: str, comment: str, answers: str | None = None) -> Format:
    module = f"backends.formats.{name}"
    reader = Lazy(f"backends.formats.{answers or name}:read_answer")
    return Format(name, suffix, summary, Lazy(f"{module}:prepare"), Lazy(f"{module}:write"), reader, comment)


FORMATS = {
    format.name: format
    for format in (
        _format("dimacs", ".cnf", "clauses, for SAT solvers", "c {}", answers="competition"),
        _format("opb", ".opb", "sums of Booleans, for pseudo-Boolean solvers", "* {}", answers="competition"),
        _format("lp", ".lp", "an integer program in the CPLEX format, for MILP solvers", "\\ {}"),
        _format("smt2", ".smt2", "SMT-LIB in QF_UF, QF_IDL or QF_LIA", "; {}"),
        _format("xcsp3", ".xml", "tables and sums, for constraint solvers", "<!-- {} -->", answers="xcsp3_answer"),
    )
}
