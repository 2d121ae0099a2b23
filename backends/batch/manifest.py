"""`manifest.json`: what a folder of generated instances holds."""

import json
import os
from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import Any

from backends.files import written_whole
from reductions.errors import InputError
from reductions.source import Source

NAME = "manifest.json"
FORMAT, VERSION = "tamis-manifest", 1


@dataclass(frozen=True)
class Entry:
    file: str
    sha256: str
    expected: str | None = None
    family: str | None = None
    parameters: dict[str, Any] = field(default_factory=dict)
    seed: int | None = None
    number: int | None = None
    options: dict[str, Any] = field(default_factory=dict)
    """What the reader needs, such as the calculus."""
    exports: list[dict[str, Any]] = field(default_factory=list)
    known: dict[str, Any] | None = None
    """How a solver found `expected`, if one did."""


def is_manifest(path: str) -> bool:
    """Told by its first bytes, since networks come in `.json` files too."""
    if not path.lower().endswith(".json") or not os.path.isfile(path):
        return False
    try:
        with open(path, "rb") as file:
            start = file.read(1024).replace(b"\0", b"")
    except OSError:
        return False
    return FORMAT.encode() in start or os.path.basename(path) == NAME


def load(path: str) -> list[Entry]:
    try:
        document = json.loads(Source(path).text())
        if document["format"] != FORMAT:
            raise KeyError("format")
        if document["version"] > VERSION:
            raise InputError(f"is a manifest of version {document['version']}, from a later tamis")
        entries = [Entry(**entry) for entry in document["files"]]
        for entry in entries:
            names = [entry.file, *(export["file"] for export in entry.exports)]
            tables = entry.options, entry.parameters, entry.known or {}
            if not all(isinstance(name, str) for name in names) or not all(isinstance(one, dict) for one in tables):
                raise TypeError
    except json.JSONDecodeError as error:
        raise InputError(f"is not JSON: {error.msg}", error.lineno, path) from None
    except InputError as error:
        error.file = path
        raise
    except (KeyError, TypeError, ValueError, RecursionError):
        raise InputError("is not a manifest that `tamis generate` wrote", file=path) from None
    return entries


def save(path: str, entries: Iterable[Entry]) -> None:
    """One entry on each line, which keeps diffs of a manifest small."""
    rows = ({name: value for name, value in vars(entry).items() if value or name != "known"} for entry in entries)
    lines = ",\n".join("  " + json.dumps(row) for row in rows)
    with written_whole(path) as stream:
        stream.write(f'{{"format": "{FORMAT}", "version": {VERSION}, "files": [\n{lines}\n]}}\n'.encode())
