import hashlib
import json
import shutil
import subprocess

import pytest

import tamis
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


@pytest.mark.parametrize(("format", "solver"), [("dimacs", "cadical"), ("opb", "clasp")])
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
