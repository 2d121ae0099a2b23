import re
from itertools import combinations

import pytest
import z3

from backends.batch.generation import sweep
from reductions import registry
from reductions.common.seeded import Seeded
from tamis.dialogue import Dialogue
from tests.support import COMMAND, command

NATURALS = "(declare-datatype N ((z) (s (p N)))) (declare-const x N) (declare-const y N)"
ERROR = "an error"


def responses(script, **keywords):
    with Dialogue(**keywords) as dialogue:
        return [ERROR if text.startswith('(error "') else text for text in dialogue.responses(script)]


def test_a_dialogue():
    script = f"""{NATURALS} (set-option :print-success true) (assert (! (= x (s (s z))) :named a)) (echo "a""b")
        (set-option :print-success false) (check-sat) (get-value ((p x) ((_ is z) x) y)) (get-model)
        (push 2) (assert (! (= y y) :named idle)) (assert (! (= x z) :named |b c|)) (check-sat) (get-unsat-core)
        (get-info :assertion-stack-levels) (pop 2) (declare-const q Bool) (declare-const r Bool) (assert (=> q (= x z)))
        (check-sat-assuming ((not r) q)) (get-unsat-assumptions) (get-unsat-core) (get-info :name)
        (get-proof) (set-option :other 1) (exit) (check-sat)"""
    assert responses(script) == [
        *("success", "success", '"a""b"', "sat", "(((p x) (s z)) (((_ is z) x) false) (y z))"),
        "(\n  (define-fun x () N (s (s z)))\n  (define-fun y () N z)\n)",
        *("unsat", "(a |b c|)", "(:assertion-stack-levels 2)", "unsat", "(q)", "(a)", '(:name "tamis")'),
        *("unsupported", "unsupported"),
    ]


@pytest.mark.parametrize(
    "bad",
    [
        *(")", "word", "()", "(frobnicate)", "(get-value ())", "(get-value (w))", "(get-unsat-core)", "(pop 1)"),
        *("(assert (and (! false :named w) 1))", "(declare-const w Real)", "(declare-const x Bool)", "(echo w)"),
        *("(set-option :print-success 1)", "(check-sat-assuming (x))", "(get-info :reason-unknown)"),
    ],
)
def test_a_bad_command_changes_nothing(bad):
    script = f"{NATURALS} (assert (= x (s z))) (check-sat) {bad} (get-value (x)) (declare-const w Bool) (check-sat)"
    assert responses(script) == ["sat", ERROR, "((x (s z)))", "sat"]


def test_a_model_does_not_outlive_its_assertions():
    assert responses(f"{NATURALS} (get-model) (check-sat) (assert (= x y)) (get-value (x))") == [ERROR, "sat", ERROR]


def test_a_limit_gives_unknown_and_the_dialogue_goes_on():
    names = [f"b{number}" for number in range(400)]
    parities = (f"(assert (xor {' '.join(Seeded(number).sample(names, 5))}))" for number in range(400))
    script = "".join(f"(declare-const {name} Bool)" for name in names) + "(push)" + "".join(parities)
    script += "(check-sat) (get-info :reason-unknown) (pop) (set-option :timeout 0) (check-sat)"
    assert responses("(set-option :timeout 1)" + script) == ["unknown", "(:reason-unknown timeout)", "sat"]
    assert responses(script.partition("(pop)")[0], memory=1) == ["unknown", "(:reason-unknown memout)"]


def holds_for_z3(script, model):
    """The model's definitions take the place of the declarations."""
    datatypes = "".join(re.findall(r"^\(declare-(?:sort|datatype).*", script, re.M))
    rest = "".join(re.findall(r"^\((?:assert|define-fun).*", script, re.M))
    elements = re.findall(r"\(declare-fun (\S+) \(\) (\S+)\)", model)
    apart = "".join(
        f"(assert (distinct {a} {b}))" for (a, one), (b, other) in combinations(elements, 2) if one == other
    )
    solver = z3.Solver(ctx=z3.Context())
    solver.from_string(datatypes + model[1:-1] + apart + rest)
    return len(solver.assertions()) >= script.count("(assert ") > 0 and solver.check() == z3.sat


def test_z3_reads_the_models_back():
    scripts = [one.written().text for one in sweep(registry.FAMILIES["smt2-datatypes"], {}, 2, 20)]
    scripts += [
        "(declare-sort U 0)\n(declare-datatypes ((L 1)) ((par (T) ((no) (c (h T) (t (L T)))))))\n(declare-const a U)\n"
        "(declare-fun f (U (L U)) U)\n(declare-const l (L U))\n(assert (distinct a (f a l) (f a (c a l))))\n"
        "(check-sat)",
        "(declare-const X (FiniteSet Int))\n(assert (and (set.in (- 3) X) (set.in 4 X) (set.in 9 X)))\n(check-sat)",
    ]
    answers = [(script, *responses(script + "(get-model)")) for script in scripts]
    held = [holds_for_z3(script, model) for script, status, model in answers if status == "sat"]
    assert all(held) and len(held) > 10 and answers[-2][1] == answers[-1][1] == "sat"


def test_large_values_are_written_in_full():
    script = "(declare-const X (Set Int)) (assert (= (set.card X) 500)) (check-sat) (get-value (X))"
    assert len(set(re.findall(r"singleton (\d+)", responses(script)[1]))) == 500
    levels = "".join(f"(define-fun t{n + 1} () T (fork t{n} t{n}))" for n in range(60))
    script = f"(declare-datatype T ((t0) (fork (l T) (r T)))) {levels} (check-sat) (get-value (t60))"
    assert 1000 < len(responses(script)[1]) < 100_000


def test_pysmt_drives_it_through_a_pipe():
    pytest.importorskip("pysmt")
    from pysmt import logics, shortcuts
    from pysmt.smtlib.solver import SmtLibSolver

    s = shortcuts
    x, y = (s.Symbol(name, s.Type("U")) for name in "xy")
    p, f = s.Symbol("p"), s.Symbol("f", s.FunctionType(s.BOOL, [s.Type("U")]))
    with SmtLibSolver([*COMMAND, "smt"], s.get_env(), logics.QF_UF) as solver:
        solver.add_assertion(s.And(s.Function(f, [x]), s.Not(s.Function(f, [y])), s.Iff(p, s.Equals(x, y))))
        solver.push()
        solver.add_assertion(p)
        assert not solver.solve()
        solver.pop()
        assert solver.solve() and solver.get_value(p).is_false()
        assert solver.get_value(x) != solver.get_value(y)


def test_a_file_and_a_wrong_status(tmp_path):
    (tmp_path / "a.smt2").write_text(f'(set-info :status unsat)\r\n{NATURALS}\r\n(echo "é")(check-sat)', "utf-16")
    run = command("smt", tmp_path / "a.smt2", encoding="utf-8")
    assert (run.stdout, run.returncode) == ('"é"\nsat\n', 1) and ":status" in run.stderr
