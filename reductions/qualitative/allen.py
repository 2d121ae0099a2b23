"""Allen's thirteen relations between intervals. A label is a bit set of them."""

RELATIONS = ("<", "m", "o", "fi", "di", "s", "=", "si", "d", "f", "oi", "mi", ">")
ANY = (1 << len(RELATIONS)) - 1

_SPELLINGS = {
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
_BY_NAME = {name: place for place, base in enumerate(RELATIONS) for name in (base, *_SPELLINGS[base].split())}


def relation(name: str) -> int | None:
    """The place of a relation in `RELATIONS`, from any of its usual spellings."""
    return _BY_NAME.get(name.lower().replace("-", "").replace("_", ""))


def names(label: int) -> list[str]:
    return [name for place, name in enumerate(RELATIONS) if label >> place & 1]


def converse(label: int) -> int:
    """`RELATIONS` is ordered so that a relation's converse is its mirror image."""
    return int(f"{label:013b}"[::-1], 2)
