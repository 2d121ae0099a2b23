"""What this package offers."""

from dataclasses import replace
from typing import Any

from reductions.catalog import Catalog, Encoding, Family, Option, Problem, Reader
from reductions.lazy import Lazy, within
from reductions.common.presolving import PRESOLVE

_at = within("reductions.cnf")


class _DecidingWith(Lazy):
    """`solving.decide`, on the encoding that `target` names."""

    def __call__(self, /, *arguments: Any, **keywords: Any) -> Any:
        return _at("encodings.solving:decide")(Lazy(self.target), *arguments, **keywords)


_CONSISTENCY = Option(
    "consistency", int, None, "add clauses so that unit propagation keeps arc (2), path (3) or N-consistency", least=2
)
_PRESOLVE = replace(PRESOLVE, compared=())  # It seldom applies, and would double the runs of `tamis diff`.
_PHNF_OPTIONS = (
    Option("max_domain", int, 20, "the most local models of a packet of clauses", least=1, most=100_000, compared=(4,)),
    Option("models", str, "minimal", "the kind of local models", ("minimal", "exclusive"), compared=("exclusive",)),
    Option("score", bool, True, "fill a packet with the clauses that add the fewest models", compared=(False,)),
    replace(_CONSISTENCY, compared=(2, 3)),
)
_TOO_LONG = _at("encodings.classic:too_long_to_tabulate")


def _encoding(
    name: str,
    summary: str,
    target: str,
    options: tuple[Option, ...] = (_CONSISTENCY,),
    *,
    objection: Lazy | None = None,
    labelled: bool = False,
) -> Encoding:
    encode = _at(target)
    return Encoding(name, summary, encode, _DecidingWith(encode.target), options, objection, labelled=labelled)


_CNF = Problem(
    "cnf",
    "propositional formulas in conjunctive normal form",
    (
        Encoding(
            "direct", "the clauses as they are", _at("encodings.direct:encode"), _at("encodings.direct:decide"), (_CONSISTENCY, _PRESOLVE)
        ),
        _encoding("phnf", "a binary CSP of local models, in pigeon-hole normal form", "encodings.classic:phnf", _PHNF_OPTIONS),
        _encoding("dual", "a variable for each clause, over its assignments", "encodings.classic:dual", objection=_TOO_LONG),
        _encoding("hidden", "dual, linked through the formula's variables", "encodings.classic:hidden", objection=_TOO_LONG),
        _encoding("literal", "a variable for each clause, over its literals", "encodings.classic:literal"),
        _encoding("extended-literal", "literal, linked through the formula's variables", "encodings.classic:extended_literal"),
        _encoding("non-binary", "a forbidden tuple for each clause", "encodings.classic:non_binary", labelled=True),
    ),
    check=_at("check:check_cnf"),
    show=_at("check:show_cnf"),
    parts=_at("formula:parts"),
    restrict=_at("formula:restrict"),
    write=_at("readers.dimacs:write"),
    disguise=_at("formula:disguise"),
    simplify=_at("formula:simplify"),
)

_CSP = Problem(
    "csp",
    "finite-domain constraints in extension",
    (_encoding("phnf", "a clause for each domain and for each forbidden tuple", "encodings.tables:encode", labelled=True),),
    check=_at("check:check_csp"),
    show=_at("check:show_csp"),
    parts=_at("csp:parts"),
    restrict=_at("csp:restrict"),
    write=_at("readers.xcsp3:write"),
    disguise=_at("csp:disguise"),
    simplify=_at("csp:simplify"),
)

CATALOG = Catalog(
    problems=(_CNF, _CSP),
    readers=(
        Reader(
            "dimacs",
            (".cnf", ".dimacs"),
            "DIMACS CNF",
            _at("readers.dimacs:read"),
            (Option("ignore_header", bool, False, "read a DIMACS file whose counts differ from its header"),),
            single=True,
        ),
        Reader("xcsp3", (".xml", ".xcsp3"), "XCSP3 instances in extension", _at("readers.xcsp3:read"), single=True),
    ),
    families=(
        Family(
            "cnf-random",
            "uniform random k-SAT",
            _at("families:random_ksat"),
            (
                Option("variables", int, 8, "how many variables", least=1, most=50_000_000),
                Option("k", int, 3, "literals in each clause", least=1, most=1000),
                Option("clauses", int, None, "how many clauses", least=0),
                Option("ratio", float, None, "clauses for each variable (default: the threshold)", least=0, most=1e9),
            ),
        ),
        Family(
            "cnf-pigeon",
            "the pigeon-hole formula",
            _at("families:pigeonhole"),
            (
                Option("holes", int, 3, "how many holes", least=0),
                Option("pigeons", int, None, "how many pigeons (default: one more than the holes)", least=0),
            ),
        ),
    ),
)
