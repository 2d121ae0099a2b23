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
from reductions.common.features import features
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

    return solving.procedure(direct.encode)


def _constraints() -> Procedure:
    from reductions.cnf.encodings import constraints, solving

    return solving.procedure(constraints.encode)


def _phnf() -> Procedure:
    from reductions.cnf.encodings import phnf, solving

    return solving.procedure(phnf.encode)


def _as_csp(name: str) -> Procedure:
    from reductions.cnf.encodings.classic import PROCEDURES

    return PROCEDURES[name]


def _classic(name: str, summary: str, *, labelled: bool = False) -> Encoding:
    return Encoding.deferred(name, summary, partial(_as_csp, name), _CONSISTENCY, labelled=labelled, modular=labelled)


def _readers() -> tuple[Read, ...]:
    from reductions.cnf.readers import dimacs, xcsp3

    return dimacs.read, partial(dimacs.read, weighted=True), xcsp3.read


def _families() -> tuple[Make, ...]:
    from reductions.cnf import families

    return families.random_ksat, families.pigeonhole, families.circuit, families.random_csp


CATALOG = Catalog(
    problems=(
        Problem.deferred(
            "cnf",
            "propositional formulas in conjunctive normal form",
            _cnf_operations,
            Encoding.deferred("direct", "the clauses as they are", _direct, _CONSISTENCY, _PRESOLVE, modular=True),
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
            "finite-domain constraints",
            _csp_operations,
            Encoding.deferred(
                "phnf", "a Boolean for each value, with clauses and sums", _constraints, _CONSISTENCY, modular=True
            ),
        ),
    ),
    readers=(
        Reader("dimacs", (".cnf", ".dimacs"), "DIMACS CNF", Deferred(_readers, 0), (_IGNORE_HEADER,), single=True),
        Reader("wcnf", (".wcnf",), "weighted CNF, for MaxSAT", Deferred(_readers, 1), (_IGNORE_HEADER,), single=True),
        Reader("xcsp3", (".xml", ".xcsp3"), "XCSP3 instances", Deferred(_readers, 2), single=True),
    ),
    families=(
        Family(
            "cnf-random",
            "uniform random k-SAT",
            Deferred(_families, 0),
            (
                Option("variables", int, 8, "how many variables", least=1, most=50_000_000, swarm=(3, 5, 8, 12, 20)),
                Option("k", int, 3, "literals in each clause", least=1, most=1000, swarm=(2, 3, 3, 4)),
                Option("clauses", int, None, "how many clauses", least=0),
                Option("ratio", float, None, "clauses for each variable (default: the threshold)", least=0, most=1e9),
                Option("irregular", bool, False, "vary lengths, and repeat variables", added=True, swarm=(False, True)),
            ),
        ),
        Family(
            "cnf-circuit",
            "random gates in Tseitin's encoding",
            Deferred(_families, 2),
            (
                Option("inputs", int, 4, "how many inputs", least=1, most=10**6, swarm=(2, 4, 8, 16)),
                Option("gates", int, 6, "how many gates", least=0, swarm=(3, 6, 20, 60)),
                Option("clauses", int, 8, "how many clauses constrain them", least=0, swarm=(2, 8, 20, 40)),
                *features(xor="XOR gates", ite="multiplexers", copies="gates that copy or negate a wire"),
            ),
        ),
        Family(
            "csp-random",
            "random tables over small domains",
            Deferred(_families, 3),
            (
                Option("variables", int, 4, "how many variables", least=1, swarm=(1, 2, 4, 8)),
                Option("values", int, 3, "the size of the largest domain", least=1, most=10**6, swarm=(1, 2, 3, 5)),
                Option("fewest", int, 1, "the size of the smallest domain", least=0, swarm=(0, 1, 1, 2, 2)),
                Option("tables", int, 4, "how many constraints", least=0, swarm=(1, 4, 8)),
                Option("arity", int, 2, "the most variables in a table", least=1, most=20, swarm=(1, 2, 2, 3)),
                Option(
                    "tightness", float, 0.3, "the share of tuples to forbid", least=0, most=1, swarm=(0.1, 0.3, 0.6)
                ),
                *features(supports="tables of allowed tuples", wildcards="* in tuples"),
            ),
        ),
        Family(
            "cnf-pigeon",
            "the pigeon-hole formula",
            Deferred(_families, 1),
            (
                Option("holes", int, 3, "how many holes", least=0, swarm=(0, 1, 2, 3, 4)),
                Option("pigeons", int, None, "how many pigeons (default: one more than the holes)", least=0),
            ),
        ),
    ),
)
