import re

import pytest
import z3

import tamis
from backends.batch.generation import sweep
from backends.formats.registry import FORMATS
from backends.runtime import exchange
from backends.runtime.settings import Settings
from reductions import registry
from reductions.errors import Refusal
from reductions.source import Source
from tests.backends.formats.test_xcsp3 import ace
from tests.support import DATA, solved

NATURALS = "(declare-datatype N ((z) (s (p N)))) (declare-const x N) (declare-const y N) "


def exported(instance, to="native"):
    return exchange.prepared(instance, Settings(), FORMATS[to]).text()


def decoded(instance, answer, to="native"):
    return exchange.decode(instance, None, Settings(), FORMATS[to], Source("answer", answer.encode()))


def by_z3(text):
    context = z3.Context()
    verdict = z3.Z3_eval_smtlib2_string(context.ref(), text.removesuffix("(get-model)\n"))
    return verdict + (z3.Z3_eval_smtlib2_string(context.ref(), "(get-model)") if verdict == "sat\n" else "")


def by_cvc5(text):
    cvc5 = pytest.importorskip("cvc5")
    engine = cvc5.Solver(cvc5.TermManager())
    parser = cvc5.InputParser(engine)
    parser.setStringInput(cvc5.InputLanguage.SMT_LIB_2_6, text, "export")
    output = ""
    while not (command := parser.nextCommand()).isNull():
        output += command.invoke(engine, parser.getSymbolManager())
    return output


@pytest.mark.parametrize(
    ("family", "parameters", "to", "solver"),
    [
        ("smt2-datatypes", {}, "native-z3", by_z3),
        ("smt2-datatypes", {}, "native", by_cvc5),
        ("smt2-sets", {}, "native", by_cvc5),
        ("sets-random", {}, "native", by_cvc5),
        ("sets-random", {"depth": 2, "largest": 0, "conjuncts": 3}, "native", by_cvc5),
        ("tree-random", {"theory": "finite", "nesting": 0}, "native-z3", by_z3),
        ("tree-random", {"theory": "infinite", "nesting": 0}, "native", by_cvc5),
    ],
)
def test_a_solver_of_the_problem_itself_agrees(family, parameters, to, solver):
    seen = set()
    for generated in sweep(registry.FAMILIES[family], parameters, 1, 25):
        written = generated.written()
        instance = tamis.parse(written.text, written.suffix[1:])
        result = decoded(instance, solver(exported(instance, to)), to)
        assert result.status == solved(instance).status, written.text
        seen.add((result.status, result.checked))
    assert seen == {("sat", True), ("unsat", False)}


def test_every_example_of_sets_keeps_its_answer():
    for name in ("cycle", "nested", "variable-is-atom", "spare-atoms-nested", "empty-meet", "pair", "too-few"):
        for instance in tamis.read(DATA / "sets" / f"{name}.sets"):
            assert decoded(instance, by_cvc5(exported(instance))).status == solved(instance).status, name


def test_z3_reads_its_own_names_for_sets():
    instance = tamis.parse("?- a in X & b in Y & X subset Y.", "sets")
    assert "FiniteSet" in (text := exported(instance, "native-z3")) and decoded(instance, by_z3(text)).checked


@pytest.mark.parametrize(("solver", "to"), [(by_z3, "native-z3"), (by_cvc5, "native")])
def test_functions_elements_and_selectors_on_another_constructor(solver, to):
    declarations = "(declare-sort U 0) (declare-const a U) (declare-fun f (N U) U) (declare-fun g (N) Bool)"
    assertion = "(assert (and (distinct a (f x a) (f y a)) (g x) (not (g y)) (= (p z) (s y)))) (check-sat)"
    instance = tamis.parse(NATURALS + declarations + assertion, "smt2")
    assert decoded(instance, solver(exported(instance, to)), to).checked


