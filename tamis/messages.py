"""Exit statuses, and messages on standard error."""

import sys
from collections.abc import Iterable

DECIDED, WRONG, BAD_INPUT, UNDECIDED = 0, 1, 2, 3


def worst(statuses: Iterable[int]) -> int:
    return min(set(statuses) - {DECIDED}, default=DECIDED)


def plain(text: object) -> str:
    """Text that cannot steer a terminal or start a new line."""
    text = str(text)
    return text if text.isprintable() else "".join(c if c.isprintable() else repr(c)[1:-1] for c in text)


def complain(message: str) -> None:
    print(f"tamis: {plain(message)}", file=sys.stderr)
