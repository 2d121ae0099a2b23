"""Those who are asked about an instance: an encoding on a backend or an outside solver, an oracle, or a self-check."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Any

from backends.runtime.result import Result
from backends.runtime.runner import Runner
from backends.runtime.settings import Settings
from backends.solvers.registry import BACKENDS
from reductions.catalog import Encoding
from reductions.common.seeded import Seeded
from reductions.contract import Instance
from reductions.registry import PROBLEMS
from verify.audit import audited
from verify.oracles import GRACE_SECONDS, Oracle

TAMIS = "tamis"


@dataclass(frozen=True)
class Contestant:
    """An encoding on the backend or the outside solver of its settings. A native format needs no encoding."""

    settings: Settings
    disguised: bool = False
    variation: str = ""
    """The option by which it differs from the comparison's own settings."""
    invited: bool = True
    """Whether it counts among the runs. An oracle or a slow encoding that nobody named may stay undecided."""

    @property
    def encoding(self) -> Encoding | None:
        return self.settings.encoding if isinstance(self.settings.encoding, Encoding) else None

    @property
    def outside(self) -> bool:
        return self.settings.external is not None

    @property
    def is_oracle(self) -> bool:
        return isinstance(self.settings.external, Oracle)

    @property
    def solver(self) -> str:
        if self.settings.external:
            return self.settings.external.name
        backend = self.settings.backend
        return str(getattr(backend, "name", backend)) if self.encoding and self.encoding.uses_backend else TAMIS

    @property
    def route(self) -> tuple[str, str, bool] | None:
        """Contestants with the same route hand their solvers the same IR."""
        return (self.encoding.name, self.variation, self.disguised) if self.encoding else None

    def __str__(self) -> str:
        names = [self.encoding.name] if self.encoding else []
        names += ["the oracle " * bool(self.is_oracle and names) + self.solver] * (self.solver != TAMIS)
        return " on ".join(names) + self.variation + ", disguised" * self.disguised

    def but(self, **changes: Any) -> "Contestant":
        return replace(self, settings=replace(self.settings, **changes))

    def ask(self, runner: Runner, instance: Instance) -> Result:
        settings, oracle, seconds = self.settings, self.settings.external, self.settings.timeout
        if isinstance(oracle, Oracle) and seconds:  # It stops itself, which spares the worker.
            settings = replace(settings, external=replace(oracle, seconds=seconds), timeout=seconds + GRACE_SECONDS)
        instance = disguised(instance) if self.disguised else instance
        result = runner.solve(instance, settings)
        if result.cause == "wrong" and result.backend and not self.outside:
            backend = settings.chosen_backend() or BACKENDS[result.backend]
            again = runner.solve(instance, replace(settings, backend=audited(backend), certifier=None))
            return again if again.cause == "wrong" else result
        return result

    def flags(self) -> Iterator[str]:
        """The words that bring it into a comparison."""
        if self.encoding:
            yield f"--encoding={self.encoding.name}"
        if self.settings.external:
            yield f"--{'oracle' if self.is_oracle else 'external'}={self.settings.external.text}"
        elif self.solver != TAMIS:
            yield f"--backend={self.solver}"


@dataclass(frozen=True, kw_only=True)
class SelfCheck(Contestant):
    """One of the checks of a tree query's solved form in `verify.trees.cross`."""

    name: str

    @property
    def is_oracle(self) -> bool:
        return True

    def __str__(self) -> str:
        return self.name

    def ask(self, runner: Runner, instance: Instance) -> Result:
        return runner.attempt(self.settings, Result(problem=instance.problem), _self_check, self.name, instance)


Opinions = list[tuple[Contestant, Result]]


def disguised(instance: Instance) -> Instance:
    """The seed is fixed, so that a saved instance is disguised in the same way again."""
    problem = PROBLEMS[instance.problem]
    assert problem.disguise is not None
    return problem.disguise(instance, Seeded(len(problem.parts(instance))))


def _self_check(name: str, instance: Instance) -> Result:
    from verify.trees import cross

    return cross.self_check(name, instance)
