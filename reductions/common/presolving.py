"""Whether an encoding tries to answer without a backend, and how it says that it did."""

from collections.abc import Iterable, Sequence
from typing import TypeVar

from reductions.catalog import Option
from reductions.contract import Answer, Task, Verdict

M = TypeVar("M")

PRESOLVE = Option(
    "presolve", bool, None, "decide an easy instance without a backend (default: unless one is named)", compared=(True,)
)


def wanted(presolve: bool | None, task: Task) -> bool:
    return not task.backend_is_named if presolve is None else presolve


def answered(
    status: Verdict, models: Iterable[M] = (), conflict: Sequence[int] | None = None, **facts: str
) -> Answer[M]:
    return Answer(status, models, facts={"presolved": True, **facts}, conflict=conflict)
