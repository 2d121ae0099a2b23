"""What this package offers."""

from reductions.catalog import Catalog, Encoding, Problem, Reader
from reductions.lazy import Lazy


def _at(target: str) -> Lazy:
    return Lazy(f"reductions.sets.{target}")


CATALOG = Catalog(
    problems=(
        Problem(
            "sets",
            "hereditarily finite sets with atoms and cardinalities",
            (
                Encoding(
                    "regions",
                    "membership bits for named elements, and counts by region for the others",
                    _at("regions.encoding:encode"),
                    _at("regions.encoding:decide"),
                ),
            ),
            check=_at("check:check"),
            show=_at("show:show"),
            parts=_at("writer:parts"),
            restrict=_at("model:restrict"),
            write=_at("writer:write"),
        ),
    ),
    readers=(Reader("sets", (".sets",), "set formulas", _at("reader:read")),),
)
