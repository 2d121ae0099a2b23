"""Files that users hold from a release. Never rewrite `version-1`: a new format gets a new folder beside it."""

import json
import shutil
from pathlib import Path

import pytest

import tamis

RELEASED = sorted(Path(__file__).parent.glob("version-*"))


@pytest.fixture(params=RELEASED, ids=lambda path: path.name)
def folder(request, tmp_path):
    return shutil.copytree(request.param, tmp_path / "moved")


def entries(folder):
    return json.loads((folder / "manifest.json").read_text())["files"]


def test_results_resume_with_nothing_left_to_do(folder):
    before = (folder / "results.jsonl").read_bytes()
    assert tamis.batch(folder / "manifest.json", folder / "results.jsonl").resumed == len(entries(folder))
    assert (folder / "results.jsonl").read_bytes() == before


def test_the_manifest_solves_to_the_stored_answers(folder):
    tamis.batch(folder, folder / "again.jsonl")
    assert tamis.report([folder / "results.jsonl"], folder / "report.csv") == 0

    def answers(name):
        records = map(json.loads, (folder / name).read_text().splitlines())
        return {record["sha256"]: (record["status"], record.get("expected")) for record in records}

    assert answers("again.jsonl") == answers("results.jsonl")


def test_each_seed_still_gives_the_same_bytes(folder, tmp_path):
    for entry in entries(folder):
        (path,) = tamis.generate(entry["family"], tmp_path / "new", entry["parameters"], seed=entry["seed"])
        assert Path(path).read_bytes() == (folder / entry["file"]).read_bytes()
