"""Generating instances, and solving them in a batch."""

import os
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from typing import Any

from backends.batch import generation, inputs
from backends.batch.ledger import Summary
from backends.batch.run import Batch, choices_for
from backends.formats.registry import FORMATS
from backends.runtime.scheduler import Scheduler
from backends.runtime.settings import Settings
from backends.solvers.registry import MAIN_BACKENDS, PORTFOLIO
from reductions import registry
from reductions.errors import UsageError
from tamis.api import Path, distinct, path_list
from tamis.progress import Progress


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
    base = Settings(format=format, timeout=timeout, memory=memory, threads=threads, options=options)
    spread = Scheduler(jobs, scheduler, threads * (len(MAIN_BACKENDS) if PORTFOLIO in backends else 1))
    choices = [
        replace(base, encoding=encoding, backend=backend)
        for encoding in distinct(encodings) or [None]
        for backend in distinct(backends) or ["auto"]
    ]
    files = inputs.gather(path_list(paths), any_name=format is not None, leave_out=os.fspath(output))
    with Progress(sum(len(choices_for(one.path, choices)) for one in files), progress) as watcher:
        return Batch(files, choices, os.fspath(output), watcher).run(spread)
