"""A user's calculus in GQR's format: a `.spec` file that names a `.comp` and a `.conv` file."""

import os
import re
from collections import Counter
from collections.abc import Iterator, Sequence

import numpy as np

from reductions.errors import InputError, quoted
from reductions.ir import Flags
from reductions.qualitative.calculi.calculus import MAX_TABULATED, Calculus
from reductions.source import Source

_NAME = r"([^\s:(),#]+)"
_CONVERSE = re.compile(rf"{_NAME}\s*::\s*(?:\(\s*)?{_NAME}(?:\s*\))?")
_COMPOSITION = re.compile(rf"{_NAME}\s*:\s*{_NAME}\s*::\s*\(([^()]*)\)")


class Tabled(Calculus):
    """A calculus of which only the tables are known. Letter case matters only where it tells relations apart."""

    def __init__(self, name: str, relations: Sequence[str], converses: Sequence[int], identity: int, table: Flags):
        super().__init__(name, relations, converses, identity)
        self._table = table
        alike = Counter(relation.lower() for relation in relations)
        self._folded = {word.lower(): place for word, place in self.places.items() if alike[word.lower()] == 1}

    def label(self, spelling: str) -> int | None:
        place = self.places.get(spelling, self._folded.get(spelling.lower()))
        return None if place is None else 1 << place

    def derive_composition(self) -> Flags:
        return self._table


def load(path: str) -> Tabled:
    settings = {}
    for _, line in _lines(path):
        key, *value = line.split(None, 1)
        settings[key.lower()] = "".join(value)
    for key in ("comp_table_file", "converse_file", "identity"):
        if not settings.get(key):
            raise InputError(f"has no line that gives its {key}", file=path)
    converse = _converses(_beside(path, settings["converse_file"]))
    places = {name: place for place, name in enumerate(converse)}
    if settings.get("calculus_size", str(len(places))) != str(len(places)):
        size = quoted(settings["calculus_size"])
        raise InputError(f"calculus_size is {size}, but the converse file has {len(places)} relations", file=path)
    identity = _place(places, settings["identity"], None, path)
    table = _composition(_beside(path, settings["comp_table_file"]), places)
    return Tabled(path, list(places), [places[name] for name in converse.values()], identity, table)


def _converses(path: str) -> dict[str, str]:
    converse: dict[str, str] = {}
    for number, line in _lines(path):
        found = _CONVERSE.fullmatch(line)
        if found is None:
            raise InputError(f"expected a converse such as '< :: >', found {quoted(line)}", number, path)
        for one, other in ((found[1], found[2]), (found[2], found[1])):
            if converse.setdefault(one, other) != other:
                raise InputError(f"the relation {quoted(one)} has two converses", number, path)
        if len(converse) > MAX_TABULATED:
            raise InputError(f"a calculus may have at most {MAX_TABULATED} base relations", number, path)
    return converse


def _composition(path: str, places: dict[str, int]) -> Flags:
    table = np.zeros([len(places)] * 3, bool)
    given = np.zeros(table.shape[:2], bool)
    for number, line in _lines(path):
        found = _COMPOSITION.fullmatch(line)
        if found is None:
            raise InputError(f"expected an entry such as '< : = :: ( < )', found {quoted(line)}", number, path)
        words = [found[1], found[2], *found[3].replace(",", " ").split()]
        first, second, *results = (_place(places, word, number, path) for word in words)
        if given[first, second] and set(np.flatnonzero(table[first, second])) != set(results):
            raise InputError(f"{quoted(found[1])} : {quoted(found[2])} has two different entries", number, path)
        table[first, second, results] = given[first, second] = True
    if not given.all():
        one, other = (list(places)[place] for place in np.argwhere(~given)[0])
        raise InputError(f"has no entry for {quoted(one)} : {quoted(other)}", file=path)
    return table


def _place(places: dict[str, int], name: str, line: int | None, path: str) -> int:
    if name not in places:
        raise InputError(f"the relation {quoted(name)} is not in the converse file", line, path)
    return places[name]


def _beside(spec: str, name: str) -> str:
    """GQR's paths start at the folder of the `.spec` file. Tables that were moved next to it are found too."""
    folder, name = os.path.dirname(spec), name.replace("\\", "/")
    stated, moved = os.path.join(folder, name), os.path.join(folder, os.path.basename(name))
    return moved if os.path.exists(moved) and not os.path.exists(stated) else stated


def _lines(path: str) -> Iterator[tuple[int, str]]:
    try:
        text = Source(path).text()
    except InputError as error:
        error.file = path
        raise
    for number, line in enumerate(text.split("\n"), 1):
        if content := line.partition("#")[0].strip():
            yield number, content
