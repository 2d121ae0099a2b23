"""Small sets of numbers, held as the bits of an integer."""

from collections.abc import Iterator


def members(mask: int) -> Iterator[int]:
    """The places of the bits that are set, in increasing order."""
    while mask:
        lowest = mask & -mask
        yield lowest.bit_length() - 1
        mask ^= lowest
