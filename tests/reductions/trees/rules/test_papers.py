"""The worked examples of Dao (2000) and of Djelloul, Dao and Frühwirth (2007), under their numbers there."""

import re
from itertools import count

import pytest

from reductions.trees.rules.derivation import Derivation
from reductions.trees.rules.normalisation import normalised
from reductions.trees.rules.redundancy import drop_redundant
from reductions.trees.rules.systems import system
from reductions.trees.rules.working import Equation, Working, reachable_part
from tests.reductions.trees.helpers import parsed
from tests.support import DATA, solved


def working(text, free):
    """A formula in the notation of a trace. Its quantified variables are ordered as they are written."""
    names, serials = {name: place for place, name in enumerate(free.split())}, count(len(free.split()))
    stack = [Working()]
    pieces = r"~(\d)\((?:exists ([^:]*):)?|finite\((\w+)\)|(\w+) = (\w+)(?:\(([^)]*)\))?|(\))"
    for level, bound, finite, left, head, arguments, closing in re.findall(pieces, text):
        top = stack.pop()
        if level:
            names |= (new := {name: next(serials) for name in re.findall(r"\w+", bound)})
            stack += [top, Working(int(level), tuple(new.values()))]
        elif closing:
            stack[-1] = stack[-1]._replace(parts=(*stack[-1].parts, top))
        elif finite:
            stack.append(top._replace(finite=(*top.finite, names[finite])))
        else:
            right = (
                (None, (names[head],))
                if head in names
                else (head, tuple(map(names.get, re.findall(r"\w+", arguments))))
            )
            stack.append(top._replace(equations=(*top.equations, Equation(names[left], *right))))
    return stack[0].parts


def shape(formulas, names=None):
    """What is left without the order of the atoms and the numbers of the quantified variables."""
    shapes = []
    for p in formulas:
        inner = (names or {}) | {one: -1 - n for n, one in enumerate(sorted(p.variables), len(names or {}))}
        equations = {(inner.get(u, u), f, tuple(inner.get(v, v) for v in vs)) for u, f, vs in p.equations}
        shapes.append(
            (p.level, len(p.variables), equations, {inner.get(u, u) for u in p.finite}, shape(p.parts, inner))
        )
    return shapes


def steps(start, size=11):
    """Each rule that the strategy applies, with the conjunction after it."""
    found = []
    Derivation(system(size, count(1000)), lambda rule, whole: found.append((rule, shape(whole().parts)))).final(
        Working(parts=start)
    )
    return found


def written(free, *listed):
    return [(rule, shape(working(text, free))) for rule, text in listed]


@pytest.mark.parametrize(
    ("formula", "kept"),
    [
        ("Z = f(U, V) & V = g(V, U) & W = f(U, V)", "Z = f(U, V) & V = g(V, U)"),
        ("Z = f(U, V) & V = f(U, V) & W = f(U, V) & finite(U) & finite(W)", "Z = f(U, V) & V = f(U, V) & finite(U)"),
        (
            "Z = f(U, V) & V = g(V, U) & W = f(U, V) & finite(U) & finite(X)",
            "Z = f(U, V) & V = g(V, U) & finite(U) & finite(X)",
        ),
    ],
    ids=["4.2", "5.1", "3.1.3 of 2007"],
)
def test_reachability(formula, kept):
    (whole,) = working(f"~0(exists U, V, W: {formula})", "X Z")
    assert shape([reachable_part(whole)]) == shape(working(f"~0(exists U, V: {kept})", "X Z"))


def test_normalisation_4_4():
    query = parsed("?- f(U, V) = f(W, U) | (exists U: forall W: U = f(g(W))).")
    printed = """~0(~0(exists U1: U1 = f(U, V) & U1 = f(W, U))
        & ~0(exists U3: ~0(exists U4: ~0(exists U5: U3 = f(U5) & U5 = g(U4)))))"""
    assert shape([normalised(query, count(3))]) == shape(working(printed, "U V W"))


