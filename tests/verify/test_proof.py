import pytest

import tamis
from tests.support import command, pigeons, records
from verify.proof import check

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