@pytest.mark.parametrize(
    ("assertion", "model", "cause"),
    [
        ("(= x (s y))", "(define-fun x () N (let ((a!1 (s z))) (s a!1))) (define-fun y () N (s z))", None),
        ("(= x (s y))", "(x (s z)) (y z)", None),
        ("(= x (s y))", "(define-fun x () N (s z))", None),
        ("(= x (s y))", "(define-fun x () N z)", "wrong"),
        ("(= x (s y))", "(define-fun x () N z) (define-fun y () N z)", "wrong"),
        ("(= x (s x))", "(define-fun-rec x () N (s x))", "wrong"),
        ("(= (p x) (s y))", "(define-fun x () N z) (define-fun y () N z)", None),
        ("(= (p x) (s y))", "(define-fun x () N (s z)) (define-fun y () N z)", "wrong"),
        ("(forall ((v N)) (distinct x (s v)))", "(define-fun x () N z)", None),
        ("(forall ((v N)) (distinct x (s v)))", "(define-fun x () N (s (s (s (s (s (s z)))))))", "wrong"),
        ("(= (f x) x)", "(define-fun x () N z) (define-fun f ((v N)) N (ite (= v z) z (s z)))", None),
        ("(= (f x) x)", "(define-fun x () N z) (define-fun f ((v N)) N (ite (= v z) (s v) z))", "wrong"),
        ("(= x y)", "(define-fun x () N (_ as-array k!0))", "input"),
        ("(= x y)", "", "input"),
    ],
)
def test_a_model_is_checked_against_the_input(assertion, model, cause):
    instance = tamis.parse(f"{NATURALS} (declare-fun f (N) N) (assert {assertion}) (check-sat)", "smt2")
    result = decoded(instance, f"sat\n({model})")
    assert (result.cause, result.checked) == (cause, cause is None), result.reason


def test_a_model_may_have_a_small_universe():
    instance = tamis.parse(
        "(declare-sort U 0) (declare-const a U) (assert (forall ((x U)) (= x a))) (check-sat)", "smt2"
    )
    assert decoded(instance, by_z3(exported(instance))).checked


def test_a_cyclic_value_and_a_deep_one():
    stream = "(declare-codatatype S ((c (h Bool) (t S)))) (declare-const x S)"
    instance = tamis.parse(stream + "(assert (and (h x) (= x (t (t x))) (distinct x (t x)))) (check-sat)", "smt2")
    for back, cause in ((1, None), (0, "wrong")):
        assert decoded(instance, f"sat\n((define-fun x () S (c true (c false cbv_S_{back}))))").cause == cause
    deep = tamis.parse(NATURALS + "(assert (distinct x z)) (check-sat)", "smt2")
    assert decoded(deep, f"sat\n((define-fun x () N {'(s ' * 3000}z{')' * 3001})").checked


@pytest.mark.parametrize(
    ("text", "format", "to", "reason"),
    [
        ("?- X = f(X).", "tree", "native-z3", "no codatatypes"),
        ("?- finite(X).", "tree", "native", "is finite"),
        ("(declare-codatatype S ((c (t S)))) (declare-const x S) (check-sat)", "smt2", "native-z3", "no codatatypes"),
    ],
)
def test_what_a_format_cannot_say_is_refused(text, format, to, reason):
    with pytest.raises(Refusal, match=reason):
        exported(tamis.parse(text, format), to)


def test_what_gqr_reads_and_answers():
    network = tamis.parse("2 #three\n0 1 ( PP DR )\n1 2 ( PP EQ )\n0 2 ( DR PPI )\n.\n", "csp", calculus="rcc5")
    assert re.findall(r"\((.*)\)", exported(network)) == [" DC PP ", " PP = ", " DC PPC "]
    assert decoded(network, "#three: 1\n2 #three\n0 1 ( DC )\n1 2 ( PP = )\n.\n").checked
    assert decoded(network, "#three: 1\n2 #three\n0 1 ( PP )\n.\n").cause == "wrong"
    assert decoded(network, "#three: 0\nCSPs processing time: 0 seconds\n").status == "unsat"
    assert "-S" in decoded(network, "#three: 1\n").reason


def test_a_formula_keeps_its_own_variables():
    formula = tamis.parse("p cnf 3 2\n1 1 -3 0\n3 0\n", "cnf")
    assert exported(formula) == "p cnf 3 2\n1 1 -3 0\n3 0\n"
    assert decoded(formula, "s SATISFIABLE\nv 1 -2 3 0").model == [1, -2, 3]
    assert decoded(formula, "s SATISFIABLE\nv -1 -2 3 0").cause == "wrong"


def test_ace_solves_a_csp_with_arrays(tmp_path):
    table = "<extension><list> x[0][1] x[1][0] </list><supports> (5,7)(9,9) </supports></extension>"
    variables = '<variables><array id="x" size="[2][2]"> 3 5 7 </array></variables>'
    csp = tamis.parse(
        f'<instance format="XCSP3" type="CSP">{variables}<constraints>{table}</constraints></instance>', "xml"
    )
    wrong = "<instantiation><list> x[0][] x[1][0..1] </list><values> 5x3 * </values></instantiation>"
    assert decoded(csp, wrong).cause == "wrong"
    (tmp_path / "p.xml").write_text(exported(csp))
    model = decoded(csp, ace(tmp_path / "p.xml").read_text()).model
    assert (model["x[0][1]"], model["x[1][0]"]) == (5, 7)
