import pytest

import tamis
from reductions import registry
from reductions.errors import InputError
from reductions.smtlib.parser.script import Script
from reductions.smtlib.parser.sexpr import expressions
from reductions.smtlib.writer import write
from reductions.source import Source
from tests.support import BACKENDS, public, solved

NAT = "(declare-datatype N ((z) (s (p N))))(declare-const a N)(declare-const b N)"
LIST = "(declare-datatypes ((L 1)) ((par (T) ((nil) (cons (hd T) (tl (L T)))))))"
STREAM = "(declare-codatatypes ((St 0)) (((sc (sh Bool) (st St)))))(declare-const u St)(declare-const v St)"
U = "(declare-sort U 0)(declare-const e U)(declare-const f U)"
SETS = "(declare-const A (Set Int))(declare-const B (Set Int))(declare-const x Int)(declare-const n Int)"
INTS = "(declare-const l (L Int))"
WRAP = NAT + "(declare-datatype W ((wrap (un N)) (other (to N))))"
FUN = NAT + "(declare-fun g (N Bool) N)(declare-fun q (N) Bool)"
NEXT = "(declare-datatype K ((k0) (k1 (bit Bool))))(declare-fun next (K) K)"
COLOURS = "(declare-datatype Colour ((r) (g)))(declare-const C (Set Colour))(declare-const c Colour)"
SOME = "(define-fun after ((k N) (q Bool)) Bool (exists ((m N)) (and (= m (s k)) q)))"

