import csv
import json
import shutil
import subprocess
from html import unescape
from html.parser import HTMLParser

import pytest

import tamis
from tamis.reporting.charts import Charts
from tamis.reporting.page import PAGE_ROWS
from tamis.reporting.runs import Runs
from tamis.reporting.scores import Scores
from tests.support import DATA, command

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


def saved(path, *lines):
    path.parent.mkdir(exist_ok=True)
    path.write_text("".join(lines))
    return path


def test_the_virtual_best_and_the_unique_solves_follow_the_chosen_time(tmp_path):
    path = saved(
        tmp_path / "r.jsonl",
        record("a", "x", "sat", 1, cpu=4),
        record("a", "y", "sat", 3, cpu=2),
        record("b", "x", "unknown", 10, cpu=10),
        record("b", "y", "unsat", 5),
    )
    wall, cpu = (Scores(Runs([str(path)], time)) for time in ("wall", "cpu"))
    assert wall.rows()[-1] == ["virtual best", 2, 2, 1, 1, 0, 0, 0, None, 3.0] and cpu.rows()[-1][-1] == 3.5
    assert [(run.file, run.configuration) for run in wall.unique] == [("b", "default on y")]
    assert Runs([str(path)], "cpu").remarks() == ["runs that have no CPU time, and stand at their wall time: 1"]


def test_one_content_is_one_instance_and_one_name_is_not(tmp_path):
    first = saved(tmp_path / "x" / "r.jsonl", record("a.cnf", "z3", "sat", 1, sha256="1"))
    namesake = saved(tmp_path / "y" / "r.jsonl", record("a.cnf", "z3", "unsat", 1, sha256="2"))
    renamed = saved(tmp_path / "z" / "r.jsonl", record("../b.cnf", "pysat", "unsat", 1, sha256="1"))
    assert len(tamis.results(first, namesake)) == 2 and tamis.report([first, namesake], tmp_path / "r.csv") == 0
    assert tamis.report([first, namesake, renamed], tmp_path / "r.csv") == 1


@pytest.mark.parametrize("has_digest", [True, False])
def test_records_of_solve_join_those_of_a_batch(tmp_path, has_digest):
    shutil.copy(DATA / "cnf" / "chain.cnf", tmp_path)
    (tmp_path / "out").mkdir()
    tamis.batch(tmp_path / "chain.cnf", tmp_path / "out" / "batch.jsonl", jobs=1)
    solved = next(tamis.solve_file(tmp_path / "chain.cnf")).to_dict() | {"status": "unsat", "checked": False}
    solved |= {"file": "elsewhere.cnf"} if has_digest else {"file": "chain.cnf", "sha256": None}
    files = [tmp_path / "out" / "batch.jsonl", saved(tmp_path / "solve.jsonl", json.dumps(solved))]
    assert [row["instance"] for row in tamis.results(files)] == [0, 0] and tamis.report(files, tmp_path / "r.csv") == 1


def run_of(**asked):
    return {"path": "a", "backend": "z3", **asked}


@pytest.mark.parametrize(
    ("earlier", "later", "rows", "faults"),
    [
        ({}, {}, 1, 0),
        ({"status": "unknown", "checked": False}, {}, 1, 0),
        ({}, {"status": "unknown", "checked": False}, 2, 0),
        ({"status": "unsat"}, {}, 2, 1),
        ({"status": "error", "cause": "wrong"}, {}, 2, 1),
        ({}, {"label": "new"}, 2, 0),
        ({"run": run_of(external="dimacs:a")}, {"run": run_of(external="dimacs:b")}, 2, 0),
        ({}, {"status": "unsat", "run": run_of(options={"calculus": "allen"})}, 2, 1),
        ({}, {"status": "unsat", "run": run_of(options={"calculus": "point"})}, 2, 0),
    ],
)
def test_only_a_repeated_run_is_left_out_and_is_counted(tmp_path, capsys, earlier, later, rows, faults):
    lines = (json.dumps(json.loads(record("a", "z3", "sat", 1)) | change) + "\n" for change in (earlier, later))
    path = saved(tmp_path / "r.jsonl", *lines)
    assert len(tamis.results(path)) == rows and tamis.report(path, tmp_path / "r.html") == faults
    for text in (capsys.readouterr().err, (tmp_path / "r.html").read_text()):
        assert ("repeats the same run: 1" in text) == (rows == 1)