def test_propagation_and_restoration_4_6():
    free, a, second = "U1 U2 U3", "V1 = f(U1, U2) & U2 = g(U1)", "~0(exists W2: U2 = g(W2) & W2 = g(U3))"
    around = f"~3(exists V1: {a} & {{}})".format
    merged = "exists W2: V1 = f(U1, U2) & U2 = g(W2) & W2 = U1"
    assert steps(working(around(f"~0(exists W1: V1 = g(W1)) & {second}"), free)) == written(
        free,
        ("7", around(f"~1(exists W1: {a} & V1 = g(W1)) & {second}")),
        ("4", around(second)),
        ("7", around(f"~1(exists W2: {a} & U2 = g(W2) & W2 = g(U3))")),
        ("5", around(f"~1({merged} & W2 = g(U3))")),
        ("3", around(f"~1({merged} & U1 = g(U3))")),
        ("6", around(f"~2({merged} & U1 = g(U3))")),
        ("8", around(f"~3(exists W2: {a} & W2 = U1 & U1 = g(U3))")),
        ("10", around(f"~4({a} & U1 = g(U3))")),
        ("10", "~4(U2 = g(U1) & ~4(U2 = g(U1) & U1 = g(U3)))"),
    )


def test_elimination_4_7():
    a = "U = s(V1) & V2 = f(U, V3)"
    around = f"~3(exists V1, V2, V3: {a} & {{}} & ~{{}}(exists W2: {a} & V1 = s(W2)))".format
    first = f"~4({a} & V3 = f(V2, V3))"
    assert steps(working(around(f"~3(exists W1: {a} & W1 = s(V3) & V3 = f(V2, V3))", 3), "U")) == written(
        "U",
        ("10", around(first, 3)),
        ("10", around(first, 4)),
        ("10", "~4(exists V1: U = s(V1) & ~4(exists W2: U = s(V1) & V1 = s(W2)))"),
    )


MOVES = "~{0}(U = s(V)) & ~{0}(exists W: U = s(W) & W = s(V))".format
DISTRIBUTED = f"""~3({MOVES(4)} & ~4(V = U)) & ~3(V = U & U = 0 & {MOVES(0)})
    & ~3(exists W2: V = U & U = s(W2) & {MOVES(0)})"""
UNDISTRIBUTED = f"~3({MOVES(4)} & ~4(V = U & ~4(V = U & U = 0) & ~4(exists W2: V = U & U = s(W2))))"
NO_MOVE = "~(exists V: U = s(V) | (exists W: U = s(W) & W = s(V)) | U = V & U != 0 & ~(exists W: U = s(W)))"


def test_distribution_4_8():
    assert steps(working(UNDISTRIBUTED, "U V"))[:1] == written("U V", ("11", DISTRIBUTED))


def around_distributions(formula, rule):
    """The formulas before and after each use of the rule, and the last one."""
    trace = solved(parsed(f"?- {formula}."), encoding="rules", options={"trace": True}).trace
    places = [place + offset for place, step in enumerate(trace) if step["rule"] == rule for offset in (-1, 0)]
    return [shape(working(trace[place]["formula"], "U")) for place in (*places, -1)]


def test_the_position_with_no_move_4_3_2():
    """The text has `w2 = sv` twice in the third formula, where its later formulas show that one is `w2 = v`."""
    stuck = (
        "~{0}(exists W2: V = U & U = s(W2) & ~{0}(V = U & U = s(W2) & W2 = V) & ~{0}(V = U & U = s(W2) & W2 = s(V)))"
    )
    q = f"~{{0}}(V = U & U = 0) & {stuck}".format
    printed = [
        f"~0(~3(~3(exists V: {UNDISTRIBUTED})))",
        f"~0(~3(~3(exists V: {DISTRIBUTED})))",
        f"~0(~3(~3(exists V: ~4({MOVES(4)} & ~4(V = U)) & {q(4)})))",
        f"""~0(~3(~3(exists V: ~4(true) & {q(4)}) & ~3(exists V: U = s(V) & {q(0)})
            & ~3(exists V, W: U = s(W) & W = s(V) & {q(0)}) & ~3(exists V: V = U & {q(0)})))""",
    ]
    found = around_distributions(NO_MOVE, "11")
    assert [*found[:4], found[-1]] == [shape(working(text, "U")) for text in (*printed, "~0(~4(U = 0))")]


