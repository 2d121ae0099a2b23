"""The runs as flat rows: dictionaries for a data frame, or CSV."""

import csv
import io
import json
from dataclasses import fields
from typing import Any

from tamis.reporting.runs import STAGES, Run, Runs

_COLUMNS = (
    *("file", "index", "name", "problem", "configuration", "encoding", "backend", "status", "expected", "wrong"),
    *("checked", "seconds", "variables", "constraints", "reason"),
)
"""The first columns of the CSV, whose places scripts may rest on."""
_NESTED = ("parameters", "stages", "options", "instance", "time")
_SCALARS = (*_COLUMNS, *(field.name for field in fields(Run) if field.name not in (*_COLUMNS, *_NESTED)))


def rows(runs: Runs, *, size_prefix: str, parameter_prefix: str) -> list[dict[str, Any]]:
    """Every row has the same keys. A parameter whose key would be taken gets the prefix `parameter_`."""
    names = {size_prefix + name if name in ("variables", "constraints") else name: name for name in _SCALARS}
    further = ["instance", "options", *(f"seconds_{stage}" for stage in STAGES)]
    parameters = {
        f"parameter_{name}" if name in (*names, *further) else parameter_prefix + name: name
        for name in dict.fromkeys(name for run in runs.all for name in run.parameters)
    }
    numbers = {instance: number for number, instance in enumerate(runs.by_instance)}

    def row(run: Run) -> dict[str, Any]:
        values = numbers[run.instance], json.dumps(run.options) if run.options else None, *run.stages
        return (
            {key: getattr(run, name) for key, name in names.items()}
            | dict(zip(further, values, strict=True))
            | {key: run.parameters.get(name) for key, name in parameters.items()}
        )

    return [row(run) for run in runs.all]


def spreadsheet(runs: Runs) -> str:
    text, table = io.StringIO(), rows(runs, size_prefix="", parameter_prefix="parameter_")
    writer = csv.writer(text)
    writer.writerow(table[0])
    writer.writerows(map(_inert, row.values()) for row in table)
    return text.getvalue()


def _inert(cell: object) -> object:
    """A spreadsheet would run text that starts like a formula; after an apostrophe it stays text."""
    risky = isinstance(cell, str) and (cell.lstrip().startswith(("=", "+", "-", "@")) or cell.startswith(("\t", "\r")))
    return f"'{cell}" if risky else cell
