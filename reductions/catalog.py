"""How a reduction describes what it offers. Each has a `catalog` module made of these entries.

Catalogs load at every start of the command, so they name their functions through `Lazy`.
"""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any

from reductions.errors import UsageError
from reductions.lazy import Lazy


@dataclass(frozen=True)
class Option:
    """A keyword argument of a reader, an encoding or a family.

    The command offers `max_domain` as `--max-domain`, and a Boolean `x` as `--x` and `--no-x`.
    """

    name: str
    kind: Callable[[str], Any]
    default: Any
    help: str
    choices: tuple[Any, ...] = ()
    least: float | None = None
    most: float | None = None
    compared: tuple[Any, ...] = ()
    """Values that `tamis diff` runs beside the default, unless the user sets the option."""

    @property
    def flag(self) -> str:
        return "--" + self.name.replace("_", "-")

    def spelled(self, value: Any) -> str:
        """The one word of a command line that gives this value."""
        if self.kind is bool:
            return self.flag if value else f"--no-{self.flag[2:]}"
        return f"{self.flag}={value}"

    def checked(self, value: Any) -> Any:
        """The value, if this option can take it."""
        if value is None and self.default is None:
            return None
        kinds = {bool: (bool,), int: (int,), float: (int, float), str: (str,)}
        for kind, accepted in kinds.items():
            if self.kind is kind and not isinstance(value, accepted):
                raise UsageError(f"{self.flag} takes a value of type {kind.__name__}, not {value!r}")
        if self.choices and value not in self.choices:
            raise UsageError(f"{self.flag} is one of {', '.join(map(str, self.choices))}, not {value!r}")
        if self.least is not None and not value >= self.least:
            raise UsageError(f"{self.flag} must be at least {self.least}, not {value}")
        if self.most is not None and not value <= self.most:
            raise UsageError(f"{self.flag} must be at most {self.most}, not {value}")
        return float(value) if self.kind is float else value


def keywords(options: tuple[Option, ...], given: Mapping[str, Any]) -> dict[str, Any]:
    """A value for each of the options: the given one, or its default."""
    return {option.name: option.checked(given.get(option.name, option.default)) for option in options}


@dataclass(frozen=True)
class Reader:
    """An input format.

    `read(source, **options)` yields the instances of a `Source` one by one. It may yield an `InputError` in place of
    a bad instance and go on; one that it raises ends the file.
    """

    name: str
    suffixes: tuple[str, ...]
    summary: str
    read: Lazy
    options: tuple[Option, ...] = ()
    single: bool = False
    """Whether a file always holds one instance, so that nobody reads it again to look for a second."""


@dataclass(frozen=True)
class Encoding:
    """A way to decide a problem.

    `encode(instance, **options)` gives an `Encoded`, the same one every time; it is what `export` writes.
    `decide(instance, task, **options)` gives an `Answer`. It is for a procedure that needs several IRs, or none, and
    defaults to solving what `encode` gives. `objection(instance)` says why an instance does not fit, or gives None.
    """

    name: str
    summary: str
    encode: Lazy | None = None
    decide: Lazy | None = None
    options: tuple[Option, ...] = ()
    objection: Lazy | None = None
    uses_backend: bool = True
    labelled: bool = True
    """Whether its constraints carry labels, from which `--explain` can take a first guess."""
    compares: bool = False
    """Whether its IRs often just compare integers, so that `tamis diff` asks the backend `order` too."""


@dataclass(frozen=True)
class Problem:
    """A kind of instance. Its default encoding is the first that has no objection."""

    name: str
    summary: str
    encodings: tuple[Encoding, ...]
    check: Lazy
    """`(instance, model)`: raises `WrongAnswer` unless the model satisfies the instance."""
    show: Lazy
    """`(instance, model)`: the model as JSON data."""
    parts: Lazy
    """`(instance)`: its constraints, as a sequence of `Part`. A label in the IR is a place in this sequence."""
    restrict: Lazy
    """`(instance, places)`: the instance with only those parts. Every model of the whole satisfies it."""
    write: Lazy
    """`(instance)`: a `Written` that reads back as the same instance."""
    disguise: Lazy | None = None
    """`(instance, seeded)`: a renamed or reordered instance with the same answer."""
    simplify: Lazy | None = None
    """`(instance)`: yields strictly smaller instances with as many parts or fewer, for shrinking."""


@dataclass(frozen=True)
class Family:
    """A generator of instances. `make(seeded, **parameters)` gives a `Written`."""

    name: str
    summary: str
    make: Lazy
    parameters: tuple[Option, ...] = ()


@dataclass(frozen=True)
class Catalog:
    problems: tuple[Problem, ...] = ()
    readers: tuple[Reader, ...] = ()
    families: tuple[Family, ...] = ()
