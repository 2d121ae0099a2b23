"""Closing networks in a worker: what `tamis close` and `tamis.qualitative.close` share."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

from backends.runtime.result import Result
from backends.runtime.settings import Settings
from reductions.catalog import Encoding
from reductions.lazy import Lazy

if TYPE_CHECKING:
    from reductions.qualitative.model import Network


def closing(*, minimal: bool, **settings: Any) -> Settings:
    """Settings under which solving closes. A result is then `sat` if no label became empty."""
    decide = Lazy("reductions.qualitative.presolve.closure:" + ("decide_minimal" if minimal else "decide"))
    return Settings(encoding=Encoding("closure", "algebraic closure", decide=decide, uses_backend=minimal), **settings)


def network_in(result: Result) -> Network | None:
    return (result.details or {}).get("network")
