"""Work on many instances: generating them, solving them in a batch, and comparing solvers on them."""

import os
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import ExitStack
from dataclasses import replace
from typing import Any, cast

from backends.batch import generation
from backends.batch import cluster, inputs
from backends.batch.ledger import Summary
from backends.batch.run import Batch, Solving, choices_for
from backends.runtime.scheduler import JOBS, cores
from backends.formats.registry import FORMATS
from backends.runtime.settings import Settings
from backends.solvers.registry import AUTO, MAIN_BACKENDS, PORTFOLIO
from backends.station import Station
from reductions import registry
from reductions.contract import Instance, Verdict
from reductions.errors import UsageError
from reductions.source import Source
from tamis.api import Path, path_list
from tamis.progress import Progress
from verify.differential import Case, Comparison, Differential
from verify.external import External
from verify.comparison import Panel


def generate(
    family: str,
    output: Path,
    parameters: Mapping[str, Any] | None = None,
    *,
    seed: int = 0,
    count: int = 1,
    to: str | None = None,
    encoding: str | None = None,
    timeout: float | None = None,
    memory: int | None = None,
    **options: Any,
) -> list[str]:
    """Write instances and their manifest into a folder, and give the instances' paths.

    A parameter may be a list or a range; each combination gets `count` instances. `options` are the encoding's.
    """
    if encoding is not None and to is None:
        raise UsageError("an encoding applies to exports: give --to as well")
    instances = generation.sweep(registry.named(registry.FAMILIES, family, "family"), parameters or {}, seed, count)
    settings = Settings(encoding=encoding, timeout=timeout, memory=memory, options=options)
    format = None if to is None else registry.named(FORMATS, to, "export format")
    return generation.write_folder(instances, os.fspath(output), settings, format)


def batch(
    paths: Path | Iterable[Path],
    output: Path,
    *,
    backends: Sequence[str] = (),
    encodings: Sequence[str] = (),
    jobs: int | None = None,
    scheduler: str | None = None,
    format: str | None = None,
    timeout: float | None = None,
    memory: int | None = None,
    threads: int = 1,
    progress: bool = False,
    **options: Any,
) -> Summary:
    """Solve files, folders and manifests under each encoding and backend, appending what `output` still lacks."""
    JOBS.checked(jobs)
    base = Settings(format=format, timeout=timeout, memory=memory, threads=threads, options=options)
    choices = [
        replace(base, encoding=encoding, backend=backend)
        for encoding in _distinct(encodings) or [None]
        for backend in _distinct(backends) or ["auto"]
    ]
    files = inputs.gather(path_list(paths), any_name=format is not None, leave_out=os.fspath(output))
    with ExitStack() as stack:
        stations: Sequence[Solving]
        if scheduler is not None:
            stations = stack.enter_context(cluster.connected(scheduler, jobs))
        else:
            load = threads * (len(MAIN_BACKENDS) if PORTFOLIO in backends else 1)
            stations = [stack.enter_context(Station()) for _ in range(jobs or max(1, cores() // load))]
        watcher = stack.enter_context(Progress(sum(len(choices_for(one.path, choices)) for one in files), progress))
        return Batch(files, choices, os.fspath(output), watcher).run(stations)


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
) -> Comparison:
    """Compare encodings, backends and outside solvers on files, or on instances of the family `generate`."""
    JOBS.checked(jobs)
    base = Settings(format=format, timeout=timeout, memory=memory, options=options)
    outside = [External.parse(text) for text in _distinct(externals)]
    panel = Panel(base, _distinct(encodings), _distinct(backends), outside)
    for encoding in (None, *panel.encodings):
        for backend in panel.backends or [AUTO]:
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
        return Differential(cases, panel, os.fspath(output), watcher.compared).run(jobs or cores())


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


def _distinct(names: Sequence[Any]) -> list[Any]:
    listed = [names] if isinstance(names, str) else list(names)
    return [name for place, name in enumerate(listed) if name not in listed[:place]]