def test_results_of_the_first_release_get_their_parameters_from_the_headers():
    rows = tamis.results(DATA.parent / "tests" / "stored" / "version-1" / "results.jsonl")
    assert len(rows) == 14 and all(
        row["family"] and row["cpu"] is None and row.keys() == rows[0].keys() for row in rows
    )
    assert next(row for row in rows if row["family"] == "network-h")["degree"] == 5.0


@pytest.fixture
def sweep(tmp_path):
    def line(variables, ratio, number):
        status = "unknown" if number == 4 else "sat" if number < 5 - ratio else "unsat"
        parameters = {"variables": variables, "k": 3, "ratio": ratio}
        return record(f"{variables}-{ratio}-{number}", "z3", status, number + 1, parameters=parameters, family="f")

    lines = (line(variables, ratio, number) for variables in (10, 20) for ratio in (1, 3, 5) for number in range(5))
    return saved(tmp_path / "sweep.jsonl", *lines)


def test_each_parameter_that_varies_is_plotted_with_the_others_fixed(sweep):
    runs = Runs([str(sweep)])
    charts = {(chart.kind, chart.subject): chart.series[0] for chart in Charts(runs, Scores(runs)).parameters()}
    assert len(charts) == 2 * (2 + 3)
    assert charts["sat", "ratio variables = 10"].points == [(1, 100), (3, 50), (5, 0)]
    times = charts["time", "variables ratio = 3"]
    assert times.points == [(10, 3), (20, 3)] and times.spread == [(2, 4), (2, 4)]


def test_a_data_frame_takes_the_results_as_they_are(sweep):
    frame = pytest.importorskip("pandas").DataFrame(tamis.results(sweep))
    assert frame[frame.status == "sat"].groupby("ratio").size().to_dict() == {1: 8, 3: 4}
    assert set(frame.variables) == {10, 20} and not frame.map(lambda cell: isinstance(cell, dict | list)).any(axis=None)


def test_plots_are_saved_as_files_with_their_names_as_text(tmp_path, capsys):
    pytest.importorskip("matplotlib")
    path = saved(tmp_path / "r.jsonl", record("a", "_x$^$<中", "sat", 1), record("a", "y", "unknown", 2))
    tamis.report(path, [tmp_path / "f.svg", tmp_path / "f.pdf"])
    assert sorted(one.name for one in tmp_path.glob("*.pdf")) == ["f-cactus.pdf", "f-scatter-y.pdf", "f.pdf"]
    assert "_x$^$&lt;中" in (tmp_path / "f.svg").read_text() and (tmp_path / "f.pdf").read_bytes().startswith(b"%PDF")
    assert "f.pdf: the font lacks" in capsys.readouterr().err


def test_latex_compiles_the_table_and_shows_its_names(tmp_path):
    name = r"a_b & 5% #1 {c}[d] \input{x} ~^<>|-- é α 中"
    path = saved(tmp_path / "r.jsonl", record("a", name, "sat", 1), record("a", "y", "sat", 2))
    assert command("report", path, "-o", tmp_path / "table.tex").returncode == 0
    assert r"a\_b \& 5\% \#1 \{c\}{[}d{]} \textbackslash{}input\{x\}" in (tmp_path / "table.tex").read_text()
    if not shutil.which("pdflatex"):
        pytest.skip("LaTeX is not installed")
    (tmp_path / "paper.tex").write_text(r"\documentclass{article}\begin{document}\input{table}\end{document}")
    words = ["pdflatex", "-interaction=nonstopmode", "-halt-on-error", "-no-shell-escape", "paper.tex"]
    assert subprocess.run(words, cwd=tmp_path, capture_output=True, timeout=120).returncode == 0


def test_a_long_table_is_laid_out_a_page_at_a_time_and_loses_no_row(tmp_path):
    names = [f"{HOSTILE}</template>{number}" for number in range(3 * PAGE_ROWS)]
    tamis.report(saved(tmp_path / "r.jsonl", *(record(name, "z3", "sat", 1) for name in names)), tmp_path / "r.html")
    text = (tmp_path / "r.html").read_text()
    assert len(Page(text).rows) < PAGE_ROWS + 10 and "img" not in Page(text).tags
    places = json.loads(unescape(text.partition("<template>")[2].partition("</template>")[0]))[0]
    assert [places["texts"][pick] for pick in places["picks"]] == [f"{name}[0]" for name in sorted(names)]
