"""The calculi by name, with the spellings that GQR, SparQ, qualreas and the literature use."""

import re
from functools import cache
from itertools import product

from reductions.errors import UsageError, quoted
from reductions.qualitative.calculi import spec
from reductions.qualitative.calculi.calculus import BuiltIn, Calculus
from reductions.qualitative.calculi.geometry import Geometric
from reductions.qualitative.calculi.topology import INSIDE, OVERLAPS, PART, TOUCHES, Topological

NAMES = ("allen", "point", "cardinal", "rectangle", "block3", "block4", "rcc5", "rcc8")
_ALIASES = {
    "interval": "allen",
    "ia": "allen",
    "block1": "allen",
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
    "<": "b p before precedes",
    "m": "meets",
    "o": "overlaps",
    "fi": "finishedby endedby",
    "di": "contains includes",
    "s": "starts begins",
    "=": "eq e equal equals",
    "si": "startedby begunby",
    "d": "during",
    "f": "finishes ends",
    "oi": "overlappedby",
    "mi": "metby",
    ">": "bi pi a after precededby",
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
_RCC8 = {"DC": "", "EC": "", "PO": "", "TPP": "", "NTPP": "", "TPPI": "tpp1", "NTPPI": "ntpp1", "EQ": "="}


class Blocks(Geometric):
    """Boxes. A relation names one of Allen's for each axis, as in `o_d`."""

    def __init__(self, name: str, axes: int) -> None:
        on_axis = ["b", "m", "o", "fi", "di", "s", "eq", "si", "d", "f", "oi", "mi", "bi"]
        super().__init__(name, dict.fromkeys(map("_".join, product(on_axis, repeat=axes)), ""), axes, 2)

    def label(self, spelling: str) -> int | None:
        words, place = re.split("[_:]", spelling), 0
        for word in words:
            on_axis = _built_in("allen").label(word)
            if on_axis is None:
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
        case "point":
            return Geometric(name, _POINT, 1, 1)
        case "cardinal":
            return Geometric(name, _CARDINAL, 2, 1)
        case "rcc5":
            return Topological(name, _RCC5, (OVERLAPS, PART))
        case "rcc8":
            return Topological(name, _RCC8, (TOUCHES, OVERLAPS, PART, INSIDE))
    return Blocks(name, 2 if name == "rectangle" else int(name[-1]))
