"""What this package offers."""

from reductions.catalog import Catalog, Encoding, Family, Option, Problem, Reader
from reductions.lazy import within

_at = within("reductions.sets")


CATALOG = Catalog(
    problems=(
        Problem(
            "sets",
            "hereditarily finite sets with atoms and cardinalities",
            (
                Encoding(
                    "regions",
                    "membership bits for named elements, and counts by region for the others",
                    _at("venn.encoding:encode"),
                    _at("venn.encoding:decide"),
                    labelled=False,
                    compares=True,
                ),
                Encoding(
                    "ilp",
                    "the integer system of Hibti, Legeard and Lombardi",
                    _at("ilp.encoding:encode"),
                    _at("ilp.encoding:decide"),
                    objection=_at("ilp.encoding:objection"),
                ),
            ),
            check=_at("check:check"),
            show=_at("show:show"),
            parts=_at("language.writer:parts"),
            restrict=_at("language.model:restrict"),
            write=_at("language.writer:write"),
            disguise=_at("language.variation:disguise"),
            simplify=_at("language.variation:simplify"),
        ),
    ),
    readers=(Reader("sets", (".sets",), "set formulas", _at("language.reader:read")),),
    families=(
        Family(
            "sets-random",
            "random relations between set terms",
            _at("families:random"),
            (
                Option("variables", int, 3, "how many variables", least=1, most=10**6),
                Option("atoms", int, 2, "how many atoms", least=0, most=10**6),
                Option("conjuncts", int, 4, "how many conjuncts", least=1),
                Option("depth", int, 1, "how deep terms are nested", least=0, most=20),
                Option(
                    "largest",
                    int,
                    3,
                    "the largest number that a size is compared with; 0 for no sizes",
                    least=0,
                    most=10**15,
                ),
            ),
        ),
        Family(
            "sets-pigeon",
            "more different subsets than a set has",
            _at("families:pigeon"),
            (
                Option("size", int, 3, "how many elements the set lists", least=1, most=1000),
                Option("subsets", int, None, "how many subsets; one too many by default", least=1, most=1001),
            ),
        ),
        Family(
            "sets-chain",
            "a chain of memberships",
            _at("families:chain"),
            (
                Option("length", int, 6, "how many variables", least=2, most=10**6),
                Option("closed", bool, False, "close the chain into a cycle"),
            ),
        ),
    ),
)
