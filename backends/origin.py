"""The family and the parameters that a generated file names in its header."""

import contextlib
import re
from collections.abc import Mapping
from importlib import import_module
from io import BytesIO
from typing import Any, NamedTuple

from reductions.source import Source, decode

_START_BYTES = 1 << 14
_OPENERS = {"gz": "gzip", "xz": "lzma", "lzma": "lzma", "bz2": "bz2"}
_PAIR = r'\s+(\w+)=("(?:[^"\\]|\\.)*"|[^\s"]+)'
_HEADER = rf"tamis\s+generate\s+(\S+)((?:{_PAIR})*?)\s+seed=-?\d+\s+number=\d"


class Origin(NamedTuple):
    family: str | None = None
    parameters: dict[str, Any] = {}  # noqa: RUF012 - nobody changes it.


def origin_of(source: Source) -> Origin:
    """Only the start of the file is read. What is wrong with it is for its reader to say."""
    with contextlib.suppress(Exception):  # Each decompressor has errors of its own.
        start = decode(_start(source))
        if "tamis" in start and (header := re.search(_HEADER, start)):
            import json

            pairs = re.findall(_PAIR, header[2])
            return Origin(header[1], scalars({name: json.loads(value) for name, value in pairs}))
    return Origin()


def scalars(parameters: Mapping[str, Any]) -> dict[str, Any]:
    """A value that no family takes becomes its text."""

    def is_plain(value: object) -> bool:
        return abs(value) < 1e100 if isinstance(value, int | float) else isinstance(value, str | None)

    return {name: value if is_plain(value) else str(value) for name, value in parameters.items()}


def _start(source: Source) -> bytes:
    opener = _OPENERS.get(source.path.lower().rpartition(".")[2])
    with open(source.path, "rb") if source.data is None else BytesIO(source.data) as stream:
        return bytes((import_module(opener).open(stream) if opener else stream).read(_START_BYTES))
