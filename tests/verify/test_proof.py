import pytest

import tamis
from tests.support import command, pigeons, records, solved
from verify.proof import Prove, check

pytest.importorskip("dratify")


@pytest.mark.parametrize("backend", ["auto", "pysat:glucose4"])
@pytest.mark.parametrize(
    ("text", "format"),
    [
        (pigeons(4), "cnf"),
        ("p cnf 1 2\n1 0\n-1 0\n", "cnf"),
        ("p cnf 0 1\n0\n", "cnf"),
        ("2\n0 1 ( < m )\n1 2 ( < m )\n2 0 ( < m )\n.", "csp"),
    ],
    ids=["pigeons", "units", "empty clause", "network"],
)
def test_an_unsat_gets_a_checked_proof(tmp_path, text, format, backend):
    result = tamis.solve(tamis.parse(text, format), backend=backend, proof=tmp_path / "p.drat")
    assert result.status == "unsat" and result.proof["checked"]
    assert [result.status for result in tamis.solve_file(tmp_path / "p.drat.cnf", backend="z3")] == ["unsat"]


def test_a_proof_of_something_else_is_rejected(tmp_path):
    tamis.solve(tamis.parse(pigeons(4), "cnf"), proof=tmp_path / "p")
    (tmp_path / "p.cnf").write_text("p cnf 20 1\n1 2 0\n")
    assert not check(str(tmp_path / "p.cnf"), str(tmp_path / "p"))[1]


def test_a_proof_never_overwrites_the_input(tmp_path):
    (tmp_path / "holes.cnf").write_text("c mine\n" + pigeons(2))
    run = command("solve", "holes.cnf", "--proof", "holes", "--json", cwd=tmp_path)
    assert run.returncode == 2 and "overwritten" in records(run)[0]["reason"]
    assert (tmp_path / "holes.cnf").read_text().startswith("c mine")


def test_a_backend_without_proofs_is_refused_in_advance(tmp_path):
    with pytest.raises(tamis.UsageError, match="writes no proof"):
        tamis.solve(tamis.parse(pigeons(2), "cnf"), backend="z3", proof=tmp_path / "p")


@pytest.mark.parametrize(
    ("script", "status", "words"),
    [
        ("kill -9 $$", 0, "did not finish (signal 9)"),
        ("echo 'c MEMOUT'; exit 1", 0, "did not finish (exit status 1)"),
        ("echo 's NOT VERIFIED'; exit 1", 1, "rejected by drat-trim"),
    ],
)
def test_only_a_checker_that_finishes_decides(tmp_path, monkeypatch, script, status, words):
    (tmp_path / "holes.cnf").write_text(pigeons(2))
    (tmp_path / "drat-trim").write_text(f"#!/bin/sh\n{script}\n")
    (tmp_path / "drat-trim").chmod(0o755)
    monkeypatch.setenv("PATH", str(tmp_path), prepend=":")
    run = command("solve", "holes.cnf", "--proof", "p", cwd=tmp_path)
    said = run.stdout + run.stderr
    assert run.returncode == status and words in said and "checked by" not in said
    assert ("rejects" in said) == bool(status)


def test_dratify_out_of_memory_decides_nothing(tmp_path, monkeypatch):
    def exhausted(*arguments):
        raise MemoryError

    monkeypatch.setattr("shutil.which", lambda name: None)
    monkeypatch.setattr("dratify.check_proof", exhausted)
    result = solved(tamis.parse(pigeons(2), "cnf"), afterwards=(Prove(str(tmp_path / "p")),))
    assert (result.status, result.proof["checker"], result.proof["checked"]) == ("unsat", None, False)
    assert "dratify did not finish" in result.warnings[0]
