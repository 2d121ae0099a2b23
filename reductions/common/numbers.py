"""Smaller numbers to try while shrinking."""


def nearer_to_zero(value: int) -> list[int]:
    """The boldest first. Each is a good deal smaller or rounder, so that a chain of them is short.

    >>> nearer_to_zero(-1234)
    [0, -1, -123, -617, -1000, -1200, -1230]
    """
    size = abs(value)
    rounder = (size - size % 10**digits for digits in range(1, len(str(size))))
    sizes = {0, 1, size // 10, size // 2, *rounder, *([size - 1] if size < 20 else [])}
    return [one if value > 0 else -one for one in sorted(sizes) if 0 <= one < size]
