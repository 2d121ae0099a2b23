"""What this package offers."""

from collections.abc import Callable
from dataclasses import replace

from reductions.catalog import (
    Catalog,
    Deferred,
    Encoding,
    Family,
    Make,
    Operations,
    Problem,
    Procedure,
    Read,
    Reader,
)
from reductions.common.presolving import PRESOLVE
from reductions.smtlib.parameters import DATATYPES, LINEAR, SETS


def _operations() -> Operations:
    from reductions.smtlib import check, model, show, variation, writer

    return check.check, show.show, model.parts, model.restrict, writer.write, variation.disguise, variation.simplify


def _eager() -> Procedure:
    from reductions.smtlib.eager.procedure import decide, encode, objection

    return Procedure(decide, encode, objection)


def _eager_cores() -> Callable[..., object]:
    from reductions.smtlib.eager.procedure import for_cores

    return for_cores


def _rewrite() -> Procedure:
    from reductions.smtlib.translate.procedure import rewrite

    return Procedure(rewrite)


def _equalities() -> Procedure:
    from reductions.smtlib.translate.procedure import encode, equalities

    return Procedure(equalities, encode)


def _venn() -> Procedure:
    from reductions.smtlib.translate.to_sets import decide, encode

    return Procedure(decide, encode)


def _venn_cores() -> Callable[..., object]:
    from reductions.smtlib.translate.to_sets import for_cores

    return for_cores


def _read_script() -> Read:
    from reductions.smtlib.parser.script import read

    return read


def _families() -> tuple[Make, ...]:
    from reductions.smtlib.families import datatypes, finite_sets, linear

    return datatypes, finite_sets, linear


_EAGER = Encoding.deferred(
    "eager", "with no quantifier: finite domains, unfolded on demand", _eager, PRESOLVE, labelled=False
)
_REGIONS = Encoding.deferred("regions", "as for sets", _venn, labelled=False, compares=True)
CATALOG = Catalog(
    problems=(
        Problem.deferred(
            "datatypes",
            "SMT-LIB formulas over datatypes and codatatypes, with quantifiers",
            _operations,
            replace(_EAGER, for_cores=Deferred(_eager_cores)),
            Encoding.deferred("rewrite", "as for trees", _rewrite, uses_backend=False),
            Encoding.deferred("equalities", "as for trees", _equalities, labelled=False, compares=True),
        ),
        Problem.deferred(
            "finite-sets",
            "SMT-LIB formulas over cvc5's finite sets",
            _operations,
            replace(_REGIONS, for_cores=Deferred(_venn_cores)),
        ),
    ),
    readers=(Reader("smt2", (".smt2",), "SMT-LIB scripts over datatypes or finite sets", Deferred(_read_script)),),
    families=(
        Family("smt2-datatypes", "SMT-LIB formulas over a random closed signature", Deferred(_families, 0), DATATYPES),
        Family("smt2-sets", "SMT-LIB formulas over sets with sizes", Deferred(_families, 1), SETS),
        Family("smt2-linear", "linear constraints on bounded integers", Deferred(_families, 2), LINEAR),
    ),
)
