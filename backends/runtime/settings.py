"""How to solve: everything but the instance."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any, Protocol

from backends.runtime.result import Result
from backends.runtime.worker import Limits
from backends.solvers.registry import AUTO, NOT_BUILT, PORTFOLIO, Backend, backend_named
from reductions import registry
from reductions.catalog import Encoding, Option
from reductions.contract import Instance, Session, Want
from reductions.errors import UsageError

if TYPE_CHECKING:
    from backends.runtime.external import External
    from reductions.ir import IR

TIMEOUT = Option("timeout", float, None, "seconds for each instance, reading and encoding included", least=0.001)
MEMORY = Option("memory", int, None, "megabytes of resident memory for the solving process", least=1)
THREADS = Option("threads", int, 1, "threads for CP-SAT, Z3, HiGHS and order", least=1, most=1024)


class Certifier(Protocol):
    """Opens the sessions of one run so that they can prove an unsat, and checks that proof."""

    def open(self, backend: Backend, ir: IR, *, incremental: bool, threads: int) -> Session: ...

    def conclude(
        self, instance: Instance, conflict: Sequence[int] | None, result: Result, settings: Settings
    ) -> Result: ...


@dataclass(frozen=True, kw_only=True)
class Settings:
    """Checked when made. A backend or an encoding that is not in a registry can be given as an object."""

    backend: str | Backend = AUTO
    encoding: str | Encoding | None = None
    format: str | None = None
    options: Mapping[str, Any] = field(default_factory=dict)
    want: Want = "one"
    explain: bool = False
    repair: bool = False
    hard: tuple[range, ...] = ()
    """The lines whose constraints a repair may not drop."""
    timeout: float | None = None
    memory: int | None = None
    threads: int = 1
    afterwards: tuple[Callable[[Instance, Any, Result, Settings], Result], ...] = ()
    """Steps that follow a verdict, in the worker. Each takes the instance, its model or None, and the result so far."""
    certifier: Callable[[], Certifier] | None = None
    external: External | None = None
    """An outside program, which then answers in the place of the backend."""

    def __post_init__(self) -> None:
        if (backend := self.chosen_backend()) and not backend.installed:
            raise UsageError(f"the backend {backend.name} is {NOT_BUILT}")
        if isinstance(self.encoding, str):
            registry.named(registry.ENCODINGS, self.encoding, "encoding")
        if self.format is not None:
            registry.named_reader(self.format)
        for name, value in self.options.items():
            registry.named(registry.OPTIONS, name, "option").checked(value)
        if self.afterwards and self.backend == PORTFOLIO:
            raise UsageError("the portfolio writes no plot and no proof; choose one backend")
        for option in (TIMEOUT, MEMORY, THREADS):
            option.checked(getattr(self, option.name))

    @property
    def limits(self) -> Limits:
        return Limits(self.timeout, self.memory)

    def chosen_backend(self) -> Backend | None:
        """None for `auto` and `portfolio`."""
        return self.backend if isinstance(self.backend, Backend) else backend_named(self.backend)

    def chosen_encoding(self, instance: Instance, *, to_ir: bool = False) -> Encoding:
        if isinstance(self.encoding, Encoding):
            return self.encoding
        own = registry.PROBLEMS[instance.problem].encodings
        selecting = self.selecting
        selected = (one.name for one in own for option in selecting if option in one.options)
        return registry.encoding_for(instance, self.encoding or next(selected, None), to_ir=to_ir)

    @property
    def selecting(self) -> list[Option]:
        """The options that are set and ask for their encoding."""
        return [option for name, value in self.options.items() if value and (option := registry.OPTIONS[name]).selects]
