"""Comparing solvers on many instances."""

import os
import sys
import time
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from typing import Any, cast

from backends.batch import generation, inputs
from backends.files import made_folder
from backends.runtime.external import External
from backends.runtime.scheduler import Scheduler
from backends.runtime.settings import Settings
from backends.solvers.registry import AUTO
from reductions import registry
from reductions.catalog import Option
from reductions.contract import Instance, Verdict, Written
from reductions.errors import UsageError
from reductions.source import Source
from tamis.api import Path, distinct, path_list
from tamis.progress import Progress
from verify import swarm as swarms
from verify.comparison import Comparison
from verify.differential import Case, Hunt, Tally
from verify.findings.folder import Finding
from verify.oracles import Oracle

DURATION = Option("duration", float, None, "go on with new instances for this many seconds", least=0.001)
DEFAULT_COUNT = 100
ALWAYS_COUNTED, COUNT_EVERY = 20, 8
"""Counting costs several times as much as deciding, so past a family's first instances it is done on a sample."""
REPORT_SECONDS = 10


class Interrupted(KeyboardInterrupt):
    """Ctrl-C, with what had been found by then."""

    def __init__(self, tally: Tally) -> None:
        super().__init__()
        self.tally = tally


def diff(
    paths: Path | Iterable[Path] = (),
    *,
    generate: str | None = None,
    parameters: Mapping[str, Any] | None = None,
    seed: int = 0,
    count: int | None = None,
    duration: float | None = None,
    swarm: bool | None = None,
    backends: Sequence[str] = (),
    encodings: Sequence[str] = (),
    externals: Sequence[str] = (),
    oracles: Sequence[str] = (),
    certify: bool = False,
    repair: bool = False,
    output: Path = "tamis-diff",
    jobs: int | None = None,
    scheduler: str | None = None,
    format: str | None = None,
    timeout: float | None = 10,
    memory: int | None = None,
    progress: bool = False,
    **options: Any,
) -> Tally:
    """Compare encodings, backends and outside solvers on files, or on instances of the family `generate`.

    Without a `duration`, `count` is 100 and `swarm` is off. With one, there is no limit to the count and `swarm` is on.
    """
    spread, duration = Scheduler(jobs, scheduler), DURATION.checked(duration)
    base = Settings(format=format, timeout=timeout, memory=memory, repair=repair, options=options)
    if certify:
        from verify.certificates import Certifier

        base = replace(base, certifier=Certifier)
    outside = [External.parse(text, check=scheduler is None) for text in distinct(externals)]
    if len({one.name for one in outside}) < len(outside):
        raise UsageError("two outside solvers have the same name")
    comparison = Comparison(
        base, distinct(encodings), distinct(backends), outside, [*map(Oracle.named, distinct(oracles))]
    )
    for encoding in (None, *comparison.encodings):
        for backend in comparison.backends or [AUTO]:
            replace(base, encoding=encoding, backend=backend)  # Settings refuse an unknown name.
    files = path_list(paths)
    if bool(files) == (generate is not None):
        raise UsageError("give either files or --generate FAMILY")
    with Progress(None, progress) as watcher:
        if generate is None:
            cases = _read_cases(inputs.gather(files, base), base, watcher)
        else:
            family = registry.named(registry.FAMILIES, generate, "family")
            count = DEFAULT_COUNT if count is None and duration is None else count
            varied = duration is not None if swarm is None else swarm
            cases = _generated_cases(swarms.instances(family, parameters or {}, seed, count, varied), base)
        if duration is not None:
            made_folder(os.fspath(output))  # Now, and not hours later at the first finding.
        news = _News(watcher, progress and duration is not None)
        hunt = Hunt(cases, comparison, os.fspath(output), duration, news.advance, news.announce)
        try:
            return hunt.run(spread)
        except KeyboardInterrupt:
            raise Interrupted(hunt.tally) from None


class _News:
    """A long hunt tells of each finding as it comes and, where there is no terminal for a bar, of its progress."""

    def __init__(self, watcher: Progress, wanted: bool) -> None:
        self._watcher, self._wanted = watcher, wanted
        self._started = self._last = time.monotonic()

    def advance(self, tally: Tally) -> None:
        self._watcher.compared(tally)
        now = time.monotonic()
        if self._wanted and (now > self._last + REPORT_SECONDS or tally.instances == 1) and not sys.stderr.isatty():
            self._last = now
            self._watcher.warn(f"{now - self._started:.0f} s: {tally.instances} instances, {tally.disagreed} disagreed")

    def announce(self, finding: Finding) -> None:
        if self._wanted:
            self._watcher.warn(f"{finding.kind} of {finding.solver}: {finding.input}")


def _read_cases(files: list[inputs.Listed], base: Settings, watcher: Progress) -> Iterator[Case]:
    for listed in files:
        input = listed.opened(watcher.warn)
        for index, item in enumerate(registry.read(input.source, base.format, {**base.options, **input.options})):
            if input.expected and isinstance(item, Instance):
                item = replace(item, expected=cast(Verdict, input.expected))
            yield Case(f"{listed.path}[{index}]", item, input.options)


def _generated_cases(instances: Iterator[tuple[generation.Generated, Written]], base: Settings) -> Iterator[Case]:
    for generated, written in instances:
        source = Source(generated.stem + written.suffix, written.text.encode())
        for item in registry.read(source, None, {**base.options, **written.options}):
            claimed = replace(item, expected=written.expected) if isinstance(item, Instance) else item
            counting = generated.number < ALWAYS_COUNTED or generated.number % COUNT_EVERY == 0
            yield Case(generated.header, claimed, written.options, counting)