# The declarations, one assertion, and the answer, worked out from the meaning of the formula.
TABLE = [
    (NAT, "(= a (s a))", "unsat"),
    (NAT, f"(exists ((x N) (y N) (w Int)) (and (= x {'(s ' * 30}y{')' * 30}) (distinct y a b) (= w 77)))", "sat"),
    (NAT, "(and (= a z) (= b z) (distinct (p a) (p b)))", "unsat"),
    (NAT, "(and (= (p z) (s z)) (= (p (p z)) z))", "sat"),
    (NAT, "(and (is-s a) (not ((_ is s) a)))", "unsat"),
    (NAT, "(let ((a b) (b a)) (and (= a z) (= b (s z))))", "sat"),
    (NAT, "(xor (= a z) (is-z a))", "unsat"),
    (NAT, "(= (match a (((s k) k) (other (s other)))) a)", "unsat"),
    (NAT, "(forall ((x N)) (or (= x z) (exists ((y N)) (= x (s y)))))", "sat"),
    (NAT, "(forall ((x N)) (=> (is-s x) (= x (s (p x)))))", "sat"),
    (NAT, "(forall ((x N)) (=> (is-s x) (= (p x) a)))", "unsat"),
    (NAT, "(forall ((x N)) (distinct x (match x ((z (s z)) ((s k) k)))))", "sat"),
    (NAT, "(not (forall ((x N)) (distinct (p x) x)))", "sat"),
    (NAT, "(forall ((x N)) (distinct (p x) x))", "sat"),
    (NAT, "(and (forall ((x N)) (=> (= x z) (= (p x) z))) (distinct (p z) z))", "unsat"),
    (LIST + INTS, "(forall ((x (L Int))) (=> (= x l) (= (hd x) 3)))", "sat"),
    (WRAP, "(forall ((x W)) (= (un x) z))", "unsat"),
    (WRAP, "(forall ((x W)) (=> (is-other x) (= (un x) z)))", "unknown"),
    (WRAP, "(forall ((x W) (y N)) (=> (and (= x (other y)) (= (s y) (s (s z)))) (= (un x) y)))", "sat"),
    (WRAP, "(forall ((x W)) (=> (or (= x (other a)) (= x (other b))) (distinct (un x) (un (other b)))))", "unsat"),
    (FUN, "(and (= a b) (distinct (g a true) (g b (= a a))))", "unsat"),
    (FUN, "(and (q a) (not (q (g a false))) (q (g (g a false) (q b))))", "sat"),
    (FUN, "(and (= (g a true) (s a)) (= a (s (g b true))) (= a b))", "unsat"),
    (FUN, "(and (forall ((x N)) (q (s x))) (not (q (s a))))", "unsat"),
    (FUN, "(forall ((t Bool)) (distinct (g a t) (g a (not t))))", "sat"),
    (NEXT, "(forall ((x K) (y K)) (= (= (next x) y) (and (= (next y) x) (distinct x y))))", "unsat"),
    (NEXT, "(forall ((x K)) (and (distinct (next x) x) (exists ((y K)) (= (next y) x))))", "sat"),
    (FUN, "(forall ((x N)) (q x))", "unknown"),
    ("(declare-datatype R ((red) (mk (is-red Bool))))(declare-const r R)", "(and (is-red r) (is-mk r))", "sat"),
    ("(declare-const |a\xa0b| Bool)(declare-const |a b| Bool)", "(distinct |a\xa0b| |a b|)", "sat"),
    ("(declare-const |\xe9| Bool)(declare-const |e\u0301| Bool)", "(xor\xa0|\xe9| \ufeff|e\u0301|)", "sat"),
    (NAT, "(forall ((x N)) (= (p x) x))", "unsat"),
    (NAT, "(= a (ite (forall ((x N)) (= x b)) z (s a)))", "unsat"),
    (NAT + SOME, "(exists ((k N)) (after k (after k (= k (s z)))))", "sat"),
    (NAT + SOME, "(forall ((k N)) (after k (after k (= k z))))", "unsat"),
    (
        LIST + "(declare-const l (L (L Bool)))",
        "(= l (cons (cons (= l l) (as nil (L Bool))) (as nil (L (L Bool)))))",
        "sat",
    ),
    (LIST + "(declare-const l (L Int))", "(and (= (hd l) (- 1)) (= l (cons 1 (tl l))))", "unsat"),
    (LIST + "(declare-const l (L Int))", "(and (is-cons l) (distinct (hd l) 0 1 (- 1)))", "sat"),
    (
        "(declare-datatypes (T) ((L nil (cons (hd T) (tl L)))))(declare-const l (L Bool))",
        "(= l (cons true l))",
        "unsat",
    ),
    ("(declare-datatype O ((no) (so (g Bool))))", "(exists ((a O) (b O) (c O) (d O)) (distinct a b c d))", "unsat"),
    (STREAM, "(and (= u (sc true u)) (= v (sc true (sc true v))) (distinct u v))", "unsat"),
    (STREAM, "(and (= u (sc true v)) (= v (sc false u)))", "sat"),
    (STREAM, "(forall ((x St)) (exists ((y St)) (= y (sc (sh x) y))))", "sat"),
    (U, "(forall ((x U)) (or (= x e) (= x f)))", "sat"),
    (U, "(and (distinct e f) (forall ((x U) (y U)) (= x y)))", "unsat"),
    (U, "(forall ((x U)) (exists ((y U)) (and (= x y) (distinct y e))))", "unsat"),
    (U + LIST, "(forall ((l (L U))) (distinct l (cons e (as nil (L U)))))", "unsat"),
    (U + LIST, "(forall ((l (L U))) (=> (is-cons l) (= (hd l) e)))", "sat"),
    (U + LIST, "(forall ((x (L U))) (exists ((y (L U))) (and (= x y) (is-nil y))))", "unsat"),
    (COLOURS, "(> (set.card C) 2)", "unsat"),
    (COLOURS, "(and (= (set.card C) 1) (not (set.member c C)) (is-r c))", "sat"),
    (COLOURS, "(and (set.member r C) (set.member g C) (not (set.member c C)))", "unsat"),
    (COLOURS + "(declare-const P (Set (Set Colour)))", "(= (set.card P) 4)", "sat"),
    (COLOURS + "(declare-const P (Set (Set Colour)))", "(= (set.card P) 5)", "unsat"),
    ("(declare-const T (Set Bool))", "(and (set.member (set.is_empty T) T) (= (set.card T) 1))", "sat"),
    ("(declare-const T (Set Bool))", "(> (set.card T) 2)", "unsat"),
    (
        "(declare-const F (FiniteSet Int))",
        "(and (set.in 2 (set.difference F (set.range 3 5))) (= (set.size F) 1))",
        "sat",
    ),
    ("(declare-const F (FiniteSet Int))", "(= (set.size (set.intersect F (set.range 3 5))) 4)", "unsat"),
    (SETS, "(and (= A (set.insert x (set.singleton 1))) (= (set.card A) 1) (distinct x 1))", "unsat"),
    (SETS, "(and (= (set.card A) (* 2 n)) (= (set.card A) 7))", "unsat"),
    (SETS, "(and (= (set.card A) 1000000) (set.subset B A) (= (- (set.card A) (set.card B)) n 1))", "sat"),
    (SETS, "(and (< n (- 5)) (set.member (ite (< n 0) 3 x) A) (set.is_empty (set.minus A B)))", "sat"),
    (U + "(declare-const W (Set (Set U)))", "(and (= (set.card W) 3) (set.member (set.singleton e) W))", "sat"),
]


