"""A disagreement, and the folder in which it is kept for a bug report."""

import hashlib
import os
import shlex
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass

from backends.files import made_folder, written_whole
from backends.formats.registry import FORMATS
from backends.runtime import exchange
from backends.runtime.settings import Settings
from reductions.contract import Instance, Written
from reductions.errors import TamisError
from reductions.registry import OPTIONS, PROBLEMS
from verify.comparison import Comparison, Contestant


@dataclass(frozen=True)
class Finding:
    origin: str
    """The file and index, or the generated instance's header."""
    answers: dict[str, str]
    """What each contestant said of the shrunk instance."""
    wrong: list[str]
    """Who is proven wrong. It is empty where no checked model settles that."""
    constraints: int
    """How many the shrunk instance has."""
    file: str
    command: str
    """Shows the disagreement again."""


def save(
    folder: str, original: Instance, shrunk: Instance, involved: Sequence[Contestant], comparison: Comparison
) -> tuple[str, str]:
    """Write both instances, the shrunk one's exports and `repeat.sh`. Gives the shrunk one's path and the command."""
    write = PROBLEMS[original.problem].write
    whole, small = write(original), write(shrunk)
    case = os.path.join(folder, "case-" + hashlib.sha256(whole.text.encode(errors="replace")).hexdigest()[:12])
    path = os.path.join(case, "shrunk" + small.suffix)
    command = shlex.join(["tamis", "diff", *_flags(small, involved, comparison), "--", os.path.abspath(path)])
    made_folder(case)
    texts = {"original" + whole.suffix: whole.text, "shrunk" + small.suffix: small.text, "repeat.sh": command + "\n"}
    for name, text in texts.items():
        with written_whole(os.path.join(case, name)) as stream:
            stream.write(text.encode(errors="surrogateescape"))
    for name, settings in {one.encoding.name: one.settings for one in involved if one.encoding.encode}.items():
        _export(os.path.join(case, f"export-{name}"), shrunk, settings)
    return path, command


def _export(stem: str, instance: Instance, settings: Settings) -> None:
    for format in FORMATS.values():
        with suppress(TamisError), written_whole(stem + format.suffix) as stream:  # Not every format holds every IR.
            exchange.export(instance, None, settings, format, stream.write)


def _flags(written: Written, involved: Sequence[Contestant], comparison: Comparison) -> Iterator[str]:
    yield from dict.fromkeys(f"--encoding={one.encoding.name}" for one in involved)
    yield from (f"--backend={getattr(backend, 'name', backend)}" for backend in comparison.backends)
    yield from (f"--external={text}" for text in dict.fromkeys(one.external.text for one in involved if one.external))
    for name, value in {**comparison.base.options, **written.options}.items():
        if value is not None:
            yield OPTIONS[name].spelled(value)
    if comparison.base.timeout:
        yield f"--timeout={comparison.base.timeout:g}"
