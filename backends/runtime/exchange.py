"""An instance on its way to an outside solver, and that solver's answer on its way back."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from dataclasses import replace
from typing import TYPE_CHECKING, Any

from backends.formats.export import Export
from backends.formats.registry import Format
from backends.runtime import pipeline
from backends.runtime.child import notify
from backends.runtime.result import Result, failed
from backends.runtime.settings import Settings
from backends.runtime.task import BackendTask, Clock
from backends.runtime.worker import Worker
from reductions import registry
from reductions.contract import Answer, Encoded, Instance
from reductions.errors import InputError, Refusal, TamisError, Undecided, UsageError
from reductions.source import Source

if TYPE_CHECKING:
    from backends.runtime.repair import Repair

UNSAT_NOTE = "unsat is the outside solver's word, and was not checked"


def export(
    origin: Instance | Source,
    index: int | None,
    settings: Settings,
    format: Format,
    write: Callable[[bytes], object],
    header: str | None = None,
) -> None:
    """Hand an instance's export, which a worker makes, to `write` piece by piece. `header` becomes a comment."""
    with Worker.take() as worker:
        worker.call(_export, origin, index, settings, format, header, limits=settings.limits, listen=write)


def decode(origin: Instance | Source, index: int | None, settings: Settings, format: Format, output: Source) -> Result:
    """Encode again, which gives the same export, and read the solver's output against it."""
    result = Result(file=origin.path if isinstance(origin, Source) else None, index=index or 0, backend="external")
    clock = Clock(result.seconds)
    try:
        with clock.timed("read"):
            instance = _picked(origin, index, settings)
    except TamisError as error:
        return failed(result, error)

    def answer(export: Export, clock: Clock) -> Answer[Any]:
        try:
            return export.read(output.text(exact=True))
        except InputError as error:
            error.file = output.path
            raise

    return answered(instance, settings, format, answer, replace(result, seconds=clock.seconds))


def answered(
    instance: Instance,
    settings: Settings,
    format: Format,
    answer: Callable[[Export, Clock], Answer[Any]],
    result: Result,
    progress: Callable[[Result], None] = lambda result: None,
) -> Result:
    """Fill in `result` from the answer to the instance's export. Its model is checked against the input."""
    result, clock = pipeline.described(instance, result), Clock(result.seconds)
    progress(result)
    try:
        with clock.timed("encode"):
            repair = _repair(instance, settings, clock)
            export = prepared(instance, settings, format, repair)
        result = replace(result, encoding=export.encoding, size=dict(export.size))
        progress(replace(result, seconds=clock.seconds))
        with clock.timed("check"):
            said = answer(export, clock)
            if repair and said.status == "sat" and not said.models:
                raise Undecided("the outside solver gave no model, and so no repair")
            if repair:
                result = repair.concluded(result, said)
            else:
                result, _ = pipeline.concluded(result, instance, said, settings, clock)
        if result.status == "unsat":
            result = replace(result, note=UNSAT_NOTE)
    except TamisError as error:
        result = failed(result, error)
    return replace(result, seconds=clock.seconds)


def prepared(instance: Instance, settings: Settings, format: Format, repair: Repair | None = None) -> Export:
    """The export, in this process. Raises `Refusal` if the format cannot say the problem."""
    if repair := repair or _repair(instance, settings, Clock(Result().seconds)):
        if not format.optimises:
            raise Refusal(f"the format {format.name} is written with no objective; choose wcnf, opb, lp or smt2")
        return replace(of_encoded(repair.relaxed(), format), encoding=repair.encoding)
    if format.native:
        from backends.formats import native

        return replace(native.export(instance, _solved, z3=format.name == "native-z3"), encoding=format.name)
    encoding = settings.chosen_encoding(instance, to_ir=True)
    encoded = BackendTask(settings, "one", Clock(Result().seconds)).encode(instance, encoding)
    return replace(of_encoded(encoded, format), encoding=encoding.name)


def of_encoded(encoded: Encoded[Any], format: Format) -> Export:
    """With soft constraints, the facts of a sat answer have its `cost`, and whether the solver calls it `optimal`."""
    from backends.formats.answers import Optimum, cleaned
    from reductions.ir.evaluate import require_satisfied

    ir = encoded.ir
    lowered = format.prepare(ir)

    def read(text: str) -> Answer[Any]:
        found = format.read_answer(lowered.ir, cleaned(text))
        if found is None:
            return Answer("unsat")
        require_satisfied(lowered.ir, found)
        assignment = lowered.lift(found)
        objective = {"cost": ir.soft.cost(assignment), "optimal": isinstance(found, Optimum)} if len(ir.soft) else {}
        return Answer("sat", [encoded.decode(assignment)], facts={**encoded.facts, **objective})

    size = {"variables": ir.variables, "constraints": ir.constraints}
    return Export(format.suffix, format.comment, lambda: format.write(lowered.ir), read, size=size)


def _repair(instance: Instance, settings: Settings, clock: Clock) -> Repair | None:
    if not settings.repair:
        return None
    from backends.runtime import mus, repair

    return repair.Repair(mus.Subsets(instance, settings.chosen_encoding(instance, to_ir=True), settings, clock))


def _solved(instance: Instance) -> Answer[Any]:
    task = BackendTask(Settings(), "one", Clock(Result().seconds))
    return task.decide(instance, registry.encoding_for(instance, None))


def _export(
    origin: Instance | Source, index: int | None, settings: Settings, format: Format, header: str | None
) -> None:
    pending = bytearray()
    for piece in _commented(prepared(_picked(origin, index, settings), settings, format), header):
        pending += piece.encode()
        if len(pending) > 1 << 20:  # Each message to the caller has a cost of its own.
            notify(pending)
            pending.clear()
    notify(pending)


def _commented(export: Export, header: str | None) -> Iterator[str]:
    """The first line of an OPB or GQR file has to stay the first."""
    pieces = iter(export.pieces())
    if header is not None:
        first = next(pieces)
        cut = first.index("\n") + 1 if export.suffix in (".opb", ".csp") else 0
        yield f"{first[:cut]}{export.comment.format(header)}\n{first[cut:]}"
    yield from pieces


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
