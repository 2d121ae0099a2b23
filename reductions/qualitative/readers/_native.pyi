from reductions.ir import Ints

class Scanner:
    """For the lines of a `.csp` file that are blank, or have two nodes and words in brackets. A comment may follow."""

    spellings: list[str]
    """Each different text between brackets that it has met."""

    def __init__(self, text: str, /) -> None: ...
    def scan(self, start: int, line: int, highest: int, /) -> tuple[int, int, Ints]:
        """From the start of a line up to the first of another kind, or with a node above `highest`.

        Gives that line's start and number, and four numbers for each constraint: two nodes, a line and a spelling.
        """
