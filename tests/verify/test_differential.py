import json
import shutil
import signal
import subprocess

import pytest

import tamis
from backends.batch.generation import Generated
from reductions.registry import FAMILIES
from tests import faulty
from tests.support import COMMAND, DATA, command, pigeons, wait_until
from verify import swarm

NETWORK = DATA / "allen" / "breakfast.csp"
LOOSE = "p cnf 6 9\n1 2 3 0\n2 4 0\n5 -6 0\n-1 2 0\n3 4 5 0\n6 5 0\n-2 3 0\n4 -5 1 0\n-3 -4 2 0\n"


@pytest.fixture
def formula(tmp_path):
    (tmp_path / "loose.cnf").write_text(LOOSE)
    return tmp_path / "loose.cnf"


def test_a_faulty_backend_is_found_blamed_and_shrunk(formula, tmp_path):
    backends = ["z3", "pysat", faulty.backend("cuts_clauses")]
    (finding,) = tamis.diff(formula, backends=backends, encodings=["direct"], output=tmp_path / "out").findings
    assert (finding.kind, finding.solver, finding.constraints) == ("wrong-answer", "cuts_clauses", 2)
    assert finding.wrong == ["direct on cuts_clauses"]
    saved = {path.name for path in (tmp_path / finding.folder).iterdir()}
    assert saved >= {"original.cnf", "shrunk.cnf", "repeat.sh", "export-direct.cnf", "export-direct.lp"}
    assert tamis.diff(finding.file, backends=backends, encodings=["direct"], output=tmp_path / "again").disagreed == 1


def test_a_faulty_encoding_is_blamed_and_not_its_only_backend(tmp_path):
    encodings = ["endpoints", faulty.encoding("forgets_a_part")]
    tally = tamis.diff(generate="network-a", count=6, backends=["z3"], encodings=encodings, output=tmp_path, jobs=1)
    assert tally.findings and tally.runs["wrong"]
    for finding in tally.findings:
        assert finding.constraints <= 5 and finding.solver == "tamis:forgets_a_part"
        assert finding.wrong and all(name.startswith("forgets_a_part") for name in finding.wrong)


def test_the_crash_of_a_library_is_a_finding(tmp_path):
    (tmp_path / "one.cnf").write_text("p cnf 1 1\n1 0\n")
    backends = [faulty.backend("segfaults"), "pysat"]
    tally = tamis.diff(tmp_path / "one.cnf", backends=backends, encodings=["direct"], output=tmp_path, jobs=1)
    (finding,) = tally.findings
    assert (finding.kind, finding.solver, finding.constraints) == ("crash", "segfaults", 0)
    assert "signal 11" in finding.signature and tally.runs["crashed"] == 1


def test_counts_are_compared(formula, tmp_path):
    backends = ["pysat", "z3", faulty.backend("stops_early")]
    tally = tamis.diff(formula, backends=backends, encodings=["direct"], output=tmp_path, jobs=1)
    (finding,) = tally.findings
    assert (finding.kind, finding.solver, finding.wrong, tally.counted) == ("wrong-count", "stops_early", [], 1)
    assert "Nobody can be proved wrong" in finding.why


def test_optima_are_compared(tmp_path):
    (tmp_path / "unsat.cnf").write_text("p cnf 3 5\n1 0\n-1 0\n2 3 0\n-2 0\n-2 3 0\n")
    keywords = {"encodings": ["direct"], "output": tmp_path, "jobs": 1, "repair": True}
    assert tamis.diff(tmp_path / "unsat.cnf", backends=["pysat", "cpsat"], certify=True, **keywords).agreed == 1
    tally = tamis.diff(tmp_path / "unsat.cnf", backends=[faulty.backend("denies_three"), "z3"], **keywords)
    assert [(one.kind, one.wrong) for one in tally.findings] == [("wrong-optimum", ["direct on denies_three"])]


def test_a_false_claim_is_blamed_and_not_shrunk(tmp_path):
    (tmp_path / "a.smt2").write_text("(set-info :status unsat)(declare-const p Bool)(assert p)(check-sat)")
    (finding,) = tamis.diff(tmp_path / "a.smt2", backends=["pysat"], output=tmp_path, jobs=1).findings
    assert finding.wrong == ["the input's claim"] and finding.constraints == 1


