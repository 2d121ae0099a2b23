"""What this package offers."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial
from typing import Any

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
from reductions.source import Source

CALCULUS = Option(
    "calculus",
    str,
    "allen",
    "allen, extended, point, cardinal, rectangle, block3, block4, rcc5, rcc8, or a GQR .spec file",
)
_READ_AS = replace(CALCULUS, default=None, help=f"{CALCULUS.help} (default: the file's own, or allen)")
_DATES = Option("dates", bool, False, "TimeML, RDF: let known dates constrain the network too")
_COLUMNS = Option("columns", str, None, "CSV: the columns of a file with no header, as in source,target,relation,-")
_RELATIONS = Option("relations", str, None, "CSV: what the file's own words mean, as in b=before,s=equals")
READING = (_READ_AS, _DATES, _COLUMNS, _RELATIONS)
_LAZY_RULES = Option("lazy_rules", bool, True, "regions: add a rule only once a solution breaks it", compared=(False,))
_GRAPH = Option("graph", str, "chordal", "lattice, support: the graph to encode", choices=("chordal", "complete"))


def _family(name: str, summary: str, make: Make, nodes: int, degree: float) -> Family:
    parameters = (
        replace(CALCULUS, swarm=("allen", "allen", "point", "cardinal", "rcc5", "rcc8")),
        Option("nodes", int, nodes, "how many nodes", least=1, most=1_000_000, swarm=(3, 5, 8, 12)),
        Option(
            "degree",
            float,
            degree,
            "the average number of constraints on a node",
            least=0,
            most=1_000_000,
            swarm=(2.0, 4.0, 8.0),
        ),
        Option(
            "density",
            float,
            None,
            "each relation's chance to be in a label (default: 0.3; 0.2 in H)",
            least=0,
            most=1,
            swarm=(None, 0.2, 0.5),
        ),
    )
    return Family(name, summary, make, parameters)


def _operations() -> Operations:
    from reductions.qualitative import check, model
    from reductions.qualitative.readers.writing import write

    return check.check, check.show, model.parts, model.restrict, write, model.disguise, model.simplify


def _observe() -> Callable[..., list[str]]:
    from reductions.qualitative.check import relations_of

    def observe(network: Any, model: Any, places: Sequence[int]) -> list[str]:
        return list(relations_of(network, model, [network.constraints[place][:2] for place in places]))

    return observe


def _endpoints() -> Procedure:
    from reductions.qualitative.encodings.endpoints import decide, encode, objection

    return Procedure(decide, encode, objection)


def _regions() -> Procedure:
    from reductions.qualitative.encodings.regions import decide, encode, objection

    return Procedure(decide, encode, objection)


def _support() -> Procedure:
    from reductions.qualitative.encodings.support import decide, encode, objection

    return Procedure(decide, encode, objection)


def _lattice(reduced: bool = False) -> Procedure:
    from reductions.qualitative.encodings.lattice_encoding import decide, encode, objection

    return Procedure(partial(decide, reduced=reduced), partial(encode, reduced=reduced), objection)


def _read_csp() -> Read:
    from reductions.qualitative.readers.csp import read

    return read


def _read_qualreas() -> Read:
    from reductions.qualitative.readers.qualreas import read

    return read


def _read_sparq() -> Read:
    from reductions.qualitative.readers.sparq import read

    return read


def _read_timeml() -> Read:
    from reductions.qualitative.readers.timeml import read

    return read


def _read_rows() -> Read:
    from reductions.qualitative.readers.rows import read

    return read


def _holds_rows(source: Source) -> bool:
    from reductions.qualitative.readers.table import has_header

    return has_header(source)


def _read_rdf() -> Read:
    from reductions.qualitative.readers.rdf import read

    return read


def _model_a() -> Make:
    from reductions.qualitative.families import model_a

    return model_a


def _model_h() -> Make:
    from reductions.qualitative.families import model_h

    return model_h


def _planted() -> Make:
    from reductions.qualitative.families import planted

    return planted


CATALOG = Catalog(
    problems=(
        Problem.deferred(
            "qualitative",
            "networks of qualitative constraints on time and space",
            _operations,
            Encoding.deferred(
                "endpoints",
                "prime clauses over the order of coordinates",
                _endpoints,
                PRESOLVE,
                compares=True,
                modular=True,
            ),
            Encoding.deferred(
                "regions",
                "Horn rules over parthood, overlap and contact",
                _regions,
                PRESOLVE,
                _LAZY_RULES,
                labelled=False,
                modular=True,
            ),
            Encoding.deferred(
                "support", "the composition table as clauses", _support, PRESOLVE, _GRAPH, labelled=False
            ),
            Encoding.deferred("lattice", "Condotta and Le Berre's Sat_I", _lattice, _GRAPH, labelled=False),
            Encoding.deferred(
                "lattice-reduced", "their Sat'_I, with fewer clauses", partial(_lattice, True), _GRAPH, labelled=False
            ),
            observe=Deferred(_observe),
        ),
    ),
    readers=(
        Reader("csp", (".csp",), "GQR networks", Deferred(_read_csp), (_READ_AS,)),
        Reader("qualreas", (".json",), "a qualreas network", Deferred(_read_qualreas), (_READ_AS,), single=True),
        Reader("sparq", (".sparq",), "SparQ networks", Deferred(_read_sparq), (_READ_AS,)),
        Reader("timeml", (".tml",), "the TLINKs of a TimeML document", Deferred(_read_timeml), (_DATES,), single=True),
        Reader(
            "csv",
            (".csv", ".tsv"),
            "networks as rows",
            Deferred(_read_rows),
            (_READ_AS, _COLUMNS, _RELATIONS),
            fits=_holds_rows,
        ),
        Reader("rdf", (".ttl", ".nt", ".rdf", ".owl"), "OWL-Time and GeoSPARQL", Deferred(_read_rdf), (_DATES,)),
    ),
    families=(
        _family("network-a", "Nebel's model A: random labels on random pairs", Deferred(_model_a), 5, 3.0),
        _family("network-h", "Nebel's model H: model A with hard labels only", Deferred(_model_h), 6, 5.0),
        _family("network-planted", "a random network around a hidden solution", Deferred(_planted), 6, 3.0),
    ),
)
