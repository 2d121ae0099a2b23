"""What this package offers."""

from reductions.catalog import Catalog, Encoding, Family, Option, Problem, Reader
from reductions.lazy import within

_at = within("reductions.trees")


CATALOG = Catalog(
    problems=(
        Problem(
            "trees",
            "first-order formulas over finite or infinite trees",
            (
                Encoding(
                    "rewrite",
                    "rewriting to a solved form, with no backend",
                    None,
                    _at("rewrite:decide"),
                    uses_backend=False,
                ),
                Encoding(
                    "equalities",
                    "the existential part as equalities between subterms",
                    _at("equalities.encoding:encode"),
                    compares=True,
                ),
            ),
            check=_at("check.witness:check"),
            show=_at("language.query:show"),
            parts=_at("language.query:parts"),
            restrict=_at("language.query:restrict"),
            write=_at("language.writer:write"),
            disguise=_at("language.variation:disguise"),
            simplify=_at("language.variation:simplify"),
        ),
    ),
    readers=(Reader("tree", (".tree",), "tree formulas, also in the notation of Dao's thesis", _at("language.reader:read")),),
    families=(
        Family(
            "tree-random",
            "random first-order formulas over trees",
            _at("families:random_query"),
            (
                Option("atoms", int, 8, "how many atoms a formula has, besides guards", least=1, most=100_000),
                Option("free", int, 2, "how many free variables it may have", least=0, most=1000),
                Option("nesting", int, 3, "how deep quantifiers may nest", least=0, most=1000),
                Option(
                    "theory",
                    str,
                    "any",
                    "finite trees, finite or infinite ones, those with the predicate finite, or any of the three",
                    choices=("finite", "infinite", "extended", "any"),
                ),
            ),
        ),
        Family(
            "tree-game",
            "the winning positions of one of Dao's three games",
            _at("families:game"),
            (
                Option("game", int, 1, "which game", choices=(1, 2, 3)),
                Option("moves", int, 2, "in how many moves the first player must win", least=0, most=100_000),
            ),
        ),
        Family(
            "tree-huge",
            "a short formula whose one solution has a tower of twos as its size",
            _at("families:huge"),
            (Option("height", int, 1, "the height of the tower", least=0, most=100_000),),
        ),
    ),
)
