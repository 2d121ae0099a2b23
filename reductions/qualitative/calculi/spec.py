"""A user's calculus in GQR's format: a `.spec` file that names a `.comp` and a `.conv` file."""

import os
import re
from collections import Counter
from collections.abc import Iterator, Sequence

import numpy as np

from reductions.errors import InputError, quoted
from reductions.ir import Flags, Ints
from reductions.qualitative.calculi.calculus import MAX_TABULATED, Calculus
from reductions.source import Source, normal

_NAME = r"([^\s:(),#]+)"
_CONVERSE = re.compile(rf"{_NAME}\s*::\s*(?:\(\s*)?{_NAME}(?:\s*\))?")
_COMPOSITION = re.compile(rf"{_NAME}\s*:\s*{_NAME}\s*::\s*\(([^()]*)\)")
MAX_WARNINGS = 5


class Tabled(Calculus):
    """A calculus of which only the tables are known. Letter case matters only where it tells relations apart."""

    def __init__(self, name: str, relations: Sequence[str], converses: Sequence[int], identity: int, table: Flags):
        super().__init__(name, relations, converses, identity)
        self._table = table
        alike = Counter(relation.lower() for relation in relations)
        self._folded = {word.lower(): place for word, place in self.places.items() if alike[word.lower()] == 1}

    def label(self, spelling: str) -> int | None:
        spelling = normal(spelling)
        place = self.places.get(spelling, self._folded.get(spelling.lower()))
        return None if place is None else 1 << place

    def derive_composition(self) -> Flags:
        return self._table


def load(path: str) -> Tabled:
    settings = {}
    for _, line in _lines(path, exact=True):  # A path must keep its spelling.
        key, *value = line.split(None, 1)
        settings[normal(key).lower()] = "".join(value)
    for key in ("comp_table_file", "converse_file", "identity"):
        if not settings.get(key):
            raise InputError(f"has no line that gives its {key}", file=path)
    converse = _converses(_beside(path, settings["converse_file"]))
    places = {name: place for place, name in enumerate(converse)}
    if settings.get("calculus_size", str(len(places))) != str(len(places)):
        size = quoted(settings["calculus_size"])
        raise InputError(f"calculus_size is {size}, but the converse file has {len(places)} relations", file=path)
    identity = _place(places, normal(settings["identity"]), None, path)
    table_path = _beside(path, settings["comp_table_file"])
    table, lines = _composition(table_path, places)
    calculus = Tabled(path, list(places), [places[name] for name in converse.values()], identity, table)
    calculus.warnings = tuple(_warnings(calculus, table_path, lines))
    return calculus


def _warnings(calculus: Tabled, path: str, lines: Ints) -> Iterator[str]:
    """The entries that break a law of relation algebras. Associativity is not asked for: weak composition may lack it.

    The converse law and the cycle law say that a triangle is possible in all six orders of its nodes, or in none. So
    the six entries vote, and those that lose are named.
    """
    table, names, same, turn = calculus.composition, calculus.relations, calculus.identity, list(calculus.converses)
    if turn[same] != same:
        yield f"{calculus.name}: the identity {quoted(names[same])} is not its own converse, as the converse law asks"
    twice = table.astype(np.int8) + table[turn][:, turn][:, :, turn].transpose(1, 0, 2)
    lawful = twice + twice[turn].transpose(0, 2, 1) + twice[:, turn].transpose(2, 1, 0) >= 3
    lawful[same] = lawful[:, same] = np.eye(calculus.size, dtype=bool)
    wrong = np.argwhere((table != lawful).any(axis=2)).tolist()
    wrong.sort(key=lambda entry: (same not in entry, lines[entry[0], entry[1]]))
    for a, b in wrong[:MAX_WARNINGS]:
        c = int((table[a, b] != lawful[a, b]).argmax())
        others = {(turn[b], turn[a], turn[c]): "converse", (turn[a], c, b): "cycle", (c, turn[b], a): "cycle"}
        laws = [
            f"the {law} law of composition, given {names[x]} : {names[y]}"
            for (x, y, z), law in others.items()
            if (x, y) != (a, b) and table[x, y, z] != table[a, b, c]
        ]
        law = "the identity law" if same in (a, b) else laws[0] if laws else "the converse law"
        fault = "lacks" if lawful[a, b, c] else "has"
        yield f"{path}:{lines[a, b]}: the entry {names[a]} : {names[b]} {fault} {names[c]}, which breaks {law}"
    if len(wrong) > MAX_WARNINGS:
        yield f"{path}: {len(wrong) - MAX_WARNINGS:,} more entries break the identity, converse or cycle law"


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


def _composition(path: str, places: dict[str, int]) -> tuple[Flags, Ints]:
    """The table, and the line of each entry."""
    table = np.zeros([len(places)] * 3, bool)
    given = np.zeros(table.shape[:2], np.int64)
    for number, line in _lines(path):
        found = _COMPOSITION.fullmatch(line)
        if found is None:
            raise InputError(f"expected an entry such as '< : = :: ( < )', found {quoted(line)}", number, path)
        words = [found[1], found[2], *found[3].replace(",", " ").split()]
        first, second, *results = (_place(places, word, number, path) for word in words)
        if given[first, second] and set(np.flatnonzero(table[first, second])) != set(results):
            raise InputError(f"{quoted(found[1])} : {quoted(found[2])} has two different entries", number, path)
        table[first, second, results], given[first, second] = True, number
    if not given.all():
        one, other = (list(places)[place] for place in np.argwhere(given == 0)[0])
        raise InputError(f"has no entry for {quoted(one)} : {quoted(other)}", file=path)
    return table, given


def _place(places: dict[str, int], name: str, line: int | None, path: str) -> int:
    if name not in places:
        raise InputError(f"the relation {quoted(name)} is not in the converse file", line, path)
    return places[name]


def _beside(spec: str, name: str) -> str:
    """GQR's paths start at the folder of the `.spec` file. Tables that were moved next to it are found too."""
    folder, name = os.path.dirname(spec), name.replace("\\", "/")
    paths = [os.path.join(folder, part) for whole in (name, normal(name)) for part in (whole, os.path.basename(whole))]
    return next(filter(os.path.exists, paths), paths[0])


def _lines(path: str, *, exact: bool = False) -> Iterator[tuple[int, str]]:
    try:
        text = Source(path).text(exact=exact)
    except InputError as error:
        error.file = path
        raise
    for number, line in enumerate(text.split("\n"), 1):
        if content := line.partition("#")[0].strip():
            yield number, content
