import gzip
import json
import resource
import signal
import subprocess
import sys
from functools import partial

import psutil
import pytest

import tamis
from backends.batch.results import Appender
from backends.runtime import cluster as dask_cluster
from tests import faulty
from tests.support import COMMAND, command, pigeons, wait_until

SAT, UNSAT = "1\n0 1 ( < )\n.\n", "1\n0 1 ( < )\n1 0 ( < )\n.\n"


def stored(path):
    return [json.loads(line) for line in path.read_text().splitlines()]


def answers(path):
    return sorted((record["file"].rpartition("/")[2], record["index"], record["status"]) for record in stored(path))


def lines(path):
    return path.read_bytes().count(b"\n") if path.exists() else 0


@pytest.fixture
def folder(tmp_path):
    (tmp_path / "in" / "deep").mkdir(parents=True)
    (tmp_path / "in" / "a.csp").write_text(SAT + UNSAT + SAT)
    (tmp_path / "in" / "deep" / "b.cnf").write_text(pigeons(2))
    (tmp_path / "in" / "notes.txt").write_text("not an instance")
    return tmp_path / "in"


@pytest.fixture
def output(tmp_path):
    return tmp_path / "results.jsonl"


ANSWERS = [("a.csp", 0, "sat"), ("a.csp", 1, "unsat"), ("a.csp", 2, "sat"), ("b.cnf", 0, "unsat")]


def test_each_instance_runs_once_on_each_backend(folder, output):
    summary = tamis.batch([folder, folder / "a.csp"], output, backends=["z3", "pysat"], jobs=3)
    assert answers(output) == sorted(ANSWERS * 2) and (summary.sat, summary.unsat) == (4, 4)
    assert all(record["version"] == 1 and "z3-solver" in record["versions"] for record in stored(output))


def test_a_mixed_batch_gives_each_file_its_own_encodings(folder, output):
    tamis.batch(folder, output, encodings=["endpoints", "phnf"])
    assert answers(output) == ANSWERS


def test_only_a_changed_file_is_solved_again(folder, output):
    tamis.batch(folder, output)
    (folder / "deep" / "b.cnf").write_text("p cnf 1 1\n1 0\n")
    assert tamis.batch(folder, output).resumed == 3
    assert answers(output) == sorted([*ANSWERS, ("b.cnf", 0, "sat")])


def test_a_timeout_is_tried_again_only_under_a_higher_limit(tmp_path, output):
    (tmp_path / "holes.cnf").write_text(pigeons(7))
    for timeout in (0.001, 0.001, 100):
        tamis.batch(tmp_path / "holes.cnf", output, timeout=timeout, jobs=1)
    assert [record["status"] for record in stored(output)] == ["unknown", "unsat"]


@pytest.mark.parametrize("lost", [1, 2, 100])
def test_a_torn_last_line_is_mended(folder, output, lost):
    tamis.batch(folder, output)
    output.write_bytes(output.read_bytes()[:-lost])
    assert tamis.batch(folder, output).resumed == (4 if lost == 1 else 3)
    assert answers(output) == ANSWERS


def test_results_saved_with_other_line_ends_resume_whole(folder, output):
    tamis.batch(folder, output)
    output.write_bytes(output.read_bytes().replace(b"\n", b"\r"))
    assert tamis.batch(folder, output).resumed == 4 and answers(output) == ANSWERS


def test_after_kill_9_nothing_is_lost_or_repeated(tmp_path, output):
    (tmp_path / "many.csp").write_text((SAT + UNSAT) * 300)
    words = ["batch", str(tmp_path / "many.csp"), "-o", str(output), "--jobs", "2"]
    process = subprocess.Popen([*COMMAND, *words])
    wait_until(lambda: lines(output) > 10)
    process.kill()
    process.wait()
    before = output.read_bytes()
    assert command(*words).returncode == 0
    assert output.read_bytes().startswith(before[: before.rindex(b"\n")])
    assert answers(output) == [("many.csp", index, "unsat" if index % 2 else "sat") for index in range(600)]


def test_a_bad_file_or_a_crash_costs_one_record(folder, output):
    (folder / "bad.csp").write_text("1\n0 1 ( near )\n.\n")
    run = command("batch", folder, folder / "missing.csp", "-o", output)
    assert run.returncode == 2 and "bad.csp:2" in run.stderr
    assert answers(output) == sorted([*ANSWERS, ("bad.csp", 0, "error"), ("missing.csp", 0, "error")])
    summary = tamis.batch(folder / "deep", output, backends=[faulty.backend("segfaults"), "z3"], jobs=1)
    assert (summary.error, summary.unsat) == (1, 1)


