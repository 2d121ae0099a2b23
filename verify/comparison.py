"""Who takes part in the comparison on an instance."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

from backends.runtime.external import External
from backends.runtime.settings import Settings
from backends.solvers.registry import BACKENDS, MAIN_BACKENDS, Backend
from reductions.catalog import Encoding
from reductions.contract import Instance
from reductions.registry import PROBLEMS
from verify.contestants import Contestant, SelfCheck
from verify.oracles import Oracle, usual_oracles

ORACLE_SECONDS = 1.0
"""For an oracle that nobody named. It decides a small formula either at once or not at all."""


@dataclass(frozen=True)
class Comparison:
    """With no encodings named, all of a problem's take part. With no backends named, the main ones do.

    Each encoding also solves a disguised copy, unless the user sets backends against each other.
    """

    base: Settings
    encodings: Sequence[str | Encoding]
    backends: Sequence[str | Backend]
    externals: Sequence[External]
    oracles: Sequence[Oracle] = ()
    counting: bool = True

    @property
    def is_open(self) -> bool:
        """Whether the user named no solver, so that every oracle and self-check takes part."""
        return not (self.backends or self.externals or self.oracles)

    def for_case(self, options: Mapping[str, Any], counting: bool) -> "Comparison":
        return replace(self, base=replace(self.base, options={**self.base.options, **options}), counting=counting)

    def contestants(self, instance: Instance) -> Iterator[Contestant]:
        problem = PROBLEMS[instance.problem]
        chosen = [one for one in problem.encodings if one.name in self.encodings]
        chosen += [one for one in self.encodings if isinstance(one, Encoding)]
        outside = [*self.externals, *(oracle.reading(problem.name) for oracle in self.oracles)]
        for encoding in chosen or problem.encodings:
            if not (encoding.objection and encoding.objection(instance)):
                yield from self._running(encoding, outside, disguise=bool(problem.disguise) and len(self.backends) < 2)
        yield from (Contestant(replace(self._plain, external=one)) for one in outside if one.format.native)
        if self.is_open and instance.problem == "trees":
            yield from (SelfCheck(self._plain, invited=False, name=name) for name in ("evaluator", "laws"))
        elif self.is_open:
            yield from self.uninvited(instance)

    def uninvited(self, instance: Instance) -> list[Contestant]:
        """The oracles that are installed and have the instance's theory."""
        brief = replace(self._plain, timeout=min(self.base.timeout or ORACLE_SECONDS, ORACLE_SECONDS))
        return [Contestant(replace(brief, external=one), invited=False) for one in usual_oracles(instance.problem)]

    @property
    def _plain(self) -> Settings:
        """For a solver that only gives a verdict."""
        return Settings(options=self.base.options, timeout=self.base.timeout, memory=self.base.memory)

    def _running(self, encoding: Encoding, outside: list[External], disguise: bool) -> Iterator[Contestant]:
        own = ("order",) if encoding.compares and BACKENDS["order"].installed else ()
        backends = (self.backends or (*own, *MAIN_BACKENDS))[: None if encoding.uses_backend else 1]
        externals = [one for one in outside if encoding.encode and not one.format.native]
        unnamed = () if encoding.name in self.encodings else encoding.options
        budgets = {one.name: one.budget for one in unnamed if one.budget and one.name not in self.base.options}
        given = {**budgets, **self.base.options}
        for variation, options in _variations(encoding, given):
            runs = [replace(self.base, encoding=encoding, backend=one, options=options) for one in backends]
            runs += [replace(self._plain, encoding=encoding, external=one, options=options) for one in externals]
            yield from (Contestant(settings, variation=variation, invited=not budgets) for settings in runs)
        if disguise:  # It need not keep the weights that a repair goes by.
            middle = replace(self.base, encoding=encoding, backend=backends[len(backends) // 2], options=given)
            yield Contestant(replace(middle, repair=False), disguised=True, invited=not budgets)


def _variations(encoding: Encoding, given: Mapping[str, Any]) -> Iterator[tuple[str, Mapping[str, Any]]]:
    yield "", given
    for option in encoding.options:
        for value in () if option.name in given else option.compared:
            yield f" with {option.spelled(value)}", {**given, option.name: value}
