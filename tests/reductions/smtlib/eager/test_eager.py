"""The oracles are Z3, and for colourings a search through all of them."""

import random
from itertools import combinations, product

import pytest
import z3
from hypothesis import given, settings
from hypothesis import strategies as st
from pysat.formula import CNF
from pysat.solvers import Solver

import tamis
from backends.solvers.registry import BACKENDS as ALL_BACKENDS
from reductions.smtlib.check import check as check_model
from reductions.smtlib.eager import procedure
from reductions.smtlib.eager.symmetry import Symmetry
from tests.support import BACKENDS, public, solved

DECLARATIONS = """(declare-sort U 0)
(declare-datatype E ((e0) (e1) (e2) (e3) (e4)))
(declare-datatype O ((none) (never) (some (it E)) (flag (on Bool))))
(declare-datatype P ((pair (fst U) (snd O)) (plain (number Int))))
(declare-datatype L ((nil) (cons (hd E) (tl L))))
(declare-datatype N ((succ (pred N)) (zero)))
(declare-datatype S ((push (top Int) (who U) (rest S)) (empty)))
(declare-datatype T ((leaf) (bud) (node (left T) (right T)) (box (held P))))
(declare-fun f (T) T) (declare-fun g (E Bool) O) (declare-fun h (U) U) (declare-fun k (L) E) (declare-fun q (O) Bool)
"""
SYMBOLS = {
    "Bool": ["true", "on O", "q O"],
    "Int": ["0", "1", "number P", "top S"],
    "S": ["empty", "push Int U S", "rest S"],
    "U": ["fst P", "h U", "who S"],
    "E": ["e0", "e1", "it O", "hd L", "k L"],
    "O": ["none", "some E", "flag Bool", "snd P", "g E Bool"],
    "P": ["pair U O", "plain Int", "held T"],
    "L": ["nil", "cons E L", "tl L"],
    "N": ["zero", "succ N", "pred N"],
    "T": ["leaf", "node T T", "box P", "left T", "right T", "f T"],
}
TESTERS = {"E": "e0", "O": "some", "P": "pair", "L": "cons", "N": "zero", "T": "node"}


def script(seed):
    """Over a few of the sorts, so that terms meet often."""
    chance = random.Random(seed)
    sorts = chance.sample(list(SYMBOLS), chance.randint(1, 3))
    usable = [*sorts, *chance.sample(list(SYMBOLS), 2), *(["Int", "U"] if "S" in sorts else [])]

    def term(sort, depth):
        symbols = [one for one in map(str.split, SYMBOLS[sort]) if set(one[1:]) <= set(usable)]
        if not depth or not symbols or chance.random() < 0.4:
            return f"{sort}{chance.randrange(3)}"
        if chance.random() < 0.15:
            return f"(ite {formula(0)} {term(sort, depth - 1)} {term(sort, depth - 1)})"
        if sort == "Bool" and chance.random() < 0.3:
            return formula(0)
        name, *takes = chance.choice(symbols)
        return f"({name} {' '.join(term(one, depth - 1) for one in takes)})" if takes else name

    def formula(depth):
        if depth and chance.random() < 0.5:
            name = chance.choice(["or", "or", "and", "=", "=>", "ite"])
            return f"({name} {' '.join(formula(depth - 1) for _ in range(2 + (name == 'ite')))})"
        sort = chance.choice(sorts)
        atom = f"(= {term(sort, 1 + bool(depth))} {term(sort, 1 + bool(depth))})"
        if sort in TESTERS and chance.random() < 0.2:
            atom = f"((_ is {TESTERS[sort]}) {term(sort, 1)})"
        return f"(not {atom})" if chance.random() < 0.45 else atom

    constants = "".join(f"(declare-const {sort}{number} {sort})" for sort in SYMBOLS for number in range(3))
    return DECLARATIONS + constants + "".join(f"(assert {formula(2)})\n" for _ in range(chance.randint(2, 10)))


def parsed(text):
    return tamis.parse(f"{text}(check-sat)", "smt2")


def z3_says(text):
    solver = z3.SimpleSolver()
    solver.from_string(text)
    return str(solver.check())


def assert_answer(result, status):
    assert (result.encoding, result.status, result.checked) == ("eager", status, status == "sat"), result.reason


@settings(max_examples=80)
@given(st.integers(0, 10**6), st.sampled_from(["auto", "auto", "pysat", "pysat:kissat404", "z3"]))
def test_against_z3(seed, backend):
    assert_answer(solved(parsed(script(seed)), backend=backend), z3_says(script(seed)))


@settings(max_examples=80)
@given(st.integers(0, 10**6))
def test_the_lemmas_alone_are_complete(seed):
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(procedure, "MAX_UPFRONT", 0)
        patch.setattr(procedure, "MAX_UNFOLDED", 0)
        assert_answer(solved(parsed(script(seed))), z3_says(script(seed)))


@settings(max_examples=20)
@given(st.integers(0, 10**6))
def test_one_ir_decides(seed):
    check = parsed(script(seed))
    encoded = procedure.encode(check, presolve=seed % 2 == 0)
    assignment = ALL_BACKENDS["z3" if encoded.prefer else "pysat"].open(encoded.ir).solve()
    assert ("unsat" if assignment is None else "sat") == z3_says(script(seed))
    assert assignment is None or check_model(check, encoded.decode(assignment)) is None