def test_real_outside_solvers_agree(tmp_path):
    externals = ["dimacs:cadical {}", "opb:clasp", "lp:glpsol --lp {} -w {out}"]
    if not all(map(shutil.which, ("cadical", "clasp", "glpsol"))):
        pytest.skip("the outside solvers are not installed")
    keywords = {"backends": ["z3"], "encodings": ["endpoints"], "presolve": False}
    tally = tamis.diff(NETWORK, externals=externals, oracles=["z3"], output=tmp_path, jobs=1, **keywords)
    assert tally.agreed == 1 and tally.runs == {"sat": 6} and not tally.unchecked


def test_undecided_runs_are_not_agreement(tmp_path):
    (tmp_path / "hard.cnf").write_text(pigeons(13))
    run = command("diff", tmp_path / "hard.cnf", "--backend=pysat", "--encoding=direct", "--timeout=0.2", cwd=tmp_path)
    assert run.returncode == 3 and "0 agreed, 0 disagreed, 1 undecided" in run.stdout


@pytest.mark.parametrize("oracle", ["yices", "z3[no_such_option=1]", "z3[a=(exit)]"])
def test_an_unknown_oracle_or_option_is_a_usage_error(oracle, formula):
    with pytest.raises(tamis.UsageError, match="oracle"):
        tamis.diff(formula, oracles=[oracle])


@pytest.mark.parametrize("family", FAMILIES)
def test_everything_agrees_on_the_first_instance_of_each_family(family, tmp_path):
    """On sets the oracle is cvc5 alone, to step round Z3's bugs with sizes and singletons (docs/findings.md)."""
    oracles = [pytest.importorskip("cvc5").__name__] if family == "smt2-sets" else []
    tally = tamis.diff(generate=family, count=1, oracles=oracles, output=tmp_path, timeout=60, jobs=1)
    assert tally.agreed == tally.instances > 0 and not tally.bad_inputs, tally


@pytest.mark.parametrize("family", [family for family in FAMILIES.values() if family.name != "tree-huge"])
def test_a_swarm_varies_what_is_not_given_and_its_headers_make_the_instances_again(family):
    fixed = family.parameters[-1]
    drawn = list(swarm.instances(family, {fixed.name: fixed.default}, 1, 25, True))
    assert len({str(generated.parameters) for generated, _ in drawn}) > 1
    for generated, written in drawn:
        assert generated.parameters.get(fixed.name, fixed.default) == fixed.default
        assert Generated(family, generated.parameters, 1, generated.number).written() == written
        assert tamis.parse(written.text, written.suffix[1:], **written.options)


def test_a_hunt_goes_on_past_the_default_count_until_ctrl_c_and_loses_no_finding(tmp_path):
    words = ["--generate=cnf-random", "--duration=600", "--backend=pysat", "--encoding=direct", "--jobs=1", "--json"]
    with subprocess.Popen(
        [*COMMAND, "diff", *words, "--external=liar=dimacs:sh -c 'echo s UNSATISFIABLE'"],
        cwd=tmp_path,
        stdout=subprocess.PIPE,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    ) as hunt:
        record = tmp_path / "tamis-diff" / "wrong-answer-liar" / "finding.json"
        wait_until(lambda: record.exists() and json.loads(record.read_text())["times"] > 100)
        hunt.send_signal(signal.SIGINT)
        (finding,) = json.loads(hunt.communicate()[0])["findings"]
    assert hunt.returncode == 130 and finding == json.loads(record.read_text())


def test_a_hunt_ends_with_its_duration(tmp_path):
    tally = tamis.diff(generate="sets-chain", duration=0.5, backends=["pysat"], output=tmp_path, jobs=1)
    assert tally.agreed == tally.instances


def test_on_dask_the_findings_are_written_by_the_caller(formula, tmp_path):
    distributed = pytest.importorskip("distributed")
    liar = "liar=dimacs:sh -c 'echo s UNSATISFIABLE'"
    keywords = {"backends": ["pysat"], "encodings": ["direct"], "externals": [liar], "output": tmp_path}
    options = {"processes": False, "protocol": "tcp", "host": "127.0.0.1", "dashboard_address": None}
    with distributed.LocalCluster(n_workers=1, threads_per_worker=1, **options) as cluster:
        (finding,) = tamis.diff(formula, scheduler=cluster.scheduler_address, **keywords).findings
    assert finding.solver == "liar" and (tmp_path / finding.input).read_text() == "p cnf 0 0\n"
