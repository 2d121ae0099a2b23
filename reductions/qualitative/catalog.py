"""What this package offers."""

from reductions.catalog import Catalog, Encoding, Family, Option, Problem, Reader
from reductions.lazy import within
from reductions.common.presolving import PRESOLVE

CALCULUS = Option(
    "calculus", str, "allen", "allen, point, cardinal, rectangle, block3, block4, rcc5, rcc8, or a GQR .spec file"
)
_LAZY_RULES = Option("lazy_rules", bool, True, "regions: add a rule only once a solution breaks it", compared=(False,))
_GRAPH = Option("graph", str, "chordal", "lattice, support: the graph to encode", choices=("chordal", "complete"))

_at = within("reductions.qualitative")


def _encoding(name: str, summary: str, module: str, *options: Option, variant: str = "") -> Encoding:
    encode, decide = _at(f"{module}:encode{variant}"), _at(f"{module}:decide{variant}")
    objection, endpoints = _at(f"{module}:objection"), module == "endpoints"
    return Encoding(name, summary, encode, decide, options, objection, labelled=endpoints, compares=endpoints)


def _family(name: str, summary: str, make: str, nodes: int, degree: float) -> Family:
    parameters = (
        CALCULUS,
        Option("nodes", int, nodes, "how many nodes", least=1, most=1_000_000),
        Option("degree", float, degree, "the average number of constraints on a node", least=0, most=1_000_000),
        Option(
            "density", float, None, "each relation's chance to be in a label (default: 0.3; 0.2 in H)", least=0, most=1
        ),
    )
    return Family(name, summary, _at(f"families:{make}"), parameters)


CATALOG = Catalog(
    problems=(
        Problem(
            "qualitative",
            "networks of qualitative constraints on time and space",
            (
                _encoding("endpoints", "prime clauses over the order of coordinates", "endpoints", PRESOLVE),
                _encoding("regions", "Horn rules over parthood, overlap and contact", "regions", PRESOLVE, _LAZY_RULES),
                _encoding("support", "the composition table as clauses", "support", _GRAPH),
                _encoding("lattice", "Condotta and Le Berre's Sat_I", "lattice_encoding", _GRAPH),
                _encoding(
                    "lattice-reduced",
                    "their Sat'_I, with fewer clauses",
                    "lattice_encoding",
                    _GRAPH,
                    variant="_reduced",
                ),
            ),
            check=_at("check:check"),
            show=_at("check:show"),
            parts=_at("model:parts"),
            restrict=_at("model:restrict"),
            write=_at("readers.csp:write"),
            disguise=_at("model:disguise"),
            simplify=_at("model:simplify"),
        ),
    ),
    readers=(
        Reader("csp", (".csp",), "GQR networks", _at("readers.csp:read"), (CALCULUS,)),
        Reader("qualreas", (".json",), "a qualreas network", _at("readers.qualreas:read"), (CALCULUS,), single=True),
        Reader("sparq", (".sparq",), "SparQ networks", _at("readers.sparq:read"), (CALCULUS,)),
        Reader("timeml", (".tml",), "the TLINKs of a TimeML document", _at("readers.timeml:read"), single=True),
    ),
    families=(
        _family("network-a", "Nebel's model A: random labels on random pairs", "model_a", 5, 3.0),
        _family("network-h", "Nebel's model H: model A with hard labels only", "model_h", 6, 5.0),
        _family("network-planted", "a random network around a hidden solution", "planted", 6, 3.0),
    ),
)
