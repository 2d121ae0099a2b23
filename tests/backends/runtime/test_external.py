import pytest

import tamis
from backends.runtime.external import External
from reductions.errors import UsageError
from tests.support import DATA, solved

FORMULA = tamis.parse("p cnf 2 2\n1 2 0\n-1 0\n", "cnf")


def run(script, folder, command="dimacs:./solver {}"):
    (folder / "solver").write_text(f"#!/bin/sh\n{script}\n")
    (folder / "solver").chmod(0o755)
    with pytest.MonkeyPatch.context() as patch:
        patch.chdir(folder)
        external = External.parse(command)
    return solved(FORMULA, external=external)


@pytest.mark.parametrize(
    ("script", "status", "cause", "checked"),
    [
        ("grep -q 'p cnf 2 2' $1 && echo s SATISFIABLE; echo v -1 2 0; exit 10", "sat", None, True),
        ("echo s UNSATISFIABLE; exit 20", "unsat", None, False),
        ("echo s SATISFIABLE; exit 10", "sat", None, False),
        ("echo s SATISFIABLE; echo v 1 2 0", "error", "wrong", False),
        ("echo s SATISFIABLE; echo v 99 0; exit 10", "error", "unreadable", False),
        ("echo c UNKNOWN", "unknown", "incomplete", False),
        ("exit 124", "unknown", "incomplete", False),
        ("echo s UNSATISFIABLE; kill -TERM $$", "error", "crash", False),
        ("echo s UNSATISFIABLE; exit 139", "error", "crash", False),
        ("exit 1", "error", "crash", False),
    ],
)
def test_each_way_in_which_a_program_ends(script, status, cause, checked, tmp_path):
    result = run(script, tmp_path)
    assert (result.status, result.cause, result.checked) == (status, cause, checked)
    assert bool(result.warnings) == (status == "sat" and not checked)


def test_a_crash_keeps_its_signal_and_its_last_words(tmp_path):
    result = run('echo "cannot read $1" >&2; kill -TERM $$', tmp_path, "mine=native:./solver --level=2 {}")
    assert result.backend == "mine" and result.details["command"] == f"{tmp_path}/solver --level=2 '{{}}'"
    assert run('echo "cannot read $1" >&2; kill -TERM $$', tmp_path).details["stderr"] == "cannot read problem.cnf\n"
    assert result.details["signal"] == 15


def test_the_answer_may_go_to_a_file(tmp_path):
    script = "echo s UNSATISFIABLE; printf 'SAT\\n-1 2 0\\n' > $2"
    assert run(script, tmp_path, "dimacs:./solver {} {out}").model == [-1, 2]


@pytest.mark.parametrize("text", ["dimacs", "dimacs:", "other:sh", "dimacs:./missing", "dimacs:sh 'open"])
def test_a_bad_command_is_a_usage_error(text):
    with pytest.raises(UsageError):
        External.parse(text)


def test_a_repair_needs_a_model():
    external, network = External.parse("wcnf:sh -c 'echo s OPTIMUM FOUND'"), tamis.read(DATA / "allen" / "alibi.csp")[0]
    result = solved(network, external=external, repair=True)
    assert result.status == "unknown" and "no repair" in result.reason
