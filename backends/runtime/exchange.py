"""An instance on its way to an outside solver, and that solver's answer on its way back."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace
from typing import TYPE_CHECKING

from backends.formats.registry import Format
from backends.runtime import pipeline
from backends.runtime.child import notify
from backends.runtime.pipeline import BackendTask, Clock
from backends.runtime.result import Result, failed
from backends.runtime.settings import Settings
from backends.runtime.worker import Worker
from reductions import registry
from reductions.contract import Answer, Encoded, Instance
from reductions.errors import InputError, NoModel, TamisError, UsageError
from reductions.source import Source

if TYPE_CHECKING:
    from backends.passes.lowered import Lowered
    from reductions.ir import IR


def export(
    origin: Instance | Source, index: int | None, settings: Settings, format: Format, write: Callable[[bytes], object]
) -> None:
    """Hand an instance's export, which a worker makes, to `write` piece by piece."""
    with Worker.take() as worker:
        worker.call(_export, origin, index, settings, format, limits=settings.limits, listen=write)


def _export(origin: Instance | Source, index: int | None, settings: Settings, format: Format) -> None:
    _, _, lowered = _prepared(_picked(origin, index, settings), settings, format, Clock(Result().seconds))
    pending = bytearray()
    for piece in format.write(lowered.ir):
        pending += piece.encode()
        if len(pending) > 1 << 20:  # Each message to the caller has a cost of its own.
            notify(pending)
            pending.clear()
    notify(pending)


def decode(origin: Instance | Source, index: int | None, settings: Settings, format: Format, output: Source) -> Result:
    """Encode again, which gives the same IR, and take the assignment from the solver's output."""
    return judged(origin, index, settings, format, lambda ir: output, bare_sat=False)


def judged(
    origin: Instance | Source,
    index: int | None,
    settings: Settings,
    format: Format,
    solver: Callable[[IR], Source],
    *,
    bare_sat: bool,
) -> Result:
    """The result of what `solver` prints for the prepared IR. With `bare_sat`, a sat with no model is no error."""
    result = Result(file=origin.path if isinstance(origin, Source) else None, index=index or 0, backend="external")
    clock = Clock(result.seconds)
    try:
        with clock.timed("read"):
            instance = _picked(origin, index, settings)
        result = pipeline.described(instance, result)
        name, encoded, lowered = _prepared(instance, settings, format, clock)
        size = {"variables": encoded.ir.variables, "constraints": encoded.ir.constraints}
        result = replace(result, encoding=name, size=size)
        with clock.timed("solve"):
            answer = _answer(encoded, lowered, format, solver(lowered.ir), bare_sat)
        result, _ = pipeline.concluded(result, instance, answer, settings, clock)
    except TamisError as error:
        result = failed(result, error)
    return replace(result, seconds=clock.seconds)


def _answer(
    encoded: Encoded[object], lowered: Lowered, format: Format, output: Source, bare_sat: bool
) -> Answer[object]:
    from reductions.ir.evaluate import require_satisfied

    try:
        assignment = format.read_answer(lowered.ir, output.text())
    except InputError as error:
        if isinstance(error, NoModel) and bare_sat:
            return Answer("sat", facts={"note": "sat is the outside solver's word; it gave no model"})
        error.file = output.path
        raise
    if assignment is None:
        return Answer("unsat", facts={"note": "unsat is the outside solver's word, and was not checked"})
    require_satisfied(lowered.ir, assignment)
    return Answer("sat", [encoded.decode(lowered.lift(assignment))], facts=encoded.facts)


def _prepared(
    instance: Instance, settings: Settings, format: Format, clock: Clock
) -> tuple[str, Encoded[object], Lowered]:
    encoding = settings.chosen_encoding(instance, to_ir=True)
    encoded = BackendTask(settings, "one", clock).encode(instance, encoding)
    with clock.timed("encode"):
        return encoding.name, encoded, format.prepare(encoded.ir)


def _picked(origin: Instance | Source, index: int | None, settings: Settings) -> Instance:
    if isinstance(origin, Instance):
        return origin
    count, picked = 0, None
    for count, item in enumerate(registry.read(origin, settings.format, settings.options), 1):
        if count - 1 == (index or 0):
            picked = item
            if index is not None or isinstance(item, InputError):
                break
    if isinstance(picked, InputError):
        raise picked
    if picked is None or (index is None and count > 1):
        raise UsageError(f"{origin.path}: holds {count} instances; choose one with --index, from 0 to {count - 1}")
    return picked
