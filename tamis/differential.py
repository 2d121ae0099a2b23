"""Comparing solvers on many instances."""

import os
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from typing import Any, cast

from backends.batch import generation, inputs
from backends.runtime.scheduler import Scheduler
from backends.runtime.settings import Settings
from backends.solvers.registry import AUTO
from reductions import registry
from reductions.contract import Instance, Verdict
from reductions.errors import UsageError
from reductions.source import Source
from tamis.api import Path, distinct, path_list
from tamis.progress import Progress
from verify.comparison import Comparison
from verify.differential import Case, Differential, Tally
from verify.external import External


def diff(
    paths: Path | Iterable[Path] = (),
    *,
    generate: str | None = None,
    parameters: Mapping[str, Any] | None = None,
    seed: int = 0,
    count: int = 100,
    backends: Sequence[str] = (),
    encodings: Sequence[str] = (),
    externals: Sequence[str] = (),
    output: Path = "tamis-diff",
    jobs: int | None = None,
    format: str | None = None,
    timeout: float | None = 10,
    memory: int | None = None,
    progress: bool = False,
    **options: Any,
) -> Tally:
    """Compare encodings, backends and outside solvers on files, or on instances of the family `generate`."""
    spread = Scheduler(jobs)
    base = Settings(format=format, timeout=timeout, memory=memory, options=options)
    outside = [External.parse(text) for text in distinct(externals)]
    comparison = Comparison(base, distinct(encodings), distinct(backends), outside)
    for encoding in (None, *comparison.encodings):
        for backend in comparison.backends or [AUTO]:
            replace(base, encoding=encoding, backend=backend)  # Settings refuse an unknown name.
    files = path_list(paths)
    if bool(files) == (generate is not None):
        raise UsageError("give either files or --generate FAMILY")
    with Progress(None, progress) as watcher:
        if generate is None:
            cases = _read_cases(inputs.gather(files, any_name=format is not None), base, watcher)
        else:
            family = registry.named(registry.FAMILIES, generate, "family")
            cases = _generated_cases(generation.sweep(family, parameters or {}, seed, count), base)
        return Differential(cases, comparison, os.fspath(output), watcher.compared).run(spread)


def _read_cases(files: list[inputs.Listed], base: Settings, watcher: Progress) -> Iterator[Case]:
    for listed in files:
        input = listed.opened(watcher.warn)
        for index, item in enumerate(registry.read(input.source, base.format, {**base.options, **input.options})):
            if input.expected and isinstance(item, Instance):
                item = replace(item, expected=cast(Verdict, input.expected))
            yield f"{listed.path}[{index}]", item, dict(input.options)


def _generated_cases(instances: Iterator[generation.Generated], base: Settings) -> Iterator[Case]:
    for generated in instances:
        written = generated.written()
        source = Source(generated.stem + written.suffix, written.text.encode())
        for item in registry.read(source, None, {**base.options, **written.options}):
            claimed = replace(item, expected=written.expected) if isinstance(item, Instance) else item
            yield generated.header, claimed, dict(written.options)
