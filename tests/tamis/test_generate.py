import hashlib
import json
import shlex
import shutil
import subprocess

import pytest

import tamis
from backends.batch import calibration
from backends.runtime.result import Result
from reductions.registry import FAMILIES
from tests.support import command


def entries(folder):
    return json.loads((folder / "manifest.json").read_text())["files"]


def test_ranges_and_lists_make_a_sweep(tmp_path):
    assert (
        command("generate", "cnf-random", "--variables=5..9:2", "--ratio=0.1..0.3:0.1,2", "-o", tmp_path).returncode
        == 0
    )
    assert [(entry["parameters"]["variables"], entry["parameters"]["ratio"]) for entry in entries(tmp_path)] == [
        (variables, ratio) for variables in (5, 7, 9) for ratio in (0.1, 0.2, 0.3, 2.0)
    ]


def test_the_manifest_grows_and_keeps_true_hashes(tmp_path):
    for seed in (0, 1, 0):
        tamis.generate("network-planted", tmp_path, seed=seed, count=2)
    hashes = [hashlib.sha256((tmp_path / entry["file"]).read_bytes()).hexdigest() for entry in entries(tmp_path)]
    assert hashes == [entry["sha256"] for entry in entries(tmp_path)] and len(set(hashes)) == 4


@pytest.mark.parametrize(("format", "solver"), [("dimacs", "cadical"), ("opb-legacy", "clasp")])
def test_an_export_with_its_header_is_ready_for_an_outside_solver(tmp_path, format, solver):
    if not shutil.which(solver):
        pytest.skip(f"{solver} is not installed")
    (path,) = tamis.generate("network-planted", tmp_path, to=format, encoding="lattice")
    export = tmp_path / entries(tmp_path)[0]["exports"][0]["file"]
    assert "tamis generate network-planted" in export.read_text()[:200]
    (tmp_path / "answer").write_bytes(subprocess.run([solver, export], capture_output=True).stdout)
    assert tamis.decode(path, tmp_path / "answer", to=format, encoding="lattice").checked
    assert tamis.batch(tmp_path, tmp_path / "results.jsonl").sat == 1


@pytest.mark.parametrize(
    "flag", ["--variables=9..5", "--variables=2.5", "--variables=0", "--count=0", "--encoding=phnf"]
)
def test_a_bad_parameter_writes_nothing(tmp_path, flag):
    run = command("generate", "cnf-random", flag, "-o", tmp_path / "made")
    assert run.returncode == 2 and "Traceback" not in run.stderr and not (tmp_path / "made").exists()


def test_a_native_export_keeps_the_header(tmp_path):
    tamis.generate("sets-chain", tmp_path, to="native")
    (export,) = entries(tmp_path)[0]["exports"]
    assert export["file"].endswith(".native.smt2") and "; tamis generate" in (tmp_path / export["file"]).read_text()


def test_kept_instances_are_those_of_the_sweep_with_their_answer_and_how_it_is_known(tmp_path):
    for keep in (None, "sat", "unsat"):
        tamis.generate("cnf-random", tmp_path / str(keep), count=12, keep=keep, certify=keep == "unsat", jobs=1)
    sat, unsat = entries(tmp_path / "sat"), entries(tmp_path / "unsat")
    assert sorted(one["sha256"] for one in sat + unsat) == sorted(one["sha256"] for one in entries(tmp_path / "None"))
    assert {(one["expected"], one["known"]["how"]) for one in sat} == {("sat", "checked model")}
    assert {(one["expected"], one["known"]["how"]) for one in unsat} == {("unsat", "checked proof")}
    summary = tamis.batch([tmp_path / "sat", tmp_path / "unsat"], tmp_path / "results.jsonl", backends=["z3"], jobs=1)
    assert (summary.sat, summary.unsat, summary.wrong) == (len(sat), len(unsat), 0)
    tamis.generate("cnf-random", tmp_path / "sat", count=12)
    assert entries(tmp_path / "sat")[: len(sat)] == sat


def test_an_outside_solvers_word_is_called_so(tmp_path):
    tamis.generate("cnf-random", tmp_path, keep="unsat", external="dimacs:sh -c 'echo s UNSATISFIABLE'", jobs=1)
    assert entries(tmp_path)[0]["known"]["how"] == "solver's word"


@pytest.mark.parametrize(
    ("family", "keywords", "words"),
    [
        ("network-planted", {"keep": "unsat", "count": 3}, "no instance is found unsat"),
        ("cnf-random", {"parameters": {"variables": []}}, "no value"),
        ("cnf-random", {"parameters": {"variables": [9, 2]}, "count": 2}, "out of 2"),
        ("cnf-random", {"keep": "sat", "external": "dimacs:not-installed"}, "no program"),
        ("cnf-pigeon", {"keep": "unsat", "external": "dimacs:sh -c 'echo s SATISFIABLE'"}, "wrong"),
    ],
)
def test_a_sweep_with_no_result_is_an_error_and_writes_nothing(tmp_path, family, keywords, words):
    with pytest.raises(tamis.TamisError, match=words):
        tamis.generate(family, tmp_path / "made", jobs=1, **keywords)
    assert not (tmp_path / "made").exists()


def test_the_calibrated_command_gives_about_half_sat(tmp_path):
    found = tamis.calibrate("cnf-random", "ratio", {"variables": 20}, samples=60, count=60, output=tmp_path, jobs=1)
    assert command(*shlex.split(found.command)[1:]).returncode == 0
    assert 22 <= tamis.batch(tmp_path, tmp_path / "results.jsonl", jobs=1).sat == found.sat <= 38


class Law:
    """In the place of a solver: the run on n variables takes about n / 100 seconds, and is undecided past `limit`."""

    def __init__(self, limit):
        self.limit = limit

    def results(self, instances):
        times = [one.parameters["variables"] / 100 * (0.8 + one.number % 5 / 10) for one in instances]
        return [Result(status="sat" if time < self.limit else "unknown", seconds={"solve": time}) for time in times]


def calibrated(law, guesses, seconds):
    given = {"variables": guesses, "ratio": 0.1}
    return calibration.Calibrator(FAMILIES["cnf-random"], "variables", given, 0, law, print, seconds).run()


@pytest.mark.parametrize("guesses", [8, 5000, [10, 1000]])
def test_calibration_finds_a_median_time_from_either_side(guesses):
    assert 270 <= calibrated(Law(9), guesses, 3.0).value <= 330


@pytest.mark.parametrize(("limit", "seconds", "words"), [(9, 3.0, "most runs are faster"), (0, None, "too few")])
def test_calibration_says_when_it_finds_nothing(limit, seconds, words):
    with pytest.raises(tamis.TamisError, match=words):
        calibrated(Law(limit), [10, 20], seconds)
