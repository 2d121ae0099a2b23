"""The ways in which work on an instance can end without an answer."""


class TamisError(Exception):
    """The base of every error whose message is meant for the user."""


class InputError(TamisError, ValueError):
    """The input is malformed or past a stated limit.

    Readers give the line; whoever knows the path sets `file`.
    """

    def __init__(self, message: str, line: int | None = None, file: str | None = None) -> None:
        super().__init__(message)
        self.message = message
        self.line = line
        self.file = file

    def __str__(self) -> str:
        if self.file is None:
            return f"line {self.line}: {self.message}" if self.line else self.message
        return f"{self.file}:{self.line}: {self.message}" if self.line else f"{self.file}: {self.message}"


class NoModel(InputError):
    """An outside solver's output says sat, and gives no values."""

    def __init__(self, message: str = "says sat but gives no values; ask the solver to print its model") -> None:
        super().__init__(message)


class UsageError(TamisError, ValueError):
    """A name or an option makes no sense."""


class Refusal(TamisError):
    """An encoding or a backend cannot do what was asked, and says so before it tries."""


class Undecided(TamisError):
    """A procedure gave up. The result is `unknown`, with this message as its reason."""


class WrongAnswer(TamisError):
    """A checker rejected a model."""


def quoted(text: str, width: int = 60) -> str:
    """The user's text, shortened and with control characters escaped, for use in a message."""
    return repr(text if len(text) <= width else text[:width] + "…")
