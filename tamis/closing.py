"""Closing networks in a worker: what `tamis close` and `tamis.qualitative.close` share."""

from __future__ import annotations

from functools import partial
from typing import TYPE_CHECKING, Any

from backends.runtime.result import Result
from backends.runtime.settings import Settings
from reductions.catalog import Encoding
from reductions.contract import Answer, Task

if TYPE_CHECKING:
    from reductions.qualitative.model import Network


def closing(*, minimal: bool, reduce: bool = False, **settings: Any) -> Settings:
    """Settings under which solving closes. A result is then `sat` if no label became empty."""
    decide = partial(_decide, minimal=minimal, reduce=reduce)
    return Settings(encoding=Encoding("closure", "algebraic closure", decide=decide, uses_backend=minimal), **settings)


def _decide(network: Network, task: Task, minimal: bool, reduce: bool) -> Answer[None]:
    from reductions.qualitative.presolve import closure

    return closure.decide(network, task, minimal=minimal, reduce=reduce)


def network_in(result: Result) -> Network | None:
    return (result.details or {}).get("network")
