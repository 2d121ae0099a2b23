"""From results files to a page, a table, plots or the rows of a data frame."""

import os
from collections.abc import Iterable
from importlib.util import find_spec
from typing import Any

from backends.files import refuse_to_overwrite, written_whole
from reductions.errors import InputError, UsageError
from tamis.api import Path, path_list
from tamis.messages import complain
from tamis.plots import KINDS
from tamis.reporting.charts import Charts
from tamis.reporting.latex import tabular
from tamis.reporting.page import page
from tamis.reporting.runs import Runs
from tamis.reporting.scores import Scores
from tamis.reporting.spreadsheet import rows, spreadsheet


def report(paths: Path | Iterable[Path], output: Path | Iterable[Path], *, time: str = "wall") -> int:
    """Write each output as its name asks: `.csv`, `.tex`, plots as `.pdf`, `.svg` or `.png`, or else an HTML page.

    `time` is `wall`, `cpu` or `solve`. Gives the number of instances with a wrong answer or a disagreement.
    """
    files, outputs = path_list(paths), path_list(output)
    for path in outputs:
        refuse_to_overwrite(path, *files)
        if not os.path.isdir(os.path.dirname(path) or os.curdir):
            raise UsageError(f"{path}: cannot be written: there is no such folder")
        if path.lower().endswith(KINDS) and find_spec("matplotlib") is None:
            raise UsageError("plots as files need matplotlib: install tamis with its extra [plot]")
    runs = Runs(files, time)
    if not runs.all:
        raise InputError("holds no record", file=", ".join(files))
    scores = Scores(runs)
    for path in outputs:
        _write(path, runs, scores)
    for remark in runs.remarks():
        complain(remark)
    return len(runs.faults())


def results(*paths: Path | Iterable[Path]) -> list[dict[str, Any]]:
    """A flat dictionary for each run in these files, merged as by `report`. `pandas.DataFrame` takes the list."""
    return rows(Runs([path for some in paths for path in path_list(some)]), size_prefix="size_", parameter_prefix="")


def _write(path: str, runs: Runs, scores: Scores) -> None:
    suffix = os.path.splitext(path)[1].lower()
    if suffix in KINDS:
        from tamis.reporting import figures

        for name, charts in figures.sheets(Charts(runs, scores), path).items():
            figures.save(charts, name, complain)
    else:
        text = spreadsheet(runs) if suffix == ".csv" else (tabular if suffix == ".tex" else page)(runs, scores)
        with written_whole(path) as stream:
            stream.write(text.encode(errors="backslashreplace"))
