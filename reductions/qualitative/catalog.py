"""What this package offers."""

from reductions.catalog import Catalog, Encoding, Problem, Reader
from reductions.lazy import Lazy


def _at(target: str) -> Lazy:
    return Lazy(f"reductions.qualitative.{target}")


CATALOG = Catalog(
    problems=(
        Problem(
            "qualitative",
            "networks of qualitative constraints on time and space",
            (Encoding("endpoints", "prime clauses over the order of endpoints", _at("endpoints:encode")),),
            check=_at("check:check"),
            show=_at("check:show"),
            parts=_at("model:parts"),
            restrict=_at("model:restrict"),
            write=_at("csp:write"),
        ),
    ),
    readers=(Reader("csp", (".csp",), "GQR networks", _at("csp:read")),),
)
