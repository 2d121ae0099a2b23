"""Which instance a record is about: the bytes of its file where they are known, and how they were read."""

import json
import os
from collections.abc import Mapping
from functools import cache
from typing import Any

from backends.batch.results import Record
from backends.files import digest
from backends.origin import Origin, origin_of, scalars
from reductions.registry import CATALOGS, FAMILIES
from reductions.source import Source

Places = tuple[str, ...]
"""The paths at which a record's input may be, the likeliest first."""

_LENIENT = ("ignore_header",)
"""Options of readers that only decide whether a file is accepted."""
_READ_WITH = {
    problem.name: {
        one.name: one.default for reader in catalog.readers for one in reader.options if one.name not in _LENIENT
    }
    for catalog in CATALOGS
    for problem in catalog.problems
}
_READ_ANY = {name: default for options in _READ_WITH.values() for name, default in options.items()}


class Contents:
    """Notes every record first, as one can tell the content or the parameters that another lacks."""

    def __init__(self) -> None:
        self._digests: dict[str, list[str]] = {}
        self._origins: dict[str, Origin] = {}
        self._places = cache(_places)
        self._on_disk = cache(lambda place: digest(Source(place)))
        self._nameless = 0

    def note(self, results_path: str, record: Record) -> Places:
        if record["file"] in (None, "-") or record["file"].startswith("/dev/"):
            places: Places = ()
        else:
            places = self._places(results_path, str((record.get("run") or {}).get("path") or ""), record["file"])
        content = record.get("sha256")
        for place in places[:-1] if content else ():
            if content not in self._digests.setdefault(place, []):
                self._digests[place].append(str(content))
        if record.get("parameters") is not None and (key := content or next(iter(places), None)):
            self._origins[key] = self._origins.get(key) or _completed(record.get("family"), record["parameters"])
        return places

    def of(self, sha256: str | None, places: Places) -> str:
        """Its own digest; else another record's for the same path; else that of the file as it is now; else a path."""
        if sha256:
            return sha256
        for place in places:
            present = self._on_disk(place)
            if known := self._digests.get(place):
                return present if present and present in known else known[-1]
            if present:
                return present
        self._nameless += 1
        return places[0] if places else f"stream {self._nameless}"

    def origin(self, content: str, places: Places) -> Origin:
        """Where no record has the parameters, the header of the file may."""
        if content not in self._origins:
            headed = ((place, origin_of(Source(place))) for place in dict.fromkeys(places) if os.path.isfile(place))
            found = (origin for place, origin in headed if origin.family and self._on_disk(place) == content)
            self._origins[content] = self._origins.get(places[0] if places else "") or _completed(
                *next(found, Origin())
            )
        return self._origins[content]


def reading(problem: str | None, options: Mapping[str, Any], parameters: Mapping[str, Any]) -> str:
    """The options that decide what a file means, less those that say what it means without them."""
    if not options:
        return ""
    defaults = _READ_WITH.get(problem or "", _READ_ANY)
    implied = {**defaults, "calculus": parameters.get("calculus", "allen")}
    meant = {name: options[name] for name in defaults if options.get(name) not in (None, implied[name])}
    return json.dumps(meant, sort_keys=True) if meant else ""


def _places(results_path: str, path: str, file: str) -> Places:
    """The last is only a guess: that the report is made in the folder where the command ran."""
    home = os.path.dirname(results_path)
    names = (os.path.join(home, path or file), os.path.join(home, file), file)
    return tuple(map(os.path.abspath, names))


def _completed(family: str | None, parameters: Mapping[str, Any]) -> Origin:
    """A header leaves out the parameters that its family gained later, while they have their default."""
    options = FAMILIES[family].parameters if family in FAMILIES else ()
    unsaid = {option.name: option.default for option in options if option.added and option.name not in parameters}
    return Origin(family, scalars(parameters) | unsaid)