def test_runs_that_disagree_are_counted(tmp_path, output):
    (tmp_path / "a.cnf").write_text("p cnf 2 2\n1 2 0\n-1 0\n")
    assert tamis.batch(tmp_path / "a.cnf", output, backends=[faulty.backend("cuts_clauses"), "z3"]).disagreements == 1


def test_a_known_answer_is_compared_until_the_file_changes(tmp_path, output):
    (path,) = tamis.generate("cnf-pigeon", tmp_path / "made")
    manifest = tmp_path / "made" / "manifest.json"
    manifest.write_text(manifest.read_text().replace('"unsat"', '"sat"'))
    assert command("batch", manifest, "-o", output).returncode == 1
    with open(path, "a") as file:
        file.write("c edited\n")
    run = command("batch", manifest, "-o", output)
    assert run.returncode == 0 and "has changed" in run.stderr
    assert [record["wrong"] for record in stored(output)] == [True, False]


def test_a_full_disk_is_a_clear_error_and_leaves_whole_lines(folder, output):
    def limit():
        signal.signal(signal.SIGXFSZ, signal.SIG_IGN)
        resource.setrlimit(resource.RLIMIT_FSIZE, (1500, 1500))

    run = command("batch", folder, "-o", output, preexec_fn=limit)
    assert run.returncode == 2 and "cannot be written" in run.stderr and "Traceback" not in run.stderr
    assert 0 < len(stored(output)) < 4
    tamis.batch(folder, output)
    assert answers(output) == ANSWERS


def test_a_second_batch_is_refused_the_same_file(folder, output):
    first = Appender(str(output))
    with pytest.raises(tamis.UsageError, match="another batch"):
        tamis.batch(folder, output)
    first.close()
    assert tamis.batch(folder, output).sat == 2


@pytest.mark.parametrize("text", ["my notes", SAT, '{"version": 2, "status": "of a later kind"}\n', '{"a": 1}'])
def test_someone_elses_file_is_left_alone(folder, output, text):
    output.write_text(text)
    with pytest.raises(tamis.InputError):
        tamis.batch(folder, output)
    assert output.read_text() == text


def test_outside_solvers_run_beside_backends_and_their_models_are_checked(tmp_path, output):
    (tmp_path / "a.cnf").write_text("p cnf 2 2\n1 2 0\n-1 0\n")
    says = "{}:sh -c 'echo s SATISFIABLE; echo {}'".format
    externals = [says("good=native", "v -1 2 0"), says("bad=dimacs", "v 1 2 0"), says("mute=dimacs", "")]
    keywords = {"backends": ["pysat"], "encodings": ["direct", "phnf"], "jobs": 1}
    summary = tamis.batch(tmp_path / "a.cnf", output, externals=externals, **keywords)
    found = {(record["run"]["encoding"], record["backend"]): record for record in stored(output)}
    assert len(found) == lines(output) == 7 and summary.unchecked == 2
    assert (
        found["native", "good"]["checked"] and found["direct", "bad"]["wrong"] and found["direct", "mute"]["warnings"]
    )
    externals[0] = says("good=native", "v -1 2  0")
    assert tamis.batch(tmp_path / "a.cnf", output, externals=externals, **keywords).resumed == 6


def test_an_outside_solver_is_stopped_at_the_limit_and_its_time_kept_apart(tmp_path, output):
    (tmp_path / "a.cnf").write_text(pigeons(2))
    tamis.batch(tmp_path / "a.cnf", output, externals=["dimacs:sh -c 'sleep 600'"], timeout=1, jobs=1)
    (record,) = stored(output)
    assert record["cause"] == "timeout" and record["peak_mb"] > 0 and record["cpu"] < record["seconds"]["solve"]


@pytest.mark.parametrize(
    "keywords",
    [
        {"externals": ["dimacs:not-installed {}"]},
        {"externals": ["nonsense:sh {}"]},
        {"externals": ["z3=dimacs:sh {}"], "backends": ["z3"]},
        {"backends": ["z4"]},
        {"label": " "},
    ],
)
def test_a_mistake_is_refused_before_any_work(folder, output, keywords):
    with pytest.raises(tamis.UsageError):
        tamis.batch(folder, output, **keywords)
    assert not output.exists()


