"""A file for an outside solver, with the way back from that solver's answer."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field
from typing import Any

from reductions.contract import Answer


@dataclass(frozen=True)
class Export:
    suffix: str
    comment: str
    """A template for a comment line."""
    pieces: Callable[[], Iterable[str]]
    read: Callable[[str], Answer[Any]]
    """What the solver's output says. Raises `InputError`, `NoModel`, `Undecided` or `WrongAnswer`."""
    encoding: str | None = None
    size: Mapping[str, int] = field(default_factory=lambda: {"variables": 0, "constraints": 0})

    def text(self) -> str:
        return "".join(self.pieces())
