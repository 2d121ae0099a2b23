"""Everyone who is asked about an instance, and what their answers add up to."""

import tempfile
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import Any

from backends.runtime.result import Result
from backends.runtime.runner import Runner
from backends.runtime.settings import Settings
from backends.runtime.worker import Limits
from backends.solvers.registry import BACKENDS, MAIN_BACKENDS, Backend
from reductions.catalog import Encoding
from reductions.common.seeded import Seeded
from reductions.contract import Instance
from reductions.errors import TamisError
from reductions.registry import PROBLEMS
from verify.external import External

ORACLE_SECONDS = 1.0
"""Oracles either decide a small formula at once or not at all."""


@dataclass(frozen=True)
class Contestant:
    settings: Settings
    external: External | None = None
    disguised: bool = False
    variation: str = ""
    """The option by which it differs from the comparison's own settings."""

    @property
    def encoding(self) -> Encoding:
        assert isinstance(self.settings.encoding, Encoding)
        return self.settings.encoding

    def __str__(self) -> str:
        backend = self.external.text if self.external else getattr(self.settings.backend, "name", self.settings.backend)
        name = self.encoding.name + (f" on {backend}" if self.encoding.uses_backend or self.external else "")
        return name + self.variation + (", disguised" if self.disguised else "")

    def ask(self, runner: Runner, instance: Instance) -> Result:
        if self.disguised:
            disguise = PROBLEMS[instance.problem].disguise
            assert disguise is not None
            # A fixed seed, so that a saved instance is disguised in the same way again.
            instance = disguise(instance, Seeded(len(PROBLEMS[instance.problem].parts(instance))))
        if self.external is None:
            return runner.solve(instance, self.settings)
        with tempfile.TemporaryDirectory(prefix="tamis-") as folder:
            blank = Result(problem=instance.problem)
            return runner.attempt(self.settings, blank, self.external, instance, self.settings, folder)


Opinions = list[tuple[Contestant, Result]]


@dataclass(frozen=True)
class Comparison:
    """With no encodings named, all of a problem's take part. With no backends named, the main ones do."""

    base: Settings
    encodings: Sequence[str | Encoding]
    backends: Sequence[str | Backend]
    externals: Sequence[External]

    def contestants(self, instance: Instance) -> Iterator[Contestant]:
        problem = PROBLEMS[instance.problem]
        chosen = [one for one in problem.encodings if one.name in self.encodings]
        chosen += [one for one in self.encodings if isinstance(one, Encoding)]
        for encoding in chosen or problem.encodings:
            if encoding.objection and encoding.objection(instance):
                continue
            backends = self._backends(encoding)
            for variation, options in self._variations(encoding):
                settings = [replace(self.base, encoding=encoding, backend=one, options=options) for one in backends]
                yield from (Contestant(one, variation=variation) for one in settings)
                if encoding.encode:
                    yield from (Contestant(settings[0], external, variation=variation) for external in self.externals)
            if problem.disguise:
                middle = replace(self.base, encoding=encoding, backend=backends[len(backends) // 2])
                yield Contestant(middle, disguised=True)

    def _backends(self, encoding: Encoding) -> Sequence[str | Backend]:
        own = ("order",) if encoding.compares and BACKENDS["order"].installed else ()
        backends = self.backends or (*own, *MAIN_BACKENDS)
        return backends if encoding.uses_backend else backends[:1]

    def _variations(self, encoding: Encoding) -> Iterator[tuple[str, Mapping[str, Any]]]:
        given = self.base.options
        yield "", given
        for option in encoding.options:
            for value in () if option.name in given else option.compared:
                yield f" with {option.spelled(value)}", {**given, option.name: value}

    def consult(self, runner: Runner, instance: Instance) -> dict[str, str]:
        """What each cross-validation says: agreed, disagreed or undecided."""
        if instance.problem not in ("trees", "datatypes", "finite-sets"):
            return {}
        seconds = min(self.base.timeout or ORACLE_SECONDS, ORACLE_SECONDS)
        limits = Limits(self.base.timeout and self.base.timeout + 5 * ORACLE_SECONDS, self.base.memory)
        with suppress(TamisError):
            return runner.worker.call(_cross_validate, instance, seconds, limits=limits)
        return {"cross-validation": "undecided"}


def _cross_validate(instance: Any, seconds: float) -> dict[str, str]:
    from verify import smtlib
    from verify.trees import cross

    return dict((cross if instance.problem == "trees" else smtlib).cross_validate(instance, seconds))


def opinions(runner: Runner, instance: Instance, contestants: Iterable[Contestant]) -> Opinions:
    return [(contestant, contestant.ask(runner, instance)) for contestant in contestants]


def witnesses(given: Opinions) -> list[Contestant]:
    """The fewest contestants that show a fault, or none if there is no fault."""
    if failed := [contestant for contestant, result in given if result.cause == "wrong"]:
        return failed[:1]
    for field in ("status", "valid", "count"):
        sides: dict[object, Contestant] = {}
        for contestant, result in sorted(given, key=lambda pair: (pair[0].disguised, not pair[1].checked)):
            if result.decided and getattr(result, field) is not None:
                sides.setdefault(getattr(result, field), contestant)
        if len(sides) > 1:
            return list(sides.values())[:2]
    return []


def culprits(given: Opinions, expected: str | None) -> list[str]:
    """Those whom a checked model proves wrong: it is theirs and fails, or they said that there is none."""
    proven = any(result.checked and result.status == "sat" and not one.disguised for one, result in given)
    wrong = [one for one, result in given if result.cause == "wrong" or (proven and result.status == "unsat")]
    return [*map(str, wrong), *(["the input's claim"] if proven and expected == "unsat" else [])]


Panel = Comparison
