"""What this package offers."""

from reductions.catalog import Catalog, Encoding, Family, Option, Problem, Reader
from reductions.lazy import within

_at = within("reductions.smtlib")


def _problem(name: str, summary: str, *encodings: Encoding) -> Problem:
    return Problem(
        name,
        summary,
        encodings,
        check=_at("check:check"),
        show=_at("show:show"),
        parts=_at("model:parts"),
        restrict=_at("model:restrict"),
        write=_at("writer:write"),
        disguise=_at("variation:disguise"),
        simplify=_at("variation:simplify"),
    )


_ATOMS = Option("atoms", int, 6, "how many atomic formulas", least=1, most=200)

CATALOG = Catalog(
    problems=(
        _problem(
            "datatypes",
            "SMT-LIB formulas over datatypes and codatatypes, with quantifiers",
            Encoding("rewrite", "as for trees", decide=_at("translate.procedure:rewrite"), uses_backend=False),
            Encoding(
                "equalities",
                "as for trees",
                _at("translate.procedure:encode"),
                _at("translate.procedure:equalities"),
                labelled=False,
                compares=True,
            ),
        ),
        _problem(
            "finite-sets",
            "SMT-LIB formulas over cvc5's finite sets",
            Encoding(
                "regions", "as for sets", _at("translate.to_sets:encode"), _at("translate.to_sets:decide"), labelled=False, compares=True
            ),
        ),
    ),
    readers=(Reader("smt2", (".smt2",), "SMT-LIB scripts over datatypes or finite sets", _at("parser.script:read")),),
    families=(
        Family(
            "smt2-datatypes",
            "SMT-LIB formulas over a random closed signature",
            _at("families:datatypes"),
            (
                Option("alternations", int, 0, "quantifier alternations; 0 gives no quantifier", least=0, most=50),
                _ATOMS,
                Option("codata", bool, False, "make the recursive sorts codatatypes"),
            ),
        ),
        Family("smt2-sets", "SMT-LIB formulas over sets with sizes", _at("families:finite_sets"), (_ATOMS,)),
    ),
)
