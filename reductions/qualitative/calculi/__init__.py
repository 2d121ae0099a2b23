"""The calculi by name, with the spellings of GQR, SparQ, qualreas, TimeML, OWL-Time, GeoSPARQL and the literature."""

import re
from functools import cache
from itertools import product

from reductions.errors import UsageError, quoted
from reductions.qualitative.calculi import spec
from reductions.qualitative.calculi.calculus import BuiltIn, Calculus
from reductions.qualitative.calculi.geometry import Geometric
from reductions.qualitative.calculi.instants import Extended
from reductions.qualitative.calculi.topology import INSIDE, OVERLAPS, PART, TOUCHES, Topological

NAMES = ("allen", "point", "cardinal", "rectangle", "block3", "block4", "rcc5", "rcc8", "extended")
_ALIASES = {
    "interval": "allen",
    "ia": "allen",
    "block1": "allen",
    "extendedinterval": "extended",
    "pc": "point",
    "pa": "point",
    "cd": "cardinal",
    "cardir": "cardinal",
    "cardinaldirections": "cardinal",
    "block": "rectangle",
    "block2": "rectangle",
    "blockalgebra": "rectangle",
}

_POINT = {
    "<": "b lt before lessthan <= != <>",
    "=": "eq e equal equals <= >=",
    ">": "bi a gt after greaterthan >= != <>",
}
_ALLEN = {
    relation: f"{names} vague"
    for relation, names in {
        "<": "b p before precedes intervalbefore intervaldisjoint",
        "m": "meets ibefore intervalmeets",
        "o": "overlaps intervaloverlaps",
        "fi": "finishedby endedby intervalfinishedby",
        "di": "contains includes intervalcontains",
        "s": "starts begins intervalstarts intervalin",
        "=": "eq e equal equals simultaneous identity intervalequals",
        "si": "startedby begunby intervalstartedby",
        "d": "during isincluded intervalduring intervalin",
        "f": "finishes ends intervalfinishes intervalin",
        "oi": "overlappedby intervaloverlappedby",
        "mi": "metby iafter intervalmetby",
        ">": "bi pi a after precededby intervalafter intervaldisjoint",
    }.items()
}
_CARDINAL = {
    "SW": "southwest",
    "W": "west",
    "NW": "northwest",
    "S": "south",
    "EQ": "= equal equals",
    "N": "north",
    "SE": "southeast",
    "E": "east",
    "NE": "northeast",
}
_RCC5 = {"DR": "dc", "PO": "", "PP": "", "PPI": "ppc pp1", "EQ": "="}
_RCC8 = {
    relation: f"rcc8{relation.lower()} {names}"
    for relation, names in {
        "DC": "",
        "EC": "",
        "PO": "",
        "TPP": "",
        "NTPP": "",
        "TPPI": "tpp1",
        "NTPPI": "ntpp1",
        "EQ": "=",
    }.items()
}


class Blocks(Geometric):
    """Boxes. A relation names one of Allen's for each axis, as in `o_d`."""

    def __init__(self, name: str, axes: int) -> None:
        on_axis = ["b", "m", "o", "fi", "di", "s", "eq", "si", "d", "f", "oi", "mi", "bi"]
        super().__init__(name, dict.fromkeys(map("_".join, product(on_axis, repeat=axes)), ""), axes, 2)

    def label(self, spelling: str) -> int | None:
        words, place = re.split("[_:]", spelling), 0
        for word in words:
            on_axis = _built_in("allen").label(word)
            if on_axis is None or on_axis.bit_count() > 1:
                return None
            place = place * len(_ALLEN) + on_axis.bit_length() - 1
        return 1 << place if len(words) == self.axes else None


def named(name: str) -> Calculus:
    """A built-in calculus, or the one that a `.spec` file describes."""
    if name.lower().endswith(".spec"):
        return spec.load(name)
    plain = re.sub("[-_ ]", "", name.lower())
    plain = _ALIASES.get(plain, plain)
    if plain not in NAMES:
        raise UsageError(f"there is no calculus {quoted(name)}; choose from {', '.join(NAMES)}, or give a .spec file")
    return _built_in(plain)


@cache
def _built_in(name: str) -> BuiltIn:
    match name:
        case "allen":
            return Geometric(name, _ALLEN, 1, 2)
        case "extended":
            return Extended(name, _ALLEN)
        case "point":
            return Geometric(name, _POINT, 1, 1)
        case "cardinal":
            return Geometric(name, _CARDINAL, 2, 1)
        case "rcc5":
            return Topological(name, _RCC5, (OVERLAPS, PART))
        case "rcc8":
            return Topological(name, _RCC8, (TOUCHES, OVERLAPS, PART, INSIDE))
    return Blocks(name, 2 if name == "rectangle" else int(name[-1]))