def test_an_export_is_decoded(tmp_path):
    check = parsed("(declare-datatype C ((r) (g) (b)))(declare-fun f (C) C)(assert (distinct r (f r) (f (f r))))")
    tamis.export(check, tmp_path / "problem.cnf", to="dimacs")
    with Solver(bootstrap_with=CNF(from_file=str(tmp_path / "problem.cnf"))) as solver:
        assert solver.solve()
        (tmp_path / "answer").write_text(f"s SATISFIABLE\nv {' '.join(map(str, solver.get_model()))} 0\n")
    assert_answer(tamis.decode(check, tmp_path / "answer", to="dimacs"), "sat")


def colouring(seed):
    """A script, and its constraints as functions of a colouring. Some name colours, and may break their symmetry."""
    chance = random.Random(seed)
    nodes, colours = chance.randint(2, 6), chance.randint(2, 4)
    name = chance.choice(["x{}", "(colour v{})"]).format
    rules = {
        f"(distinct {name(a)} {name(b)})": lambda of, a=a, b=b: of[a] != of[b]
        for a, b in combinations(range(nodes), 2)
        if chance.random() < 0.6
    }
    order, stairs = chance.sample(range(colours), colours), chance.random() < 0.5
    for step, a in enumerate(chance.sample(range(nodes), chance.randint(0, nodes if stairs else 2)), 1):
        own = order[: step + chance.choice([0, 0, 0, 1, -(step > 1)])] if stairs else chance.sample(order, 1 + step % 2)
        rules[f"(or {' '.join(f'(= {name(a)} c{c})' for c in own)})"] = lambda of, a=a, own=own: of[a] in own
    a, b = chance.sample(range(nodes), 2)
    for c in chance.choice([(), (), order, order[1:]]):
        rules[f"(=> (= {name(a)} c{c}) ((_ is c{c}) {name(b)}))"] = lambda of, c=c: of[a] != c or of[b] == c
    text = f"""(declare-datatype C ({" ".join(f"(c{c})" for c in range(colours))}))
    (declare-datatype V ({" ".join(f"(v{v})" for v in range(nodes))})) (declare-fun colour (V) C)
    {"".join(f"(declare-const x{v} C)" for v in range(nodes))} {"".join(f"(assert {rule})" for rule in rules)}"""
    return text, any(all(rule(of) for rule in rules.values()) for of in product(range(colours), repeat=nodes))


@settings(max_examples=200)
@given(st.integers(0, 10**6), st.booleans())
def test_symmetry_breaking_keeps_a_colouring(seed, presolve):
    text, colourable = colouring(seed)
    assert_answer(solved(parsed(text), options={"presolve": presolve}), "sat" if colourable else "unsat")


TRIANGLE = """(declare-datatype C ((r) (g) (b) (w)))(declare-const u C)(declare-const x C)(declare-const y C)
(declare-const z C)(assert (distinct x y z))(assert (distinct u x))"""


@pytest.mark.parametrize(
    ("more", "fixed"),
    [
        ("true", 3),
        ("(and (= u r) (or (= z r) (= z g)))", 3),
        ("(and (or (= u r) (= u g) (= u b) (= u w)) (distinct y w) (distinct z w) (distinct x w) (distinct u w))", 3),
        ("(and (= (= x r) (= u g)) (= (= y b) (= u r)))", 0),
    ],
)
def test_a_clique_takes_the_interchangeable_values(more, fixed):
    check = parsed(f"{TRIANGLE}(assert {more})")
    assert sorted(check.terms[place].name for place, _ in Symmetry(check).fixed) == ["x", "y", "z"][:fixed]


def chain(sort, link, last, length=40):
    constants = "".join(f"(declare-const {name}{n} {sort})" for name in "xyz" for n in range(length + 1))
    return DECLARATIONS + constants + "".join(f"(assert {link.format(n=n, m=n + 1)})" for n in range(length)) + last


DIAMOND = "(or (and (= x{n} y{n}) (= y{n} x{m})) (and (= x{n} z{n}) (= z{n} x{m})))"


@pytest.mark.parametrize("backend", BACKENDS)
@pytest.mark.parametrize(
    ("text", "status"),
    [
        (chain("T", DIAMOND, "(assert (distinct x0 x8))", 8), "unsat"),
        (chain("L", "(or (= x{n} (cons e0 x{m})) (= x{n} (cons e1 x{m})))", "(assert (= x0 x10))", 10), "unsat"),
        (chain("T", "(= x{n} (node x{m} x{m}))", "(assert (= (left x0) (f x40)))"), "sat"),
        (chain("U", "(= x{m} (h x{n}))", "(assert (and (= x0 x3) (= x0 x5) (distinct x0 x1)))", 5), "unsat"),
    ],
    ids=["diamonds", "cycles", "shared subtrees", "iterates"],
)
def test_what_no_unfolding_settles(text, status, backend):
    assert_answer(solved(parsed(text), backend=backend), status)


@pytest.mark.parametrize("name", ["vlsat3_b40", "vlsat3_e80", "vlsat3_k22"])
def test_public_enumerations(name):
    (check,) = tamis.read(public(f"enumerations/{name}.smt2.xz"))
    assert_answer(solved(check), check.expected)
