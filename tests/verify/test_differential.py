import json
import shlex
import shutil
import sys
from pathlib import Path

import pytest

import tamis
from reductions.registry import FAMILIES
from tests import faulty
from tests.support import DATA, command, pigeons

NETWORK = DATA / "allen" / "breakfast.csp"
LOOSE = "p cnf 6 9\n1 2 3 0\n2 4 0\n5 -6 0\n-1 2 0\n3 4 5 0\n6 5 0\n-2 3 0\n4 -5 1 0\n-3 -4 2 0\n"


@pytest.fixture
def formula(tmp_path):
    (tmp_path / "loose.cnf").write_text(LOOSE)
    return tmp_path / "loose.cnf"


def test_a_faulty_backend_is_found_blamed_and_shrunk(formula, tmp_path):
    backends = ["z3", "pysat", faulty.backend("cuts_clauses")]
    (finding,) = tamis.diff(formula, backends=backends, encodings=["direct"], output=tmp_path / "out").findings
    assert finding.wrong == ["direct on cuts_clauses"] and finding.constraints == 2
    saved = {path.name for path in Path(finding.file).parent.iterdir()}
    assert saved >= {"original.cnf", "shrunk.cnf", "repeat.sh", "export-direct.cnf", "export-direct.lp"}
    assert tamis.diff(finding.file, backends=backends, encodings=["direct"], output=tmp_path / "again").disagreed == 1


def test_a_faulty_encoding_is_found_blamed_and_shrunk(tmp_path):
    encodings = ["endpoints", faulty.encoding("forgets_a_part")]
    total = tamis.diff(generate="network-a", count=6, backends=["z3"], encodings=encodings, output=tmp_path, jobs=1)
    assert total.findings and total.runs["wrong"]
    for finding in total.findings:
        assert finding.constraints <= 5 and all(name.startswith("forgets_a_part") for name in finding.wrong)


def test_a_lying_outside_solver_is_caught_and_the_saved_command_repeats_it(formula, tmp_path):
    liar = tmp_path / "a liar; really.py"
    liar.write_text("print('s UNSATISFIABLE')")
    external = "dimacs:" + shlex.join([sys.executable, str(liar), "$(touch ran)", "{}"])
    words = ["--backend=pysat", "--encoding=direct", "--external", external, "--json"]
    run = command("diff", formula, *words, cwd=tmp_path)
    (finding,) = json.loads(run.stdout)["findings"]
    assert run.returncode == 1 and finding["wrong"] == [f"direct on {external}"] and not (tmp_path / "ran").exists()
    assert command(*shlex.split(finding["command"])[1:], cwd=tmp_path).returncode == 1


def test_real_outside_solvers_agree(tmp_path):
    externals = ["dimacs:cadical {}", "opb:clasp", "lp:glpsol --lp {} -w {out}"]
    if not all(map(shutil.which, ("cadical", "clasp", "glpsol"))):
        pytest.skip("the outside solvers are not installed")
    total = tamis.diff(
        NETWORK, backends=["z3"], encodings=["endpoints"], externals=externals, output=tmp_path, presolve=False
    )
    assert total.agreed == 1 and total.runs == {"sat": 5}


def test_undecided_runs_are_not_agreement(tmp_path):
    (tmp_path / "hard.cnf").write_text(pigeons(13))
    run = command("diff", tmp_path / "hard.cnf", "--backend=pysat", "--encoding=direct", "--timeout=0.2", cwd=tmp_path)
    assert run.returncode == 3 and "0 agreed, 0 disagreed, 1 undecided" in run.stdout


@pytest.mark.parametrize("family", FAMILIES)
def test_everything_agrees_on_each_family(family, tmp_path):
    total = tamis.diff(generate=family, count=1, output=tmp_path, timeout=60)
    assert total.agreed == total.instances > 0 and not total.bad_inputs, total
