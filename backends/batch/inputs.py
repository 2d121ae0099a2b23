"""From files, folders and manifests to the files to solve."""

import os
from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass, field
from typing import Any

from backends.batch import manifest
from backends.files import digest, source_at
from backends.origin import Origin, origin_of
from backends.runtime.settings import Settings
from reductions.errors import InputError, UsageError
from reductions.registry import SUFFIXES
from reductions.source import Source


@dataclass(frozen=True)
class Input:
    source: Source
    sha256: str | None
    """None if the file cannot be read."""
    origin: Origin
    expected: str | None = None
    options: Mapping[str, Any] = field(default_factory=dict)


@dataclass(frozen=True, slots=True)
class Listed:
    """A file to solve, with its entry if a manifest has one."""

    path: str
    entry: manifest.Entry | None = None

    def opened(self, warn: Callable[[str], None]) -> Input:
        source = source_at(self.path)
        sha256, entry = digest(source), self.entry
        if entry and sha256 == entry.sha256:
            origin = Origin(entry.family, entry.parameters) if entry.parameters else origin_of(source)
            return Input(source, sha256, origin, entry.expected, entry.options)
        if entry and sha256:
            warn(f"{self.path}: has changed since its manifest was written, so its known answer is not used")
        return Input(source, sha256, origin_of(source) if sha256 else Origin(), None, entry.options if entry else {})


def gather(paths: Iterable[str], settings: Settings, *, leave_out: str = "") -> list[Listed]:
    """Each file once, in a fixed order. In a folder, only known extensions count, unless a format is set."""
    found: dict[str, Listed] = {}
    manifests: dict[str, dict[str, manifest.Entry | None]] = {}

    def neighbours(folder: str) -> dict[str, manifest.Entry | None]:
        if folder not in manifests:
            path = os.path.join(folder, manifest.NAME)
            manifests[folder] = _by_name(manifest.load(path)) if manifest.is_manifest(path) else {}
        return manifests[folder]

    for path in paths:
        if os.path.isdir(path):
            listed = list(_in_folder(path, neighbours, settings))
            if not listed:
                raise UsageError(f"{path}: holds no file with one of the extensions {' '.join(SUFFIXES)}")
        elif manifest.is_manifest(path):
            listed = [Listed(os.path.join(os.path.dirname(path), entry.file), entry) for entry in manifest.load(path)]
        else:
            listed = [Listed(path, neighbours(os.path.dirname(path)).get(os.path.basename(path)))]
        for one in listed:
            found.setdefault(os.path.abspath(one.path), one)
    found.pop(os.path.abspath(leave_out), None)
    return list(found.values())


def _by_name(entries: list[manifest.Entry]) -> dict[str, manifest.Entry | None]:
    """Exports map to None: they are for other solvers, and a folder's batch passes over them."""
    exports = dict.fromkeys(export["file"] for entry in entries for export in entry.exports)
    return exports | {entry.file: entry for entry in entries}


def _in_folder(
    top: str, neighbours: Callable[[str], dict[str, manifest.Entry | None]], settings: Settings
) -> Iterator[Listed]:
    def refuse(error: OSError) -> None:
        raise InputError(f"cannot be listed: {error.strerror}", file=error.filename)

    for folder, folders, names in os.walk(top, onerror=refuse):
        folders[:] = sorted(name for name in folders if not name.startswith("."))
        entries = neighbours(folder)
        for name in sorted(names):
            path = os.path.join(folder, name)
            if name.startswith(".") or (name in entries and entries[name] is None) or manifest.is_manifest(path):
                continue
            if settings.format is not None or _is_input(Source(path), settings):
                yield Listed(path, entries.get(name))


def _is_input(source: Source, settings: Settings) -> bool:
    """A table of other things, such as a report, is passed over, unless its columns were named."""
    reader = SUFFIXES.get(source.suffix)
    return reader is not None and (reader.fits is None or "columns" in settings.options or reader.fits(source))
