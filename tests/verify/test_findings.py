"""Findings on outside solvers with planted faults, and the folders that they leave."""

import json
import os
import shlex
import subprocess
from pathlib import Path

import pytest

import tamis
from backends.runtime.worker import Worker
from backends.solvers.registry import backend_named
from reductions.ir import Builder
from tests.support import ROOT, command
from verify import differential
from verify.findings import libraries
from verify.oracles import forked

CRASH = """if grep -Eq '^-[0-9]+ -[0-9]+ -[0-9]+ 0' "$1"; then
  echo "restart 7 of $$" >&2; echo "Assertion failed: watch.c:42, with $(wc -l < "$1") clauses" >&2; kill -SEGV $$
fi; echo s UNKNOWN"""
FALSE_UNSAT = """if grep -Eq '^[0-9]+ [0-9]+ [0-9]+ 0' "$1"; then echo s UNSATISFIABLE; else echo s UNKNOWN; fi"""


def in_worker(*call):
    with Worker.take() as worker:
        return worker.call(*call)


@pytest.fixture
def hunt(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)

    def run(script, family="cnf-random", format="dimacs", encoding="direct", backend="pysat", **parameters):
        Path("a solver; really.sh").write_text(f"#!/bin/sh\n{script}\n")
        os.chmod("a solver; really.sh", 0o755)
        external = f"mine={format}:'./a solver; really.sh' {{}} '$(touch ran)'"
        keywords = {"backends": [backend], "encodings": [encoding], "count": 4, "seed": 1, "jobs": 1}
        return tamis.diff(generate=family, parameters=parameters, externals=[external], **keywords)

    return run


@pytest.mark.parametrize(
    ("script", "kind", "shrunk", "output"),
    [
        (CRASH, "crash", "p cnf 3 1\n-1 -2 -3 0\n", "watch.c:42"),
        ("echo why >&2; echo s SATISFIABLE; echo v 99999 0", "unreadable-output", "p cnf 0 0\n", "why"),
        (FALSE_UNSAT, "wrong-answer", "p cnf 3 1\n1 2 3 0\n", "s UNSATISFIABLE"),
        ("echo s SATISFIABLE; echo v 0", "invalid-model", "p cnf 1 1\n1 0\n", "v 0"),
    ],
)
def test_each_kind_of_fault_is_one_shrunk_finding(hunt, script, kind, shrunk, output):
    tally = hunt(script, ratio=3.0)
    (finding,) = tally.findings
    assert (finding.kind, finding.solver, finding.times) == (kind, "mine", tally.disagreed) and finding.times > 1
    assert sorted(Path(finding.input).read_text().split()) == sorted(shrunk.split())
    assert output in Path(finding.folder, "report.txt").read_text()
    assert len(list(Path(finding.folder, "repeats").iterdir())) == finding.times - 1


def test_a_crash_keeps_its_message_while_it_shrinks(hunt):
    tally = hunt("""[ $(wc -l < "$1") -gt 3 ] && echo error: a.c:1 >&2 || echo error: a.c:2 >&2; kill -ABRT $$""")
    assert [(one.signature, one.constraints) for one in tally.findings] == [("signal 6 (Aborted): error: a.c:1", 3)]


def test_the_limit_is_on_distinct_findings(hunt, monkeypatch):
    monkeypatch.setattr(differential, "MAX_FINDINGS", 2)
    tally = hunt("""echo error: a.c:$(wc -l < "$1") >&2; kill -ABRT $$""", clauses=[0, 1, 2])
    assert [one.times for one in tally.findings] == [4, 4] and list(tally.unsaved.values()) == [4]


def test_a_sat_with_no_model_is_not_checked_and_proves_nobody_wrong(hunt):
    assert hunt("echo s SATISFIABLE", clauses=2).unchecked == {"mine": 4}
    (finding,) = hunt("echo s SATISFIABLE", "cnf-pigeon", holes=1).findings
    assert finding.wrong == [] and "Nobody can be proved wrong" in finding.why and "direct on pysat" in finding.why


def test_the_encoding_of_another_problem_is_shrunk_too(hunt):
    (finding,) = hunt(FALSE_UNSAT, "network-planted", encoding="support", calculus="rcc5", density=0.6).findings
    assert finding.file.endswith(".csp") and Path(finding.input).read_text().startswith("p cnf 3 1\n")


def test_terms_numbers_and_declarations_are_shrunk(hunt):
    script = """grep -q 'set.inter.*' "$1" && kill -SEGV $$; echo unknown"""
    (finding,) = hunt(script, "smt2-sets", "native", "regions", "z3", atoms=8).findings
    text = Path(finding.input).read_text()
    assert text.count("declare") == text.count("assert") == 1 and len(text) < 200


def test_no_finding_overwrites_another_and_each_repeats_from_anywhere(hunt, tmp_path):
    first, second = (hunt(FALSE_UNSAT).findings[0] for _ in range(2))
    assert first.folder != second.folder and json.loads(Path(first.folder, "finding.json").read_text()) == vars(first)
    moved = Path(first.folder).rename(tmp_path / "moved 'here'")
    environment = os.environ | {"PYTHONPATH": str(ROOT)}
    run = subprocess.run("./repeat.sh", cwd=moved, capture_output=True, text=True, env=environment)
    assert run.returncode == 1 and run.stdout.startswith("s UNSATISFIABLE") and "wrong-answer of mine" in run.stdout
    assert not list(tmp_path.rglob("ran")) and not (moved / "tamis-diff").exists()
    Path("a solver; really.sh").write_text("#!/bin/sh\necho s SATISFIABLE")
    mended = command(*shlex.split(second.command)[1:])
    assert mended.returncode == 0 and "its sat was not checked" in mended.stdout


@pytest.mark.parametrize(
    ("backend", "words"),
    [
        ("cpsat[cp_model_presolve=false]", ("OPTIMAL", "INFEASIBLE")),
        ("highs[presolve=off]", ("OPTIMAL", "INFEASIBLE")),
        ("scip", ("OPTIMAL", "INFEASIBLE")),
        ("pysat", ("s SAT", "s UNSAT")),
        ("z3", ("sat", "unsat")),
    ],
)
def test_a_library_alone_reads_the_file_of_a_finding(backend, words, tmp_path):
    for total, word in zip((-7, -1), words, strict=True):
        ir = Builder()
        ir.clause([chosen := ir.boolean()])
        ir.linear(integers=[(3, ir.integer(-2, 0)), (-4, ir.integer(0, 5))], at_least=total, at_most=total, when=chosen)
        path = tmp_path / "input"
        path.write_text(libraries.file_for(backend_named(backend), ir.build())[1])
        arguments = libraries.arguments(backend_named(backend), ir.build())
        assert (
            in_worker(forked, [one.replace("{}", str(path)) for one in arguments], 60).stdout.decode().startswith(word)
        )