def items(text):
    return list(registry.read(Source("script.smt2", text.encode()), None, {}))


def statuses(text):
    return ["error" if isinstance(item, InputError) else solved(item).status for item in items(text)]


@pytest.mark.parametrize(("declarations", "formula", "status"), TABLE, ids=[row[1] for row in TABLE])
def test_answers(declarations, formula, status):
    check = tamis.parse(f"{declarations}(assert {formula})(check-sat)", "smt2")
    encoding = "equalities" if check.problem == "datatypes" else "regions"
    results = [solved(check), *(solved(check, encoding=encoding, backend=backend) for backend in BACKENDS)]
    results.append(solved(tamis.parse(write(check).text, "smt2")))
    assert [(result.status, result.checked) for result in results] == [(status, status == "sat")] * len(results)
    assert status != "unknown" or "under a quantifier" in results[0].reason


def test_scopes_and_assumptions():
    script = f"""{NAT} (assert (! (= a z) :named first))
    (push 2) (declare-const c N) (assert (not first)) (check-sat)
    (pop 1) (declare-const c Bool) (check-sat-assuming (c (not c))) (check-sat) (get-model)
    (pop) (check-sat-assuming ((is-s a))) (reset-assertions) (check-sat) (exit) (check-sat)"""
    assert statuses(script) == ["unsat", "unsat", "sat", "unsat", "sat"]


def test_a_refused_command_spoils_the_checks_of_its_scope_alone():
    assert statuses("(check-sat)(push)(assert (> 1.5 0))(check-sat)(check-sat)(pop)(check-sat)") == [
        *("sat", "error", "error", "sat")
    ]


@pytest.mark.parametrize("used", ["(= a (s b))", "(= (set.card A) 1)"])
@pytest.mark.parametrize(
    ("unused", "left_out"),
    [
        ("(declare-fun f (Int) Int)", False),
        ("(declare-datatype B ((box (in (Set N)))))(declare-const one B)", False),
        ("(declare-const r Real)(define-const twice Real (+ r r))", True),
        ("(declare-datatype V ((v (bits (_ BitVec 8)))))(declare-fun f (V) V)", True),
        ("(define-fun half ((k Int)) Int (div k 2))", True),
        ("(define-funs-rec ((f ((k N)) N)) ((ite (= k z) z (f (p k)))))", True),
    ],
)
def test_an_unused_declaration_spoils_nothing(used, unused, left_out):
    result = solved(tamis.parse(f"{NAT}{SETS}{unused}(assert {used})(check-sat)", "smt2"))
    assert (result.status, result.checked, bool(result.warnings)) == ("sat", True, left_out)


def test_a_command_that_fails_changes_nothing():
    script, text = Script(), f"{NAT}(assert (and (! (= a z) :named n) a))(assert (! (= a b) :named n))"
    *declarations, bad, good = expressions(text)
    for command in declarations:
        script.run(command.items[0].text, command, text)
    with pytest.raises(InputError):
        script.run("assert", bad, text)
    script.run("assert", good, text)
    assert script.names == ["n"]


