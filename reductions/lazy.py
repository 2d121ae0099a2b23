"""References to functions that are imported when first called, which keeps the registries cheap to load."""

from collections.abc import Callable
from dataclasses import dataclass
from importlib import import_module
from typing import Any


@dataclass(frozen=True)
class Lazy:
    """`Lazy("math:sqrt")(4)` is 2.0."""

    target: str

    def __call__(self, /, *arguments: Any, **keywords: Any) -> Any:
        module, _, name = self.target.partition(":")
        return getattr(import_module(module), name)(*arguments, **keywords)


def within(package: str) -> Callable[[str], Lazy]:
    """Makes references into a package: `within("os")("path:join")`."""
    return lambda target: Lazy(f"{package}.{target}")
