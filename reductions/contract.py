"""What passes between a reduction and the pipeline that runs it."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import AbstractContextManager
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any, ClassVar, Generic, Literal, Protocol, Self, TypeVar

if TYPE_CHECKING:
    from fractions import Fraction

    from reductions.ir import IR, Assignment

M = TypeVar("M")
Verdict = Literal["sat", "unsat"]
Want = Literal["verdict", "one", "count", "all"]


@dataclass(frozen=True, kw_only=True, eq=False)
class Instance:
    """One problem to decide. It is pickled on its way to a worker, however deep it is."""

    problem: ClassVar[str]
    name: str | None = None
    expected: Verdict | None = None
    """The answer that the input claims. It is compared with ours, and never used to reach it."""
    warnings: tuple[str, ...] = ()
    """What was read but looks mistaken, a sentence each."""

    def unpacked(self) -> Self:
        """As a user's program gets it, with lists in the place of any arrays that stand for them."""
        return self


@dataclass(frozen=True)
class Part:
    """A constraint as the input has it."""

    line: int | None
    text: str
    weight: Fraction | int | None = 1
    """What a repair pays to drop it. None marks a hard constraint."""

    def stated(self) -> dict[str, Any]:
        return {"line": self.line, "text": self.text}


@dataclass(frozen=True)
class Written:
    """An instance as the text of a file."""

    text: str
    suffix: str
    comment: str
    """What starts a comment line in this format."""
    options: Mapping[str, Any] = field(default_factory=dict)
    """The reader's options that the text needs."""
    expected: Verdict | None = None
    """The answer, where it is known by construction."""


@dataclass(frozen=True)
class Encoded(Generic[M]):
    """An IR that is satisfiable exactly when the instance is, and the way back."""

    ir: IR
    decode: Callable[[Assignment], M]
    distinguishing: Sequence[int] | None = None
    """Booleans whose values match the instance's solutions one to one. Without them, counting is refused."""
    prefer: str | None = None
    """The solver library that `auto` should take, where the encoding knows better than the IR shows."""
    facts: Mapping[str, Any] = field(default_factory=dict)
    """Further fields for the result."""


@dataclass(frozen=True)
class Answer(Generic[M]):
    """What a procedure found. The pipeline checks every model in it."""

    status: Verdict
    models: Iterable[M] = ()
    """A first model. When the task wants `all`, or `count` and none is given here, every model once."""
    count: int | Literal["infinite"] | None = None
    facts: Mapping[str, Any] = field(default_factory=dict)
    """Further fields for the result: `valid`, `solved_form`, `note`, `trace`, `warnings`; the rest are `details`."""
    conflict: Sequence[int] | None = None
    """For an unsat: the places of parts that are enough to conflict, where the procedure knows them."""


class Session(Protocol):
    """A solver loaded with one IR. Any call may raise `Undecided`."""

    def solve(self, assumptions: Sequence[int] = ()) -> Assignment | None:
        """An assignment in which the assumed literals hold, or None if there is none."""

    def core(self) -> list[int]:
        """After None: some of the assumptions that are enough to conflict."""

    def add_clause(self, literals: Sequence[int]) -> None: ...

    def solutions(self, booleans: Sequence[int]) -> Iterator[Assignment]:
        """One assignment for each way to set these Booleans. This uses the session up."""


class Task(Protocol):
    """What a procedure is asked for, and its access to the chosen backend."""

    @property
    def want(self) -> Want:
        """`verdict` needs the status alone, `one` a model too."""

    @property
    def backend_is_named(self) -> bool:
        """Whether the user asked for one backend, and so expects to see it at work."""

    def open(self, ir: IR, *, incremental: bool = False, prefer: str | None = None) -> Session:
        """Load an IR. Only an incremental session takes assumptions, new clauses or a second `solve`."""

    def run(self, encoded: Encoded[M]) -> Answer[M]:
        """Solve and decode, enumerating if that is wanted."""

    def timed(self, stage: Literal["encode", "solve"]) -> AbstractContextManager[None]:
        """Charge the time in the block to a stage. By default a procedure's time goes to `solve`."""