def test_a_model_has_the_tables_of_functions():
    model = solved(tamis.parse(f"{FUN}(assert (and (= (g z true) (s z)) (q (s z))))(check-sat)", "smt2")).model
    assert (model["(g z true)"], model["(g _ _)"], model["(q (s z))"], model["(q _)"]) == (
        "(s z)",
        "z",
        "true",
        "false",
    )


def test_a_status_line_is_compared_and_not_believed():
    first, second = map(solved, items("(set-info :status unsat)(check-sat)(check-sat)"))
    assert (first.status, first.wrong, second.wrong) == ("sat", True, False)


def test_a_model_names_every_constant_and_each_selection_that_matters():
    result = solved(tamis.parse(f"{NAT}{STREAM}(assert (and (= (p z) (s z)) (= u (sc true u))))(check-sat)", "smt2"))
    assert result.model["(p z)"] == "(s z)" and result.model[result.model["u"]] == f"(sc true {result.model['u']})"
    assert {"a", "b", "v"} <= set(result.model)


def test_explain_names_assertions():
    check = tamis.parse(f"{NAT}\n(assert (= a ; why not\n z))\n(assert (= b z))\n(assert (is-s a))(check-sat)", "smt2")
    assert solved(check, explain=True).core == [{"line": 2, "text": "(= a z)"}, {"line": 5, "text": "(is-s a)"}]


@pytest.mark.parametrize(
    ("command", "words"),
    [
        ("(declare-const r Real)(assert (= r r))", "Real"),
        ("(declare-const r (_ BitVec 8))(assert (= r r))", "BitVec"),
        ("(declare-fun g (Int) Int)(assert (set.member (g x) A))", "'g'"),
        ("(define-fun-rec g ((k N)) N k)(assert (= a (g a)))", "define-fun-rec"),
        ("(define-fun union ((k Real)) Bool true)(assert (= A (union A A)))", "Real"),
        ("(declare-datatype B ((box (in (Set Int)))))(assert (= (box A) (box A)))", "holds a Set"),
        ("(assert (= A (as set.universe (Set Int))))", "set.universe"),
        ("(assert (= (* x n) 4))", "product"),
        ("(assert (and (set.member x A) (= x n) (< n 3)))", "both in arithmetic"),
        ("(assert (forall ((y Int)) (set.member y A)))", "forall"),
        ("(assert (set.is_empty (set.singleton a)))", "datatype N"),
        ("(assert (= a true))", "cannot be applied"),
        ("(assert a)", "sort Bool"),
        ("(assert (match a ((z true))))", "no case for 's'"),
        ("(declare-datatype E ((mk (again E))))", "no value"),
        ("(declare-const a N)", "already"),
        ("(pop 1)", "levels"),
        ("(assert (= a", "never closed"),
        ("(assert |a)", "no partner"),
    ],
)
def test_what_cannot_be_read_is_named_with_its_line(command, words):
    (error,) = items(f"{NAT}{SETS}\n{command}\n(check-sat)")
    assert words in error.message and error.line == 2


def test_deep_terms_and_long_chains_of_let():
    depth = 3000
    lets = "".join(f"(let ((k (s {'k' if level else 'z'}))) " for level in range(depth))
    check = tamis.parse(
        f"{NAT}(assert {lets}(= a k){')' * depth})(assert (= a {'(s ' * depth}b{')' * depth}))(check-sat)", "smt2"
    )
    assert tamis.solve(check).model["b"] == "z"


@pytest.mark.parametrize("folder", ["datatypes", "finite-sets"])
def test_the_public_suites(folder):
    rows = [line.split("\t") for line in public(f"{folder}/expected.tsv").read_text().splitlines()[1:]]
    for file, _, wanted, *_ in rows:
        assert statuses(public(f"{folder}/{file}").read_text()) == wanted.split(","), file
