"""From results files to a page or a table."""

import os
from collections.abc import Iterable
from itertools import chain

from backends.batch import results
from backends.files import refuse_to_overwrite, written_whole
from reductions.errors import InputError
from tamis.api import Path, path_list
from tamis.messages import complain
from tamis.reporting.page import page
from tamis.reporting.runs import Runs
from tamis.reporting.spreadsheet import spreadsheet


def report(paths: Path | Iterable[Path], output: Path) -> int:
    """Write one HTML page, or CSV if the name ends in `.csv`. Gives the number of instances with a fault."""
    files = path_list(paths)
    refuse_to_overwrite(output, *files)
    runs = Runs(chain.from_iterable(results.records(path, complain) for path in files))
    if not runs.all:
        raise InputError("holds no record", file=", ".join(files))
    render = spreadsheet if os.fspath(output).lower().endswith(".csv") else page
    with written_whole(output) as stream:
        stream.write(render(runs).encode(errors="backslashreplace"))
    return len(runs.faults())
