import gzip
import shutil
import signal
import subprocess
import sys

import psutil
import pytest

import tamis
from backends.runtime.runner import Runner
from backends.runtime.settings import Settings
from tamis.commands.output import exit_status
from tamis.messages import worst
from tests import faulty
from tests.support import COMMAND, DATA, command, pigeons, records, wait_until

BREAKFAST = DATA / "allen" / "breakfast.csp"


def test_json_has_the_fields_of_the_contract():
    (record,) = records(command("solve", "--json", BREAKFAST, "--backend", "z3"))
    assert record.items() >= {"file": str(BREAKFAST), "index": 0, "name": "breakfast", "checked": True}.items()
    assert record["model"]["1"][1] < record["model"]["3"][0] and record["backend"] == "z3"
    assert set(record["seconds"]) == {"read", "encode", "solve", "check"}
    assert set(record["size"]) == {"variables", "constraints"}


def test_a_bad_file_stops_no_other(tmp_path):
    (tmp_path / "bad.csp").write_text("1\n0 1 ( near )\n.\n")
    (tmp_path / "good.csp.gz").write_bytes(gzip.compress(BREAKFAST.read_bytes()))
    (tmp_path / "notes.txt").write_text("")
    run = command("solve", "bad.csp", "missing.csp", ".", "notes.txt", "good.csp.gz", "--json", cwd=tmp_path)
    assert [record["status"] for record in records(run)] == ["error"] * 4 + ["sat"] and run.returncode == 2
    assert "bad.csp:2" in run.stderr and "near" in run.stderr and "Traceback" not in run.stderr


def test_standard_input():
    run = command("solve", "-", "--format", "csp", input=BREAKFAST.read_text())
    assert run.returncode == 0 and run.stdout.startswith("-[0] breakfast: sat")


def test_a_name_cannot_steer_the_terminal():
    run = command("solve", "-", "--format", "csp", input="0 #a\x1b[2Jb\n.\n")
    assert "\x1b" not in run.stdout and "a\\x1b[2Jb" in run.stdout


@pytest.mark.parametrize(
    "flag", ["--backend=minisat", "--encoding=nope", "--timeout=-1", "--timeout=nan", "--format=x"]
)
def test_bad_usage_is_one_line(flag):
    run = command("solve", BREAKFAST, flag)
    assert (run.returncode, run.stdout, run.stderr.count("\n")) == (2, "", 1)


def test_a_model_that_fails_its_check_is_an_error_and_wins_the_exit_status():
    with Runner() as runner:
        wrong = runner.solve(tamis.parse(pigeons(1), "cnf"), Settings(encoding=faulty.encoding("forgets_a_part")))
    assert (wrong.status, wrong.checked, wrong.model) == ("error", False, None)
    assert worst([0, 3, 2, exit_status(wrong)]) == 1 and worst([0, 3, 2]) == 2


def test_list_names_what_can_be_chosen():
    assert {"endpoints", "pysat:glucose4", "smt2", ".csp"} <= set(command("list").stdout.split())


def test_export_then_decode(tmp_path):
    if not shutil.which("cadical"):
        pytest.skip("cadical is not installed")
    assert command("export", BREAKFAST, "--to", "dimacs", "-o", tmp_path / "b.cnf").returncode == 0
    answer = subprocess.run(["cadical", tmp_path / "b.cnf"], capture_output=True, text=True).stdout
    (record,) = records(command("decode", BREAKFAST, "-", "--to", "dimacs", "--json", input=answer))
    assert record["status"] == "sat" and record["checked"]


@pytest.mark.parametrize(
    ("answer", "status"),
    [
        ("s SATISFIABLE\nv -1 2 0\n", 0),
        ("SAT\n-1 2 0\n", 0),
        ("s SATISFIABLE\nv 1 2 0\n", 1),
        ("s SATISFIABLE\nv 7 0\n", 2),
        ("s SATISFIABLE\n", 2),
        ("Segmentation fault\n", 2),
        ("s UNKNOWN\n", 3),
    ],
)
def test_decode_trusts_nothing(tmp_path, answer, status):
    (tmp_path / "answer").write_text(answer)
    result = tamis.decode(tamis.parse("p cnf 2 2\n1 2 0\n-1 0\n", "cnf"), tmp_path / "answer", to="dimacs")
    assert exit_status(result) == status


def test_export_asks_which_of_several_instances(tmp_path):
    (tmp_path / "two.csp").write_text(BREAKFAST.read_text() * 2)
    with pytest.raises(tamis.UsageError, match="holds 2 instances"):
        tamis.export(tmp_path / "two.csp", tmp_path / "out", to="lp")
    assert not (tmp_path / "out").exists()
    tamis.export(tmp_path / "two.csp", tmp_path / "out", to="lp", index=1)
    assert (tmp_path / "out").read_text().endswith("End\n")


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGKILL])
def test_an_interrupted_export_leaves_the_old_file_and_no_other(tmp_path, number):
    (tmp_path / "big.cnf").write_text("p cnf 3 1500000\n" + "1 -2 3 0\n" * 1_500_000)
    (tmp_path / "out.smt2").write_text("old")
    process = subprocess.Popen([*COMMAND, "export", "big.cnf", "--to", "smt2", "-o", "out.smt2"], cwd=tmp_path)
    wait_until(lambda: psutil.Process(process.pid).io_counters().write_chars > 500_000)
    process.send_signal(number)
    assert process.wait() != 0
    assert {path.name for path in tmp_path.iterdir()} == {"big.cnf", "out.smt2"}
    assert (tmp_path / "out.smt2").read_text() == "old"


@pytest.mark.parametrize("name", ["verify", "backends", "reductions"])
def test_a_file_that_hides_a_package_is_named(tmp_path, name):
    (tmp_path / f"{name}.py").write_text("import tamis\n")
    run = command("list", cwd=tmp_path)
    assert run.returncode == 2 and f"{name}.py hides" in run.stderr and "Traceback" not in run.stderr
    script = subprocess.run([sys.executable, f"{name}.py"], cwd=tmp_path, capture_output=True, text=True)
    assert f"ImportError: {tmp_path / name}.py hides tamis's own package `{name}`; rename it" in script.stderr
