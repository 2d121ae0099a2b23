from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray

from reductions.ir import Ints

class Scanner:
    """For the lines of a `.csp` file that are blank, or have two nodes and words in brackets. A comment may follow."""

    def __init__(self, text: str, width: int, parse: Callable[[str], bytes], /) -> None:
        """`parse` sees each different text between brackets once, and gives the `width` bytes of its label, or none."""

    def scan(self, start: int, line: int, highest: int, /) -> tuple[int, int, Ints, NDArray[np.uint8], Ints]:
        """From the start of a line up to the first of another kind, with no label, or with a node above `highest`.

        Gives that line's start and number, and the ends, labels and lines of the constraints before it.
        """
