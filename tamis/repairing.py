"""The keywords of a repair, and the step that writes what is left of an instance."""

import os
import re
from collections.abc import Iterable
from dataclasses import dataclass, replace
from typing import Any

from backends.files import numbered, refuse_to_overwrite, written_whole
from backends.runtime.repair import Repaired
from backends.runtime.result import Result
from backends.runtime.settings import Settings
from reductions.contract import Instance, Written
from reductions.errors import Refusal, UsageError, quoted
from reductions.registry import PROBLEMS, SUFFIXES


def with_repair(settings: Settings, hard: str | Iterable[int] | None, path: str | os.PathLike[str] | None) -> Settings:
    steps = () if path is None else (WriteRepaired(os.fspath(path)),)
    return replace(settings, repair=True, hard=_lines(hard or ()), afterwards=(*steps, *settings.afterwards))


def _lines(hard: str | Iterable[int]) -> tuple[range, ...]:
    ranges = []
    for word in hard.split(",") if isinstance(hard, str) else map(str, hard):
        found = re.fullmatch(r"\s*([0-9]{1,12})(?:(?:-|\.\.)([0-9]{1,12}))?\s*", word)
        if found is None or not (lines := range(int(found[1]), int(found[2] or found[1]) + 1)):
            raise UsageError(f"--hard takes line numbers, as in 3,7-9, not {quoted(word)}")
        ranges.append(lines)
    return tuple(ranges)


@dataclass(frozen=True)
class WriteRepaired:
    """Writes the constraints that were kept to `path`, numbered by the instance's index."""

    path: str

    def __post_init__(self) -> None:
        if self._suffix not in SUFFIXES or self._suffix in (".tml", ".json") or SUFFIXES[self._suffix].name == "rdf":
            raise UsageError(
                "--repaired takes a name in .csv, .tsv, .sparq or .csp for a network, else the input's own"
            )

    @property
    def _suffix(self) -> str:
        return os.path.splitext(self.path)[1].lower()

    def __call__(self, instance: Instance, model: Any, result: Result, settings: Settings) -> Result:
        if model is None:
            return result
        path = numbered(self.path, result.index)
        refuse_to_overwrite(path, result.file or "")
        written = self._written(model.rest if isinstance(model, Repaired) else instance)
        if SUFFIXES[written.suffix] is not SUFFIXES[self._suffix]:
            raise Refusal(f"{path}: the repaired instance needs a name that ends in {written.suffix}")
        with written_whole(path) as stream:
            stream.write(written.text.encode())
        return result

    def _written(self, rest: Any) -> Written:
        if rest.problem != "qualitative":
            return PROBLEMS[rest.problem].write(rest)
        from reductions.qualitative.readers import writing

        return writing.write(rest, self._suffix if self._suffix in writing.SUFFIXES else ".csv")
