"""What this package offers."""

from dataclasses import replace
from functools import partial

from reductions.catalog import (
    Catalog,
    Deferred,
    Encoding,
    Family,
    Make,
    Operations,
    Option,
    Problem,
    Procedure,
    Read,
    Reader,
)
from reductions.common.presolving import PRESOLVE

_CONSISTENCY = Option(
    "consistency", int, None, "add clauses so that unit propagation keeps arc (2), path (3) or N-consistency", least=2
)
_IGNORE_HEADER = Option("ignore_header", bool, False, "read a DIMACS file whose counts differ from its header")
_PRESOLVE = replace(PRESOLVE, compared=())  # It seldom applies, and would double the runs of `tamis diff`.
_PHNF_OPTIONS = (
    Option("max_domain", int, 20, "the most local models of a packet of clauses", least=1, most=100_000, compared=(4,)),
    Option("models", str, "minimal", "the kind of local models", ("minimal", "exclusive"), compared=("exclusive",)),
    Option("score", bool, True, "fill a packet with the clauses that add the fewest models", compared=(False,)),
    replace(_CONSISTENCY, compared=(2, 3)),
)


def _cnf_operations() -> Operations:
    from reductions.cnf import check
    from reductions.cnf import formula as cnf
    from reductions.cnf.readers import dimacs

    return check.check_cnf, check.show_cnf, cnf.parts, cnf.restrict, dimacs.write, cnf.disguise, cnf.simplify


def _csp_operations() -> Operations:
    from reductions.cnf import check, csp
    from reductions.cnf.readers import xcsp3

    return check.check_csp, check.show_csp, csp.parts, csp.restrict, xcsp3.write, csp.disguise, csp.simplify


def _direct() -> Procedure:
    from reductions.cnf.encodings import direct, solving

    return solving.procedure(direct.encode)._replace(decide=direct.decide)


def _tables() -> Procedure:
    from reductions.cnf.encodings import solving, tables

    return solving.procedure(tables.encode)


def _phnf() -> Procedure:
    from reductions.cnf.encodings import phnf, solving

    return solving.procedure(phnf.encode)


def _as_csp(name: str) -> Procedure:
    from reductions.cnf.encodings.classic import PROCEDURES

    return PROCEDURES[name]


def _classic(name: str, summary: str, *, labelled: bool = False) -> Encoding:
    return Encoding.deferred(name, summary, partial(_as_csp, name), _CONSISTENCY, labelled=labelled)


def _readers() -> tuple[Read, ...]:
    from reductions.cnf.readers import dimacs, xcsp3

    return dimacs.read, partial(dimacs.read, weighted=True), xcsp3.read


def _families() -> tuple[Make, ...]:
    from reductions.cnf import families

    return families.random_ksat, families.pigeonhole


CATALOG = Catalog(
    problems=(
        Problem.deferred(
            "cnf",
            "propositional formulas in conjunctive normal form",
            _cnf_operations,
            Encoding.deferred("direct", "the clauses as they are", _direct, _CONSISTENCY, _PRESOLVE),
            Encoding.deferred(
                "phnf",
                "a binary CSP of local models, in pigeon-hole normal form",
                _phnf,
                *_PHNF_OPTIONS,
                labelled=False,
            ),
            _classic("dual", "a variable for each clause, over its assignments"),
            _classic("hidden", "dual, linked through the formula's variables"),
            _classic("literal", "a variable for each clause, over its literals"),
            _classic("extended-literal", "literal, linked through the formula's variables"),
            _classic("non-binary", "a forbidden tuple for each clause", labelled=True),
        ),
        Problem.deferred(
            "csp",
            "finite-domain constraints in extension",
            _csp_operations,
            Encoding.deferred("phnf", "a clause for each domain and for each forbidden tuple", _tables, _CONSISTENCY),
        ),
    ),
    readers=(
        Reader("dimacs", (".cnf", ".dimacs"), "DIMACS CNF", Deferred(_readers, 0), (_IGNORE_HEADER,), single=True),
        Reader("wcnf", (".wcnf",), "weighted CNF, for MaxSAT", Deferred(_readers, 1), (_IGNORE_HEADER,), single=True),
        Reader("xcsp3", (".xml", ".xcsp3"), "XCSP3 instances in extension", Deferred(_readers, 2), single=True),
    ),
    families=(
        Family(
            "cnf-random",
            "uniform random k-SAT",
            Deferred(_families, 0),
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
            Deferred(_families, 1),
            (
                Option("holes", int, 3, "how many holes", least=0),
                Option("pigeons", int, None, "how many pigeons (default: one more than the holes)", least=0),
            ),
        ),
    ),
)
