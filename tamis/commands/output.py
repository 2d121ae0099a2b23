"""Results for people and for programs, and the exit status that they add up to."""

import json
from collections.abc import Iterator, Sequence
from typing import Any

from backends.runtime.result import Result
from tamis.messages import BAD_INPUT, DECIDED, UNDECIDED, WRONG, complain, plain

_to_json = json.JSONEncoder(check_circular=False).encode


def exit_status(result: Result) -> int:
    if result.wrong:
        return WRONG
    if result.cause in ("input", "refused"):
        return BAD_INPUT
    return UNDECIDED if result.cause or not result.decided else DECIDED


def report(result: Result, *, as_json: bool) -> int:
    """Print a result, and give its exit status."""
    if result.cause == "input" and result.reason:
        complain(result.reason)
    elif result.reason and result.status != "unknown":
        complain(f"{place(result)}: {result.reason}")
    elif result.wrong:
        complain(f"{place(result)}: the answer is {result.status}, but the input claims {result.expected}")
    for warning in result.warnings or ():
        complain(f"{place(result)}: warning: {warning}")
    print(_to_json(result.to_dict()) if as_json else "\n".join(map(plain, _lines(result))), flush=True)
    return exit_status(result)


def place(result: Result) -> str:
    return f"{result.file}[{result.index}]" + (f" {result.name}" if result.name else "")


def table(rows: Sequence[Sequence[object]], indent: str = "  ") -> Iterator[str]:
    """Aligned columns: numbers to the right, text to the left."""
    widths = [max(len(str(cell)) for cell in column) for column in zip(*rows, strict=True)]
    numeric = [isinstance(cell, int | float) for cell in rows[-1]] if rows else []
    for row in rows:
        cells = zip(map(str, row), widths, numeric, strict=True)
        yield (indent + "  ".join(c.rjust(width) if right else c.ljust(width) for c, width, right in cells)).rstrip()


def _lines(result: Result) -> Iterator[str]:
    how = " on ".join(filter(None, (result.encoding, result.backend)))
    facts = filter(
        None,
        (
            "checked" if result.checked else "certified" if result.certified else "",
            how,
            f"{sum(result.seconds.values()):.2f} s",
        ),
    )
    yield f"{place(result)}: {result.status}" + ("" if result.status == "error" else f" ({', '.join(facts)})")
    if result.status == "unknown":
        yield f"  reason: {result.reason}"
    for number, step in enumerate(result.trace or (), 1):
        yield f"  {number}. rule {step['rule']}: {step['formula']}"
    if result.solved_form is not None:
        yield f"  solved form: {result.solved_form}"
    if result.count is not None:
        yield f"  solutions: {result.count}"
    for number, model in enumerate(result.models or (), 1):
        yield f"  solution {number}:"
        yield from _model_lines(model, "    ")
    if result.model is not None and not result.models:
        yield from _model_lines(result.model, "  ")
    if result.core is not None:
        yield "  these conflict:"
        yield from _part_lines(result.core)
    if result.repair is not None:
        yield from _repair_lines(result.repair)
    if result.proof:
        checker = result.proof["checker"]
        verdict = f"{'checked' if result.proof['checked'] else 'rejected'} by {checker}" if checker else "not checked"
        yield f"  proof: {result.proof['file']} for {result.proof['cnf']}, {verdict}"
    if result.note:
        yield f"  note: {result.note}"


def _part_lines(parts: list[dict[str, Any]]) -> Iterator[str]:
    rows = [[f"line {part['line']}:" if part["line"] else "", part["text"]] for part in parts]
    for name, words in (("weight", "weight {}"), ("relation", "now {}")):
        if any(part.get(name, 1) != 1 for part in parts):
            rows = [[*row, words.format(part[name])] for row, part in zip(rows, parts, strict=True)]
    return table(rows, "    ")


def _repair_lines(repair: dict[str, Any]) -> Iterator[str]:
    if repair["cost"] is None:
        yield "  no repair: the hard constraints conflict"
        yield from _part_lines(repair["hard_conflict"])
    elif repair["dropped"]:
        claim = "optimal" if repair["optimal"] else f"not proved optimal; at least {repair['lower_bound']}"
        yield f"  repair: drop {len(repair['dropped'])}, at a cost of {repair['cost']} ({claim})"
        yield from _part_lines(repair["dropped"])
        yield f"  a model of the rest ({'checked' if repair['checked'] else 'not checked'}):"
        yield from _model_lines(repair["model"], "    ")
    else:
        yield "  repair: nothing to drop"


def _model_lines(model: Any, indent: str) -> Iterator[str]:
    if not isinstance(model, dict):
        # In pieces, since a string for each of millions of literals would take gigabytes.
        yield indent + " ".join(" ".join(map(str, model[at : at + 4096])) for at in range(0, len(model), 4096))
    elif model and all(isinstance(value, list) and list(map(type, value)) == [int, int] for value in model.values()):
        yield from table([("interval", "start", "end"), *((name, *ends) for name, ends in model.items())], indent)
    elif all(isinstance(value, dict) for value in model.values()):
        yield from table([(one, how, other) for one, row in model.items() for other, how in row.items()], indent)
    else:
        yield from (f"{indent}{name} = {value}" for name, value in model.items())
