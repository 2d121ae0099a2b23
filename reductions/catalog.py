"""How a reduction describes what it offers. Each has a `catalog` module made of these entries.

Catalogs load at every start of the command, so they import their functions inside loaders, which `Deferred` calls.
"""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import lru_cache
from typing import Any, NamedTuple

from reductions.contract import Answer, Encoded, Instance, Part, Written
from reductions.errors import InputError, UsageError
from reductions.source import Source

Read = Callable[..., Iterator[Instance | InputError]]
Make = Callable[..., Written]


@dataclass(frozen=True)
class Deferred:
    """The function that `load` imports and returns, or the one at `place` if it returns several."""

    load: Callable[[], Any]
    place: int | None = None

    def __call__(self, /, *arguments: Any, **keywords: Any) -> Any:
        loaded = _loaded(self.load)
        return (loaded if self.place is None else loaded[self.place])(*arguments, **keywords)


@lru_cache(256)  # A loader that crossed a pipe may be a new object each time.
def _loaded(load: Callable[[], Any]) -> Any:
    return load()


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
    budget: int | None = None
    """Of a limit on an encoding's work: its value in `tamis diff`, unless the user sets it or names the encoding."""
    selects: bool = False
    """Whether setting it asks for its encoding, where none is named."""
    added: bool = False
    """Of a family's parameter: at its default it stays out of the header, so older instances keep their bytes."""
    swarm: tuple[Any, ...] = ()
    """Of a family's parameter: the values among which `tamis diff` draws for each instance, unless the user sets it."""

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
    read: Read
    options: tuple[Option, ...] = ()
    single: bool = False
    """Whether a file always holds one instance, so that nobody reads it again to look for a second."""
    fits: Callable[[Source], bool] | None = None
    """Where its extension is used for other things too: whether a file that is found in a folder is one of its own."""


class Procedure(NamedTuple):
    """The functions of an `Encoding`, as its loader returns them."""

    decide: Callable[..., Answer[Any]]
    encode: Callable[..., Encoded[Any]] | None = None
    objection: Callable[[Any], str | None] = lambda instance: None


@dataclass(frozen=True)
class Encoding:
    """A way to decide a problem.

    `encode(instance, **options)` gives an `Encoded`, the same one every time; it is what `export` writes.
    `decide(instance, task, **options)` gives an `Answer`. It is for a procedure that needs several IRs, or none, and
    defaults to solving what `encode` gives. `objection(instance)` says why an instance does not fit, or gives None.
    """

    name: str
    summary: str
    encode: Callable[..., Encoded[Any]] | None = None
    decide: Callable[..., Answer[Any]] | None = None
    options: tuple[Option, ...] = ()
    objection: Callable[[Any], str | None] | None = None
    uses_backend: bool = True
    labelled: bool = True
    """Whether its constraints carry labels, from which `--explain` can take a first guess."""
    compares: bool = False
    """Whether its IRs often just compare integers, so that `tamis diff` asks the backend `order` too."""
    modular: bool = False
    """Whether leaving out a label's constraints encodes the instance without that part, so one IR serves `--repair`."""
    for_cores: Callable[[Any, Any], Encoded[Any]] | None = None
    """`(instance, task)`: the IR for `--explain`'s guess, where `encode` builds parts in too deeply to label them."""
    core: Callable[[Any], Sequence[int]] | None = None
    """`(instance)`: a guess for `--explain` that needs no IR, as places of parts. The instance is unsatisfiable."""

    @staticmethod
    def deferred(name: str, summary: str, load: Callable[[], Procedure], *options: Option, **traits: Any) -> "Encoding":
        """An encoding that uses no backend has no `encode`."""
        encode = Deferred(load, 1) if traits.get("uses_backend", True) else None
        return Encoding(name, summary, encode, Deferred(load, 0), options, Deferred(load, 2), **traits)


Operations = tuple[
    Callable[[Any, Any], object],
    Callable[[Any, Any], Any],
    Callable[[Any], Sequence[Part]],
    Callable[[Any, Sequence[int]], Instance],
    Callable[[Any], Written],
    Callable[[Any, Any], Instance],
    Callable[[Any], Iterable[Instance]],
]
"""The functions of a `Problem` in the order of its fields, as its loader returns them."""


@dataclass(frozen=True)
class Problem:
    """A kind of instance. Its default encoding is the first that has no objection."""

    name: str
    summary: str
    encodings: tuple[Encoding, ...]
    check: Callable[[Any, Any], object]
    """`(instance, model)`: raises `WrongAnswer` if the model is wrong, and gives a sentence if it cannot tell."""
    show: Callable[[Any, Any], Any]
    """`(instance, model)`: the model as JSON data."""
    parts: Callable[[Any], Sequence[Part]]
    """`(instance)`: its constraints, as a sequence of `Part`. A label in the IR is a place in this sequence."""
    restrict: Callable[[Any, Sequence[int]], Instance]
    """`(instance, places)`: the instance with only those parts. Every model of the whole satisfies it."""
    write: Callable[[Any], Written]
    """`(instance)`: a `Written` that reads back as the same instance."""
    disguise: Callable[[Any, Any], Instance] | None = None
    """`(instance, seeded)`: a renamed or reordered instance with the same answer."""
    simplify: Callable[[Any], Iterable[Instance]] | None = None
    """`(instance)`: yields strictly smaller instances with as many parts or fewer, for shrinking."""
    observe: Callable[[Any, Any, Sequence[int]], Sequence[str]] | None = None
    """`(instance, model, places)`: the relation that holds in the model where each of these parts speaks."""

    @staticmethod
    def deferred(
        name: str, summary: str, load: Callable[[], Operations], *encodings: Encoding, **more: Deferred
    ) -> "Problem":
        return Problem(name, summary, encodings, *(Deferred(load, place) for place in range(7)), **more)


@dataclass(frozen=True)
class Family:
    """A generator of instances. `make(seeded, **parameters)` gives a `Written`."""

    name: str
    summary: str
    make: Make
    parameters: tuple[Option, ...] = ()


@dataclass(frozen=True)
class Catalog:
    problems: tuple[Problem, ...] = ()
    readers: tuple[Reader, ...] = ()
    families: tuple[Family, ...] = ()
