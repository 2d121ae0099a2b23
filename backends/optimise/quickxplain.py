"""A minimal subset with a monotone property, by QuickXplain (Junker 2004)."""

from collections.abc import Callable, Sequence


def minimal(items: Sequence[int], enough: Callable[[Sequence[int]], bool]) -> list[int]:
    """A subset that is enough, from which no item can go. `enough` holds of `items` and of every superset of a set that
    is enough. It recurses only as deep as the logarithm of the number of items."""

    def needed(kept: list[int], candidates: list[int], grown: bool) -> list[int]:
        if not candidates or (grown and enough(kept)):
            return []
        if len(candidates) == 1:
            return candidates
        first, second = candidates[: len(candidates) // 2], candidates[len(candidates) // 2 :]
        from_second = needed(kept + first, second, True)
        return needed(kept + from_second, first, bool(from_second)) + from_second

    return needed([], list(items), True)
