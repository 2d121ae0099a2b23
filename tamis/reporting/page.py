"""The runs as one HTML page that needs no other file."""

import base64
import hashlib
import json
from collections.abc import Iterator, Sequence
from html import escape
from importlib.resources import files
from operator import attrgetter

from tamis.messages import plain
from tamis.reporting import svg
from tamis.reporting.charts import Chart, Charts
from tamis.reporting.runs import Run, Runs
from tamis.reporting.scores import HEADER, TIME_NAMES, Scores

PAGE_ROWS = 200
"""A table shows this many rows at a time. The script takes the others from data that the browser does not lay out."""
_FAULT_COLUMNS = ("configuration", "status", "expected", "checked", "wrong", "reason")
_RUN_COLUMNS = (
    *("configuration", "status", "seconds", "cpu", "megabytes", "expected", "wrong", "checked", "certified", "name"),
    *("problem", "encoding", "backend", "variables", "constraints", "reason", "warnings"),
)


def page(runs: Runs, scores: Scores) -> str:
    style, script = (files("tamis.reporting").joinpath(name).read_text("utf-8") for name in ("page.css", "page.js"))
    # The policy lets our one script run, and nothing load.
    digest = base64.b64encode(hashlib.sha256(script.encode()).digest()).decode()
    policy = f"default-src 'none'; style-src 'unsafe-inline'; script-src 'sha256-{digest}'"
    return "\n".join(
        [
            '<!doctype html>\n<html lang="en">\n<meta charset="utf-8">',
            f'<meta http-equiv="Content-Security-Policy" content="{policy}">',
            '<meta name="viewport" content="width=device-width, initial-scale=1">',
            f"<title>tamis report</title>\n<style>{style}</style>\n<h1>tamis report</h1>",
            *_body(runs, scores),
            f"<script>{script}</script>\n</html>\n",
        ]
    )


def _body(runs: Runs, scores: Scores) -> Iterator[str]:
    versions = "; ".join(f"{name} {', '.join(sorted(found))}" for name, found in runs.versions.items())
    totals = f"{_counted(len(runs.all), 'run')} on {_counted(len(runs.by_instance), 'instance')}"
    yield f"<p>{totals}. {escape(versions)}</p>"
    yield from (f"<p>{remark[0].upper()}{remark[1:]}.</p>" for remark in runs.remarks())
    places = _places(runs)

    def listed(own: Sequence[Run], columns: Sequence[str]) -> str:
        columns = [name for name in columns if any(getattr(run, name) is not None for run in own)]
        cells = attrgetter(*columns)
        return _table(("instance", *columns), [(places[id(run)], *cells(run)) for run in own])

    yield "<h2>Disagreements and wrong answers</h2>"
    if faults := runs.faults():
        yield f'<p class="bad">Instances affected: {len(faults):,}</p>'
        yield listed([run for own in faults for run in own], _FAULT_COLUMNS)
    else:
        yield '<p class="good">None.</p>'

    yield "<h2>Solved</h2>"
    yield _table(HEADER, scores.rows())
    yield (
        f"<p>PAR-2 is the mean {TIME_NAMES[runs.time]} of a run. One that is unsolved or wrong counts as twice its "
        "time limit or, with no limit, as twice the longest run. The virtual best takes each instance's best run.</p>"
    )
    charts = Charts(runs, scores)
    yield from _plots(
        "Parameters",
        "A band runs from the first quartile to the third. An unsolved run counts as its time limit.",
        list(charts.parameters()),
    )
    yield from _plots("Cactus plot", "Lower and further to the right is better.", [charts.cactus()])
    yield from _plots(
        "Scatter plots", "Above the diagonal, the configuration on the horizontal axis is faster.", charts.scatters()
    )
    if scores.virtual_best:
        yield "<h2>Solved by one configuration only</h2>"
        yield listed(scores.unique, _RUN_COLUMNS[:4]) if scores.unique else "<p>None.</p>"
    yield "<h2>All runs</h2>\n<p>Choose a heading to sort by it.</p>"
    yield listed(runs.all, _RUN_COLUMNS)


def _counted(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'s' * (number != 1)}"


def _places(runs: Runs) -> dict[int, str]:
    """By the run's `id`. Different instances with one name are numbered."""
    namesakes: dict[str, dict[object, int]] = {}
    for run in runs.all:
        own = namesakes.setdefault(run.place, {})
        own.setdefault(run.instance, len(own) + 1)
    return {
        id(run): run.place + (f" #{own[run.instance]}" if len(own := namesakes[run.place]) > 1 else "")
        for run in runs.all
    }


def _plots(heading: str, caption: str, charts: Sequence[Chart]) -> Iterator[str]:
    if charts:
        yield f"<h2>{heading}</h2>\n<p>{caption}</p>"
        yield f'<section>{svg.legend(charts)}<div class="plots">{"".join(map(svg.drawn, charts))}</div></section>'


def _table(header: Sequence[str], rows: Sequence[Sequence[object]]) -> str:
    head = "".join(f"<th><button>{escape(title)}</button></th>" for title in header)
    body = "\n".join(f"<tr>{''.join(map(_cell, row))}</tr>" for row in rows[:PAGE_ROWS])
    table = f'<div class="wide"><table><thead><tr>{head}</tr></thead><tbody>\n{body}\n</tbody></table></div>'
    if len(rows) <= PAGE_ROWS:
        return f'<div class="rows">{table}</div>'
    data = escape(json.dumps([*map(_column, zip(*rows, strict=True))], separators=(",", ":")), quote=False)
    controls = (
        '<p><input type="search" placeholder="Filter" aria-label="Filter"> <button value="-1">Previous</button> '
        f'<button value="1">Next</button> <output>1 to {PAGE_ROWS} of {len(rows):,}</output></p>'
    )
    return f'<div class="rows">{controls}{table}<template>{data}</template></div>'


def _column(cells: Sequence[object]) -> dict[str, object]:
    """Each distinct cell once, and for each row the number of its cell."""
    numbers: dict[object, int] = {}
    picks = [numbers.setdefault(cell, len(numbers)) for cell in cells]
    return {"texts": [*map(_text, numbers)], "numeric": any(map(_is_number, numbers)), "picks": picks}


def _cell(value: object) -> str:
    return f'<td class="n">{_text(value)}</td>' if _is_number(value) else f"<td>{escape(_text(value))}</td>"


def _is_number(value: object) -> bool:
    return type(value) in (int, float)


def _text(value: object) -> str:
    if value is None or isinstance(value, bool):
        return "yes" if value else ""
    return f"{value:.4f}" if isinstance(value, float) else plain(value)
