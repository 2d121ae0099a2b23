"""Recursion on the heap, for input that is deeper than Python's stack."""

from collections.abc import Generator
from typing import Any, TypeAlias, TypeVar

T = TypeVar("T")
Recursive: TypeAlias = Generator[Any, Any, T]


def unwind(call: Recursive[T]) -> T:
    """Run a generator that writes each recursive call `f(x)` as `(yield f(x))`.

    An exception leaves `unwind` directly: the suspended callers cannot catch it.

    >>> def total(n):
    ...     return n and n + (yield total(n - 1))
    >>> unwind(total(100_000))
    5000050000
    """
    stack = [call]
    value: Any = None
    while stack:
        try:
            stack.append(stack[-1].send(value))
            value = None
        except StopIteration as returned:
            stack.pop()
            value = returned.value
    result: T = value
    return result
