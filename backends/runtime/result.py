"""What came of one instance."""

from __future__ import annotations

from dataclasses import dataclass, field, replace
from typing import Any, Literal

from backends.runtime.worker import Stopped
from reductions.errors import InputError, Refusal, TamisError, Undecided, WrongAnswer

Status = Literal["sat", "unsat", "unknown", "error"]
Cause = Literal["input", "refused", "wrong", "incomplete", "timeout", "memory", "crash", "unreadable"]

_ALWAYS = {"file", "index", "name", "problem", "encoding", "backend", "status", "model", "checked", "size", "seconds"}


@dataclass(frozen=True, kw_only=True)
class Result:
    """The fields of a `--json` line; `docs/command.md` describes them."""

    file: str | None = None
    index: int = 0
    name: str | None = None
    problem: str | None = None
    encoding: str | None = None
    backend: str | None = None
    status: Status = "unknown"
    reason: str | None = None
    cause: Cause | None = None
    expected: str | None = None
    model: Any = None
    checked: bool = False
    models: list[Any] | None = None
    count: int | Literal["infinite"] | None = None
    core: list[dict[str, Any]] | None = None
    valid: bool | None = None
    solved_form: str | None = None
    proof: dict[str, Any] | None = None
    certified: bool | None = None
    repair: dict[str, Any] | None = None
    trace: list[dict[str, Any]] | None = None
    note: str | None = None
    warnings: list[str] | None = None
    details: dict[str, Any] | None = None
    size: dict[str, int] = field(default_factory=lambda: {"variables": 0, "constraints": 0})
    seconds: dict[str, float] = field(default_factory=lambda: dict.fromkeys(("read", "encode", "solve", "check"), 0.0))
    cpu: float | None = None
    peak_mb: float | None = None
    parameters: dict[str, Any] | None = None
    label: str | None = None
    sha256: str | None = None
    options: dict[str, Any] | None = None

    @property
    def decided(self) -> bool:
        return self.status in ("sat", "unsat")

    @property
    def wrong(self) -> bool:
        """Whether a model failed its check, or the answer is not the one that the input claims."""
        return self.cause == "wrong" or (self.decided and self.expected not in (None, self.status))

    def warned(self, *sentences: str) -> Result:
        return self.but(warnings=list(dict.fromkeys([*(self.warnings or ()), *sentences]))) if sentences else self

    def but(self, **changes: Any) -> Result:
        """As `dataclasses.replace`, which is slow enough to show in a run on a small instance."""
        copy = object.__new__(Result)
        object.__setattr__(copy, "__dict__", self.__dict__ | changes)
        return copy

    def __reduce__(self) -> tuple[Any, ...]:
        """Four results cross a pipe for each instance, and the names of the fields would be most of them."""
        return _from_values, tuple(vars(self).values())

    def to_dict(self) -> dict[str, Any]:
        """The record as JSON data, less the optional fields that are empty."""
        return {name: value for name, value in vars(self).items() if value is not None or name in _ALWAYS}


def _from_values(*values: Any) -> Result:
    result = object.__new__(Result)
    vars(result).update(zip(Result.__dataclass_fields__, values, strict=True))
    return result


def failed(result: Result, error: TamisError) -> Result:
    """The result, ended by an error."""
    status: Status = "error"
    cause: Cause
    match error:
        case Stopped():
            cause, status = error.cause, "error" if error.cause == "crash" else "unknown"
        case Undecided():
            cause, status = "incomplete", "unknown"
        case WrongAnswer():
            cause, error = "wrong", WrongAnswer(f"the model failed its check: {error}")
        case InputError():
            cause, error.file = "input", error.file or result.file
        case _:
            cause = "refused" if isinstance(error, Refusal) else "input"
    return replace(result, status=status, cause=cause, reason=str(error))


def unfinished(result: Result, error: TamisError) -> Result:
    """Like `failed`, but a verdict that was reached stands: only its explanation or its picture is missing."""
    ended = failed(result, error)
    return replace(ended, status=result.status) if result.decided else ended
