import os
import signal
import subprocess
import sys

import psutil
import pytest

import tamis
from backends.runtime.runner import Runner
from backends.runtime.settings import Settings
from reductions.source import Source
from tests import faulty
from tests.support import COMMAND, DATA, command, hard_cnf, pigeons, records, wait_until

EASY = "p cnf 2 2\n1 2 0\n-1 0\n"


def busy_workers(process):
    """Its workers, once one of them is deep in a solver."""
    workers = psutil.Process(process.pid).children(recursive=True)
    return workers if any(worker.cpu_times().user > 0.7 for worker in workers) else None


def gone(processes):
    return all(not process.is_running() or process.status() == psutil.STATUS_ZOMBIE for process in processes)


@pytest.mark.parametrize("backend", ["cpsat", "z3", "pysat", "pysat:kissat404", "portfolio"])
def test_the_time_limit_holds_and_the_next_instance_is_solved(backend):
    result = tamis.solve(tamis.parse(hard_cnf(), "cnf"), backend=backend, timeout=0.2)
    assert (result.status, result.cause) == ("unknown", "timeout") and "0.2 s" in result.reason
    assert tamis.solve(tamis.parse(EASY, "cnf"), backend=backend).model == [-1, 2]


def test_cadical_is_stopped_in_mid_search():
    result = tamis.solve(tamis.parse(hard_cnf(), "cnf"), backend="pysat:cadical195", timeout=1.5)
    assert (result.status, result.cause) == ("unknown", "timeout")


@pytest.mark.parametrize(
    ("fault", "status", "words"),
    [("segfaults", "error", "signal 11"), ("raises", "error", "KeyError"), ("hoards", "unknown", "250 MB")],
)
def test_a_failing_solver_costs_one_result_for_each_instance(tmp_path, fault, status, words):
    instance = tamis.parse(EASY, "cnf")
    with Runner() as runner:
        result = runner.solve(instance, Settings(backend=faulty.backend(fault), memory=250))
        assert result.status == status and words in result.reason and result.problem == "cnf"
        assert runner.solve(instance, Settings(memory=250)).status == "sat"


def test_the_instances_after_a_killed_one_are_still_reached(tmp_path):
    path = tmp_path / "three.csp"
    path.write_text("".join(f"1 #{name}\n0 1 ( < > )\n.\n" for name in "abc"))
    settings = Settings(backend=faulty.backend("segfaults"), encoding=faulty.encoding("always_unsat"))
    with Runner() as runner:
        results = list(runner.results(Source(str(path)), settings))
    assert [(result.index, result.name, result.cause) for result in results] == [
        (index, name, "crash") for index, name in enumerate("abc")
    ]


def test_a_worker_is_reused():
    with Runner() as runner:
        first = runner.worker.call(os.getpid)
    with Runner() as runner:
        assert runner.worker.call(os.getpid) == first != os.getpid()


@pytest.mark.parametrize(
    ("words", "number"),
    [
        (["solve"], signal.SIGINT),
        (["solve"], signal.SIGKILL),
        (["solve", "--backend", "portfolio"], signal.SIGTERM),
        (["batch", "-o", "results.jsonl"], signal.SIGINT),
        (["diff", "--backend", "pysat", "--timeout", "100"], signal.SIGINT),
    ],
)
def test_a_signal_leaves_no_process_behind(tmp_path, words, number):
    (tmp_path / "hard.cnf").write_text(hard_cnf())
    process = subprocess.Popen([*COMMAND, *words, "hard.cnf"], cwd=tmp_path, stderr=subprocess.PIPE, text=True)
    workers = wait_until(lambda: busy_workers(process))
    process.send_signal(number)
    assert "Traceback" not in process.communicate(timeout=60)[1]
    assert process.returncode == (-number if number == signal.SIGKILL else 128 + number)
    wait_until(lambda: gone(workers))
    assert not any(path.stat().st_size for path in tmp_path.glob("*.jsonl"))


def test_a_script_needs_no_main_guard_and_may_change_folder(tmp_path):
    (tmp_path / "inner").mkdir()
    (tmp_path / "inner" / "easy.cnf").write_text(EASY)
    script = f"""
import os, tamis
print("started")
print(tamis.solve(tamis.read({str(DATA / "allen" / "breakfast.csp")!r})[0]).status)
os.chdir("inner")
print(*[result.model for result in tamis.solve_file("easy.cnf")])
"""
    (tmp_path / "script.py").write_text(script)
    run = subprocess.run([sys.executable, "script.py"], cwd=tmp_path, capture_output=True, text=True, timeout=120)
    assert (run.stdout, run.stderr) == ("started\nsat\n[-1, 2]\n", "")


def test_the_portfolio_answers_when_one_backend_can(tmp_path):
    (tmp_path / "holes.cnf").write_text(pigeons(12))
    (record,) = records(command("solve", tmp_path / "holes.cnf", "--backend", "portfolio", "--json"))
    assert record["status"] == "unsat" and record["backend"] in ("cpsat", "z3")
