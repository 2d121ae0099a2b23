"""Reading, solving and exporting one instance or one file."""

import os
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from typing import Any

from backends.files import digest, refuse_to_overwrite, source_at, written_whole
from backends.formats.registry import FORMATS
from backends.runtime import exchange
from backends.runtime.result import Result
from backends.runtime.runner import Runner, results_of
from backends.runtime.settings import Settings
from reductions import registry
from reductions.contract import Instance
from reductions.errors import InputError, UsageError
from reductions.source import Source

Path = str | os.PathLike[str]
Lines = str | Iterable[int] | None


def read(path: Path, *, format: str | None = None, **options: Any) -> list[Instance]:
    """The instances of a file. `options` are the reader's, such as `calculus`. Raises `InputError`."""
    return _instances(source_at(path), format, options)


def parse(text: str, format: str, **options: Any) -> Instance:
    """The one instance that a text holds. Raises `InputError`."""
    instances = _instances(Source("<text>", text.encode(errors="replace")), format, options)
    if len(instances) > 1:
        raise InputError(f"the text holds {len(instances)} instances; `read` takes a file with several")
    return instances[0]


def solve(
    instance: Instance,
    *,
    backend: str = "auto",
    encoding: str | None = None,
    timeout: float | None = None,
    memory: int | None = None,
    threads: int = 1,
    all: bool = False,
    count: bool = False,
    explain: bool = False,
    plot: Path | None = None,
    proof: Path | None = None,
    certify: bool = False,
    repair: bool = False,
    hard: Lines = None,
    repaired: Path | None = None,
    **options: Any,
) -> Result:
    """Decide an instance in a worker process. The keywords are the flags of `tamis solve`.

    A bad keyword raises `UsageError`. Whatever goes wrong after that is a result, with its reason.
    """
    if not isinstance(instance, Instance):
        raise UsageError(f"solve takes one instance, not a {type(instance).__name__}; see also read and solve_file")
    settings = Settings(backend=backend, encoding=encoding, timeout=timeout, memory=memory, threads=threads)
    settings = _asking(settings, options, all, count, explain, plot, proof, certify)
    with Runner() as runner:
        return runner.solve(instance, _repairing(settings, repair, hard, repaired))


def solve_file(
    path: Path,
    *,
    backend: str = "auto",
    encoding: str | None = None,
    format: str | None = None,
    timeout: float | None = None,
    memory: int | None = None,
    threads: int = 1,
    all: bool = False,
    count: bool = False,
    explain: bool = False,
    plot: Path | None = None,
    proof: Path | None = None,
    certify: bool = False,
    repair: bool = False,
    hard: Lines = None,
    repaired: Path | None = None,
    **options: Any,
) -> Iterator[Result]:
    """Like `solve`, for each instance of a file in turn. Bad input is a result too, and the limits cover reading."""
    settings = Settings(backend=backend, encoding=encoding, timeout=timeout, memory=memory, threads=threads)
    settings = _asking(replace(settings, format=format), options, all, count, explain, plot, proof, certify)
    return results_of(path, _repairing(settings, repair, hard, repaired))


def export(
    instance: Instance | Path,
    output: Path,
    *,
    to: str,
    encoding: str | None = None,
    format: str | None = None,
    index: int | None = None,
    repair: bool = False,
    hard: Lines = None,
    timeout: float | None = None,
    memory: int | None = None,
    **options: Any,
) -> None:
    """Write an instance, or the one at `index` in a file, for an outside solver. Raises a `TamisError` on failure."""
    settings = Settings(encoding=encoding, format=format, timeout=timeout, memory=memory, options=options)
    settings = _repairing(settings, repair, hard)
    target = registry.named(FORMATS, to, "export format")
    if not isinstance(instance, Instance):
        refuse_to_overwrite(output, instance)
    with written_whole(output) as stream:
        exchange.export(_origin(instance), index, settings, target, stream.write)


def decode(
    instance: Instance | Path,
    solver_output: Path,
    *,
    to: str,
    encoding: str | None = None,
    format: str | None = None,
    index: int | None = None,
    repair: bool = False,
    hard: Lines = None,
    timeout: float | None = None,
    memory: int | None = None,
    **options: Any,
) -> Result:
    """The checked result that an outside solver's output stands for. The keywords must be those of the export."""
    settings = Settings(encoding=encoding, format=format, timeout=timeout, memory=memory, options=options)
    settings = _repairing(settings, repair, hard)
    target = registry.named(FORMATS, to, "export format")
    blank = Result(file=None if isinstance(instance, Instance) else os.fspath(instance), index=index or 0)
    origin = _origin(instance)
    with Runner() as runner:
        job = exchange.decode, origin, index, settings, target, source_at(solver_output)
        result = runner.attempt(settings, blank, *job)
    return replace(result, sha256=digest(origin), options=options or None) if isinstance(origin, Source) else result


def path_list(paths: Path | Iterable[Path]) -> list[str]:
    return [os.fspath(paths)] if isinstance(paths, str | os.PathLike) else [os.fspath(path) for path in paths]


def _asking(
    base: Settings,
    options: dict[str, Any],
    all: bool,
    count: bool,
    explain: bool,
    plot: Path | None,
    proof: Path | None,
    certify: bool,
) -> Settings:
    settings = replace(base, options=options, want="all" if all else "count" if count else "one", explain=explain)
    if plot is not None:  # The picture of an unsat is its conflict.
        from tamis.plots import Plot

        settings = replace(settings, explain=True, afterwards=(Plot(os.fspath(plot)),))
    if proof is not None:
        from verify.proof import Prove, prover

        prover(settings)
        settings = replace(settings, afterwards=(*settings.afterwards, Prove(os.fspath(proof))))
    if certify:
        from verify.certificates import Certifier

        settings = replace(settings, certifier=Certifier)
    return settings


def _repairing(settings: Settings, repair: bool, hard: Lines, repaired: Path | None = None) -> Settings:
    if not repair and repaired is None:
        if hard:
            raise UsageError("--hard says what a repair must keep: give --repair as well")
        return settings
    from tamis.repairing import with_repair

    return with_repair(settings, hard, repaired)


def _instances(source: Source, format: str | None, options: dict[str, Any]) -> list[Instance]:
    Settings(format=format, options=options)
    instances = []
    for item in registry.read(source, format, options):
        if isinstance(item, InputError):
            raise item
        instances.append(item.unpacked())
    return instances


def _origin(instance: Instance | Path) -> Instance | Source:
    return instance if isinstance(instance, Instance) else source_at(instance)


def distinct(names: Sequence[Any]) -> list[Any]:
    listed = [names] if isinstance(names, str) else list(names)
    return [name for place, name in enumerate(listed) if name not in listed[:place]]
