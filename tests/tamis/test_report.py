import csv
import json
from html.parser import HTMLParser

import pytest

import tamis

HOSTILE = '=1+1<img src=x onerror="alert(1)"></script>.csp'


def record(file, backend, status, seconds, **more):
    run = {"path": file, "encoding": None, "backend": backend, "timeout": 10}
    fields = {"file": file, "index": 0, "status": status, "checked": status == "sat", "seconds": {"solve": seconds}}
    return json.dumps({"version": 1, "run": run, **fields, **more}) + "\n"


class Page(HTMLParser):
    def __init__(self, text):
        super().__init__()
        self.tags, self.rows = [], []
        self.feed(text)

    def handle_starttag(self, tag, attributes):
        self.tags.append(tag)
        if tag == "tr":
            self.rows.append([])

    def handle_data(self, data):
        if self.tags[-1:] == ["td"] and data.strip():
            self.rows[-1].append(data)


@pytest.fixture
def results(tmp_path):
    lines = [
        record(HOSTILE, "z3", "sat", 1.0),
        record(HOSTILE, "pysat", "unsat", 0.5),
        record("b.csp", "z3", "unknown", 10.0),
        record("b.csp", "pysat", "unknown", 10.0),
        record("b.csp", "z3", "unsat", 3.0),
    ]
    (tmp_path / "results.jsonl").write_text("".join(lines) + '{"version": 1, "fi')
    return tmp_path / "results.jsonl"


def test_the_page_puts_disagreements_first_and_scores_the_latest_runs(results, tmp_path):
    assert tamis.report(results, tmp_path / "report.html") == 1
    page = Page((tmp_path / "report.html").read_text())
    assert page.rows[1] == [f"{HOSTILE}[0]", "default on pysat", "unsat", "yes"]
    assert ["default on z3", "2", "2", "1", "1", "0", "0", "0", "2", "2.0000"] in page.rows
    assert ["default on pysat", "2", "0", "0", "1", "1", "0", "1", "0", "20.0000"] in page.rows
    assert "img" not in page.tags and page.tags.count("script") == 1 and page.tags.count("polyline") == 3


def test_the_table_keeps_a_formula_as_text(results, tmp_path):
    tamis.report(results, tmp_path / "report.csv")
    with open(tmp_path / "report.csv", newline="") as file:
        assert [row["file"] for row in csv.DictReader(file)] == ["'" + HOSTILE] * 2 + ["b.csp"] * 2


def test_results_saved_again_by_an_editor_give_the_same_report(results, tmp_path):
    tamis.report(results, tmp_path / "plain.csv")
    text = results.read_text()
    for encoding in ("utf-8-sig", "utf-16"):
        results.write_bytes(text.replace("\n", "\r\n\r\n").encode(encoding))
        tamis.report(results, tmp_path / "saved.csv")
        assert (tmp_path / "saved.csv").read_text() == (tmp_path / "plain.csv").read_text()


def test_the_results_are_never_overwritten(results):
    with pytest.raises(tamis.UsageError, match="overwritten"):
        tamis.report(results, results)
