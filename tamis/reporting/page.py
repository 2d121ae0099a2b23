"""The runs as one HTML page that needs no other file."""

import base64
import hashlib
from collections.abc import Iterable, Iterator, Sequence
from html import escape
from importlib.resources import files
from statistics import fmean

from tamis.messages import plain
from tamis.reporting import charts
from tamis.reporting.runs import COLUMNS, Runs

MAX_SCATTERS = 12


def page(runs: Runs) -> str:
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
            *_body(runs),
            f"<script>{script}</script>\n</html>\n",
        ]
    )


def _body(runs: Runs) -> Iterator[str]:
    versions = "; ".join(f"{name} {', '.join(sorted(found))}" for name, found in runs.versions.items())
    yield f"<p>{len(runs.all):,} runs on {len({run.instance for run in runs.all}):,} instances. {escape(versions)}</p>"
    yield from _faults(runs)

    par2 = {name: fmean(map(runs.penalised, own)) for name, own in runs.by_configuration.items()}
    ranked = sorted(par2, key=par2.__getitem__)
    yield "<h2>Solved</h2>"
    yield _table(
        ("configuration", "runs", "solved", "sat", "unsat", "unknown", "error", "wrong", "PAR-2 (s)"),
        ([name, *_counts(runs, name), par2[name]] for name in ranked),
    )
    yield (
        "<p>PAR-2 is the mean time of a run. One that is unsolved or wrong counts as twice its time limit or, "
        "with no limit, as twice the longest run.</p>"
    )
    yield "<h2>Cactus plot</h2>"
    yield charts.cactus({name: [run.seconds for run in runs.by_configuration[name] if run.solved] for name in ranked})
    yield from _scatters(runs, ranked)
    yield "<h2>All runs</h2>\n<p>Choose a heading to sort by it.</p>"
    yield _table(COLUMNS, (run.cells() for run in runs.all))


def _faults(runs: Runs) -> Iterator[str]:
    faults = runs.faults()
    yield "<h2>Disagreements and wrong answers</h2>"
    if not faults:
        yield '<p class="good">None.</p>'
        return
    yield f'<p class="bad">Instances affected: {len(faults):,}</p>'
    columns = ("place", "configuration", "status", "expected", "checked", "wrong", "reason")
    rows = ([getattr(run, column) for column in columns] for own in faults for run in own)
    yield _table(("instance", *columns[1:]), rows)


def _counts(runs: Runs, name: str) -> list[int]:
    own = runs.by_configuration[name]
    statuses = [sum(run.status == status for run in own) for status in ("sat", "unsat", "unknown", "error")]
    return [len(own), sum(run.solved for run in own), *statuses, sum(run.wrong for run in own)]


def _scatters(runs: Runs, ranked: list[str]) -> Iterator[str]:
    """Each configuration against the best one that shares instances with it."""
    by_instance = {name: {run.instance: run for run in runs.by_configuration[name]} for name in ranked}
    plots: list[str] = []
    for place, name in enumerate(ranked):
        best = next((other for other in ranked[:place] if by_instance[other].keys() & by_instance[name].keys()), None)
        if best is not None and len(plots) < MAX_SCATTERS:
            pairs = [
                (one, by_instance[name][key]) for key, one in by_instance[best].items() if key in by_instance[name]
            ]
            points = [(runs.penalised(a), runs.penalised(b), plain(a.place), a.solved and b.solved) for a, b in pairs]
            plots.append(charts.scatter(best, name, points))
    yield "<h2>Scatter plots</h2>"
    if plots:
        yield "<p>Above the diagonal, the configuration on the horizontal axis is faster. An orange point was left"
        yield f'unsolved by one of the two, and stands at its PAR-2 time.</p><div class="plots">{"".join(plots)}</div>'
    else:
        yield "<p>These need two configurations on the same instances.</p>"


def _table(header: Sequence[str], rows: Iterable[Sequence[object]]) -> str:
    head = "".join(f"<th><button>{escape(title)}</button></th>" for title in header)
    body = "\n".join(f"<tr>{''.join(map(_cell, row))}</tr>" for row in rows)
    return f'<div class="wide"><table><thead><tr>{head}</tr></thead><tbody>\n{body}\n</tbody></table></div>'


def _cell(value: object) -> str:
    if isinstance(value, bool):
        return f"<td>{'yes' if value else ''}</td>"
    if isinstance(value, int | float):
        return f'<td class="n">{value:.4f}</td>' if isinstance(value, float) else f'<td class="n">{value}</td>'
    return f"<td>{escape(plain(value))}</td>"