def test_the_finite_position_with_no_move_5_1_4():
    moves = "~{0}(U = s(V) & finite(V)) & ~{0}(exists W: U = s(W) & W = s(V) & finite(V))".format
    q = "~{0}(V = U & U = 0) & ~{0}(exists W2: V = U & U = s(W2) & finite(W2))".format
    shapes = "~{0}(exists V: U = s(V) & finite(V)) & ~{0}(exists V, W: U = s(W) & W = s(V) & finite(V))".format
    inner = [
        f"~4(exists V: finite(U) & ~4(finite(U) & {moves(5)} & ~5(V = U & finite(U) & {q(5)})))",
        f"""~4(exists V: finite(U) & ~4(finite(U) & {moves(5)} & ~5(V = U & finite(U)))
            & ~4(V = U & U = 0 & {moves(0)}) & ~4(exists W2: V = U & U = s(W2) & finite(W2) & {moves(0)}))""",
        f"~4(exists V: finite(U) & ~5(finite(U) & {moves(5)} & ~5(V = U & finite(U))) & {q(5)})",
        f"""~4(exists V: finite(U) & ~5(finite(U)) & {q(5)}) & ~4(exists V: U = s(V) & finite(V) & {q(0)})
            & ~4(exists V, W: U = s(W) & W = s(V) & finite(V) & {q(0)}) & ~4(exists V: V = U & finite(U) & {q(0)})""",
        f"{shapes(5)} & ~5(finite(U) & ~5(U = 0) & ~5(exists W: U = s(W) & finite(W)))",
    ]
    last = f"""~0(~4(~4(~4(finite(U) & {shapes(5)} & ~5(finite(U))) & ~4(U = 0 & {shapes(0)})
        & ~4(exists W3: U = s(W3) & finite(W3) & {shapes(0)}))))"""
    printed = [*(f"~0(~4(~4(~4(finite(U) & {text}))))" for text in inner), last, "~0(~5(U = 0))"]
    found = around_distributions(f"finite(U) & {NO_MOVE}", "16")
    assert [*found[:6], found[-1]] == [shape(working(text, "U")) for text in printed]


def test_redundancy_4_9():
    around = "~3(exists V: U = f(V) & ~4(exists W1: U = f(V) & V = s(W1)) {})".format
    (p,) = working(around("& ~4(exists W2, W3: U = f(V) & V = s(W2) & W2 = s(W3))"), "U")
    assert shape(drop_redundant(p)) == shape(working(around(""), "U"))


@pytest.mark.parametrize(("size", "last"), [(11, "6"), (12, "6a")])
def test_the_occurs_check_5_3(size, last):
    ((rule, after),) = steps(working("~1(U = f(V, W) & V = 1 & W = f(V, Z) & Z = f(V, W))", "U V W Z"), size)
    assert (rule, bool(after)) == (last, size == 11)


@pytest.mark.parametrize(
    ("formula", "form"),
    [
        ("exists V: ~(exists W: V = f(W)) & ~(exists W: U = f(W) & W = f(V))", "true"),
        (
            "exists V: A = f(V) & V = B & finite(B) & ~(exists W: B = f(W) & finite(W) & finite(C))",
            "A = f(B) & finite(B) & ~(exists U1: B = f(U1) & finite(U1) & finite(C))",
        ),
    ],
    ids=["4.3", "3.1.10 of 2007"],
)
def test_solved_forms(formula, form):
    assert solved(parsed(f"?- {formula}."), encoding="rules").solved_form == form


@pytest.mark.parametrize(
    ("game", "call", "positions"),
    [
        (1, "win", {"s(0)", "s(s(0))"}),
        (1, "lose", {"0", "s(s(s(0)))"}),
        (2, "win", {"c(0, g(0))", "c(g(0), 0)"}),
        (2, "lose", {"c(0, 0)", "c(f(g(0)), 0)", "c(0, f(g(0)))"}),
        (3, "win", {"c(g(0), 0)"}),
        (3, "lose", {"c(0, 0)", "c(f(g(0)), 0)"}),
    ],
)
def test_the_games_6_2_1(game, call, positions):
    text = (DATA / f"trees/game{game}.tree").read_text().replace("?- win[2]", f"?- {call}[1]")
    result = solved(parsed(text), encoding="rules", want="all")
    assert ({model["X"] for model in result.models}, result.count, result.checked) == (positions, len(positions), True)
