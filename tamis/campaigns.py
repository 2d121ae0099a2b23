"""Generating instances, calibrating their family, and solving them in a batch."""

import os
import shlex
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

from backends.batch import generation, inputs
from backends.batch.calibration import MEDIAN, Calibrator, Measured
from backends.batch.ledger import Summary
from backends.batch.results import TIME, time_of
from backends.batch.run import Batch, asked, choices_for, is_native
from backends.batch.trial import KEEP, Trial
from backends.formats.registry import FORMATS
from backends.runtime.external import External
from backends.runtime.scheduler import Scheduler
from backends.runtime.settings import Settings
from backends.solvers.registry import AUTO, MAIN_BACKENDS, PORTFOLIO
from reductions import registry
from reductions.errors import UsageError, quoted
from tamis.api import Path, distinct, path_list
from tamis.progress import Progress

CALIBRATION_SECONDS = 10.0


def generate(
    family: str,
    output: Path,
    parameters: Mapping[str, Any] | None = None,
    *,
    seed: int = 0,
    count: int = 1,
    to: str | None = None,
    encoding: str | None = None,
    keep: str | None = None,
    backend: str | None = None,
    external: str | None = None,
    certify: bool = False,
    jobs: int | None = None,
    timeout: float | None = None,
    memory: int | None = None,
    progress: bool = False,
    **options: Any,
) -> list[str]:
    """Write instances and their manifest into a folder, and give the instances' paths.

    A parameter may be a list or a range; each combination gets `count` instances. With `keep`, only those are written
    that the `backend` or the `external` program finds sat, or unsat. `options` are the encoding's.
    """
    if KEEP.checked(keep) is None and (backend or external or certify):
        raise UsageError("a solver applies to --keep and --calibrate: give one of them as well")
    if encoding is not None and to is None and keep is None:
        raise UsageError("an encoding applies to exports: give --to as well")
    settings = Settings(encoding=encoding, timeout=timeout, memory=memory, options=options)
    solver = _solver(_certifying(settings, certify), backend, external)
    format = None if to is None else registry.named(FORMATS, to, "export format")
    chosen = registry.named(registry.FAMILIES, family, "family")
    instances = generation.sweep(chosen, parameters or {}, seed, count, tried=keep is not None or count != 1)
    with Progress(None, progress and keep is not None) as watcher:
        if keep is not None:
            instances = Trial(solver, _scheduler([solver], jobs), watcher).kept(instances, keep)
        return generation.write_folder(instances, os.fspath(output), settings, format)


@dataclass(frozen=True)
class Calibration(Measured):
    command: str
    """Generates instances at this value. It needs no solver, so it gives the same bytes on any machine."""


def calibrate(
    family: str,
    parameter: str,
    parameters: Mapping[str, Any] | None = None,
    *,
    median: float | None = None,
    time: str = TIME.default,
    samples: int | None = None,
    backend: str | None = None,
    external: str | None = None,
    encoding: str | None = None,
    jobs: int | None = None,
    timeout: float | None = None,
    memory: int | None = None,
    seed: int = 0,
    count: int = 1,
    to: str | None = None,
    output: Path | None = None,
    progress: bool = False,
    **options: Any,
) -> Calibration:
    """The value of a parameter at which about half the instances are sat or, with `median`, the median run takes so
    many seconds. Nothing is written: `count`, `to` and `output` only go into the result's `command`."""
    chosen, name = registry.named(registry.FAMILIES, family, "family"), parameter.removeprefix("--").replace("-", "_")
    given, seconds, time = dict(parameters or {}), MEDIAN.checked(median), TIME.checked(time)
    if seconds and timeout is not None and timeout <= seconds:
        raise UsageError("--timeout must be longer than --median")
    if timeout is None:
        timeout = 1 + 3 * seconds if seconds else CALIBRATION_SECONDS
    solver = _solver(Settings(encoding=encoding, timeout=timeout, memory=memory, options=options), backend, external)
    words = [f"--seed={generation.SEED.checked(seed)}", f"--count={generation.COUNT.checked(count)}"]
    if to is not None:
        words += [f"--to={registry.named(FORMATS, to, 'export format').name}"]
        words += [f"--encoding={encoding}"] if encoding else []
        words += [registry.OPTIONS[option].spelled(value) for option, value in options.items()]
    with Progress(None, progress) as watcher:
        trial, tell = Trial(solver, _scheduler([solver], jobs), watcher), watcher.warn if progress else lambda _: None
        found = Calibrator(
            chosen, name, given, seed, trial, tell, seconds, lambda result: time_of(vars(result), time), samples
        ).run()
    (values,) = generation.choices(chosen, given | {name: found.value})
    said = [one for one in chosen.parameters if one.name in (*given, name) and values[one.name] is not None]
    words = [part for word in [*(one.spelled(values[one.name]) for one in said), *words] for part in word.split("=", 1)]
    folder = os.fspath(output or family)
    command = ["tamis", "generate", family, *words, "-o", f"./{folder}" if folder.startswith("-") else folder]
    return Calibration(**vars(found), command=shlex.join(command))


def batch(
    paths: Path | Iterable[Path],
    output: Path,
    *,
    backends: Sequence[str] = (),
    encodings: Sequence[str] = (),
    externals: Sequence[str] = (),
    label: str | None = None,
    certify: bool = False,
    jobs: int | None = None,
    scheduler: str | None = None,
    format: str | None = None,
    timeout: float | None = None,
    memory: int | None = None,
    threads: int = 1,
    progress: bool = False,
    **options: Any,
) -> Summary:
    """Solve files, folders and manifests under each encoding and solver, appending what `output` still lacks."""
    if label is not None and not (isinstance(label, str) and label.strip()):
        raise UsageError("--label takes some text")
    base = Settings(format=format, timeout=timeout, memory=memory, threads=threads, options=options)
    base = _certifying(base, certify)
    solvers = [replace(base, backend=backend) for backend in distinct(backends) or ([] if externals else [AUTO])]
    solvers += [replace(base, external=External.parse(text, check=scheduler is None)) for text in distinct(externals)]
    names = [asked(solver)["backend"] for solver in solvers]
    if twice := next((one for one in solvers if one.external and names.count(one.external.name) > 1), None):
        raise UsageError(f"two solvers have the name {quoted(asked(twice)['backend'])}")
    choices = distinct(
        [
            solver if is_native(solver) else replace(solver, encoding=encoding)
            for encoding in distinct(encodings) or [None]
            for solver in solvers
        ]
    )
    spread = _scheduler(choices, jobs, scheduler)
    files = inputs.gather(path_list(paths), base, leave_out=os.fspath(output))
    if not files:
        raise UsageError("there is no file to solve")
    with Progress(sum(len(choices_for(one.path, choices)) for one in files), progress) as watcher:
        return Batch(files, choices, os.fspath(output), watcher, label).run(spread)


def _solver(settings: Settings, backend: str | None, external: str | None) -> Settings:
    if backend is not None and external is not None:
        raise UsageError("give --backend or --external, not both")
    return replace(settings, backend=backend or AUTO, external=None if external is None else External.parse(external))


def _certifying(settings: Settings, certify: bool) -> Settings:
    if not certify:
        return settings
    from verify.certificates import Certifier

    return replace(settings, certifier=Certifier)


def _scheduler(choices: Sequence[Settings], jobs: int | None, address: str | None = None) -> Scheduler:
    load = max(one.threads * (len(MAIN_BACKENDS) if one.backend == PORTFOLIO else 1) for one in choices)
    return Scheduler(jobs, address, load)
