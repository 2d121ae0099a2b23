"""Every export format, by name."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from functools import partial
from typing import TYPE_CHECKING

from reductions.catalog import Deferred
from reductions.errors import Refusal

if TYPE_CHECKING:
    from backends.passes.lowered import Lowered
    from reductions.ir import IR, Assignment

    Functions = tuple[Callable[[IR], Lowered], Callable[[IR], Iterable[str]], Callable[[IR, str], Assignment | None]]


@dataclass(frozen=True)
class Format:
    name: str
    suffix: str
    summary: str
    prepare: Callable[[IR], Lowered]
    """`(ir)`: a `Lowered` that holds only what the format can say."""
    write: Callable[[IR], Iterable[str]]
    """`(prepared ir)`: yields the text in pieces."""
    read_answer: Callable[[IR, str], Assignment | None]
    """`(prepared ir, solver output)`: an `Assignment`, or None for unsat."""
    comment: str
    """A template for a comment line."""
    optimises: bool = False
    """Whether it writes soft constraints as an objective."""
    native: bool = False
    """Whether it holds the problem itself. It then takes no IR, and its suffix and comments depend on the problem."""

    def suffix_for(self, suffix: str) -> str:
        """That of the export of an instance whose own file, as tamis writes it, has this one."""
        return self.suffix if not self.native else suffix if suffix in (".cnf", ".csp", ".xml") else ".smt2"


def _dimacs() -> Functions:
    from backends.formats import competition, dimacs

    return dimacs.prepare, dimacs.write, competition.read_answer


def _wcnf() -> Functions:
    from backends.formats import wcnf

    return wcnf.prepare, wcnf.write, wcnf.read_answer


def _opb(legacy: bool = False) -> Functions:
    from backends.formats import competition, opb

    return opb.prepare, partial(opb.write, legacy=legacy), competition.read_answer


def _lp() -> Functions:
    from backends.formats import lp, lp_answer

    return lp.prepare, lp.write, lp_answer.read_answer


def _smt2() -> Functions:
    from backends.formats import smt2

    return smt2.prepare, smt2.write, smt2.read_answer


def _xcsp3() -> Functions:
    from backends.formats import xcsp3, xcsp3_answer

    return xcsp3.prepare, xcsp3.write, xcsp3_answer.read_answer


def _no_ir() -> Functions:
    raise Refusal("a native format holds the problem itself, not an IR")


def _format(
    name: str, suffix: str, summary: str, comment: str, load: Callable[[], Functions], **traits: bool
) -> Format:
    return Format(name, suffix, summary, Deferred(load, 0), Deferred(load, 1), Deferred(load, 2), comment, **traits)


FORMATS = {
    format.name: format
    for format in (
        _format("dimacs", ".cnf", "clauses, for SAT solvers", "c {}", _dimacs),
        _format("wcnf", ".wcnf", "hard and soft clauses, for MaxSAT solvers", "c {}", _wcnf, optimises=True),
        _format("opb", ".opb", "sums of Booleans, for pseudo-Boolean solvers", "* {}", _opb, optimises=True),
        _format(
            "opb-legacy",
            ".opb",
            "the same, with the header that clasp 3.3 needs",
            "* {}",
            partial(_opb, True),
            optimises=True,
        ),
        _format("lp", ".lp", "a CPLEX LP file, for MILP solvers", "\\ {}", _lp, optimises=True),
        _format("smt2", ".smt2", "SMT-LIB in QF_UF, QF_IDL or QF_LIA", "; {}", _smt2, optimises=True),
        _format("xcsp3", ".xml", "tables and sums, for constraint solvers", "<!-- {} -->", _xcsp3),
        _format("native", "", "the problem itself: SMT-LIB, GQR's .csp, DIMACS or XCSP3", "", _no_ir, native=True),
        _format("native-z3", "", "the same, with Z3's names for finite sets", "", _no_ir, native=True),
    )
}