def test_a_run_stands_in_only_for_one_with_its_label_and_its_certificate(folder, output):
    asked = [{}, {"label": "a"}, {"label": "b"}, {"certify": True}, {"label": "a"}, {}]
    assert [tamis.batch(folder / "deep", output, jobs=1, **one).resumed for one in asked] == [0, 0, 0, 0, 1, 1]
    assert [record.get("label") or record.get("certified") for record in stored(output)] == [None, "a", "b", True]


def test_parameters_come_from_the_manifest_or_the_header(tmp_path, output):
    (path,) = tamis.generate("cnf-random", tmp_path / "made", {"ratio": 2.5})
    with open(path) as file:
        text = file.read()
    (tmp_path / "moved.cnf.gz").write_bytes(gzip.compress(text.encode()))
    (tmp_path / "saved.cnf").write_text(text, encoding="utf-16", newline="\r\n")
    (tmp_path / "typed.cnf").write_text(pigeons(2))
    tamis.batch(tmp_path, output, jobs=1)
    generated = {"variables": 8, "k": 3, "clauses": None, "ratio": 2.5}
    assert [record["parameters"] for record in stored(output)] == [generated, generated, {}, generated]
    assert next(tamis.solve_file(path)).parameters == generated


def test_a_large_run_does_not_show_in_the_next_ones_peak(tmp_path, output):
    (tmp_path / "a.cnf").write_text(
        "p cnf 200000 200000\n" + "".join(f"{x} -{x + 1} 0\n" for x in range(1, 200000)) + "1 0\n"
    )
    (tmp_path / "b.cnf").write_text(pigeons(2))
    tamis.batch([tmp_path / "a.cnf", tmp_path / "b.cnf"], output, backends=["pysat"], jobs=1)
    large, small = stored(output)
    assert large["peak_mb"] > small["peak_mb"] + 30 and large["cpu"] > small["cpu"] > 0


def test_dask_needs_no_shared_disk_and_survives_a_lost_worker(tmp_path, output, monkeypatch):
    pytest.importorskip("distributed")
    (tmp_path / "elsewhere").mkdir()
    (tmp_path / "many.csp").write_text((SAT + UNSAT) * 60)
    card = tmp_path / "scheduler.json"

    def dask(*words):
        loopback = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]
        arguments = [sys.executable, "-m", "dask", *words, *loopback, "--scheduler-file", card]
        return subprocess.Popen(arguments, cwd=tmp_path / "elsewhere", stderr=subprocess.DEVNULL)

    cluster = [dask("scheduler", "--port", "0"), *(dask("worker", "--no-nanny", "--nthreads", "1") for _ in range(2))]
    try:
        address = json.loads(wait_until(lambda: card.exists() and card.read_text()))["address"]
        words = ["batch", "many.csp", "-o", str(output), "--scheduler", address, "--jobs", "2"]
        batch = subprocess.Popen([*COMMAND, *words], cwd=tmp_path)
        wait_until(lambda: lines(output) > 5)
        victim = wait_until(lambda: [worker for worker in cluster[1:] if psutil.Process(worker.pid).children()])[0]
        victim.kill()
        assert lines(output) < 120 and batch.wait(120) == 0

        (tmp_path / "one.cnf").write_text(pigeons(2))
        (last,) = (worker for worker in cluster[1:] if worker is not victim)
        kills_once = f"dimacs:sh -c 'mkdir {tmp_path}/killed && kill -9 {last.pid} && sleep 600; echo s UNSATISFIABLE'"
        again = partial(tamis.batch, tmp_path / "one.cnf", tmp_path / "again.jsonl", scheduler=address, jobs=1)
        with pytest.raises(tamis.UsageError, match="no program 'not-installed' on"):
            again(externals=["dimacs:not-installed"])
        monkeypatch.setattr(dask_cluster, "ORPHANED_SECONDS", 0)
        with pytest.raises(tamis.UsageError, match="lost its last worker"):
            again(backends=["pysat"], externals=[kills_once])
        cluster.append(dask("worker", "--no-nanny", "--nthreads", "1"))
        summary = again(backends=["pysat"], externals=[kills_once])
        assert (summary.unsat, summary.resumed) == (2, 1)
    finally:
        for process in cluster:
            process.kill()
            process.wait()
    assert answers(output) == [("many.csp", index, "unsat" if index % 2 else "sat") for index in range(120)]
