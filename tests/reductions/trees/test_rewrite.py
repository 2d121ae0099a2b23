import pickle

import pytest
from hypothesis import given
from hypothesis import strategies as st

import tamis
from reductions.common.seeded import Seeded
from reductions.trees.families import game, huge
from reductions.trees.language.formulas import conjuncts, pieces
from reductions.trees.language.variation import disguise, simplify
from reductions.trees.language.writer import write
from reductions.trees.rewrite import solved_form
from reductions.trees.solver.cores import core
from tests.reductions.trees.helpers import parsed, random_instance
from tests.support import DATA, command, records, solved


@pytest.mark.parametrize(
    ("formula", "form", "count"),
    [
        ("X = a | X != a & Y = b", "X = a | Y = b", None),
        ("X != a & X != b | X = b", "X != a", None),
        ("(X != a | Y != b) & (X != c | Y != d)", "~(X = a & Y = b) & ~(X = c & Y = d)", None),
        ("~(exists U: X = s(U)) | (exists U: X = s(U) & U != 0)", "X != s(0)", None),
        ("~(exists U: X = s(U)) & ~(exists U: X = s(s(U)))", "~(exists U: X = s(U))", None),
        ("(exists Y: X = f(Y) & finite(Y)) | (exists Y: X = f(Y) & ~finite(Y))", "exists U: X = f(U)", None),
        ("X = f(X) | X = f(f(X))", "X = f(X)", 1),
        ("X = f(X, Y) & Y = g(X)", "X = f(X, Y) & Y = g(X)", 1),
        ("exists V: X = f(V) & V = g(V)", "exists U: X = f(U) & U = g(U)", 1),
        ("finite(X) & X = f(Y, Z)", "X = f(Y, Z) & finite(Y) & finite(Z)", None),
        ("forall X: finite(X) -> X != Y", "~finite(Y)", None),
        ("exists? Y: Y = a | Y = X", "X = a", 1),
        ("exists! Y: Y = f(Y, X)", "true", None),
        ("exists! Y: Y != X", "false", 0),
        ("X = a & Y = Y", "X = a", None),
        ("X = a & (exists X: X = b)", "X = a", 1),
        ("forall X, Y: X = f(X) & Y = f(f(Y)) -> X = Y", "true", 1),
        ("forall X: X = 0 | (exists Y: X = s(Y))", "false", 0),
        ("f(X) = f(X, X)", "false", 0),
    ],
)
def test_solved_forms(formula, form, count):
    result = solved(parsed(f"?- {formula}."))
    assert (result.solved_form, result.count, result.valid) == (form, count, form == "true")
    assert result.checked == (form != "false")


def test_finite_trees_have_no_cycles():
    assert solved(parsed("theory finite. ?- exists Y: X = f(Y) & Y = g(X).")).status == "unsat"
    assert solved(parsed("theory finite. ?- finite(X) & X != f(X).")).valid


def test_counting_and_listing():
    every = solved(parsed("?- X = a | X = f(X) | X = f(f(X))."), want="all")
    assert (every.count, every.models) == (2, [{"X": "a"}, {"X": "f(X)"}])
    assert solved(parsed("?- X != a."), want="count").count == "infinite"


def test_a_verdict_stops_at_the_first_case():
    choices = " & ".join(f"(X{n} = a | X{n} = b)" for n in range(60))
    assert solved(parsed(f"?- {choices}."), want="verdict").status == "sat"


@pytest.mark.parametrize("middle", ["B = a", "(B = a | B = c)", "(forall U: B != g(U) & (U = B -> U != b))"])
def test_a_core_among_many_conjuncts(middle):
    parts = [f"X{n} != f(X{n + 1})" if n % 9 else f"(X{n} = a | X{n} = b)" for n in range(100)]
    parts[7], parts[52], parts[95] = "A = g(X5, B)", middle, "A = g(X6, b)"
    query = parsed("?- " + " &\n".join(parts))
    assert core(query) == [7, 52, 95]
    assert [part["line"] for part in solved(query, explain=True).core] == [8, 53, 96]


def numeral(n):
    return "0" if n == 0 else f"{'fg'[n % 2]}({numeral(n - 1)})"


WINNING = {
    1: lambda k: {"s(" * i + "0" + ")" * i for i in range(3 * k) if i % 3},
    2: lambda k: {f"c({numeral(i)}, {numeral(j)})" for i in range(2 * k) for j in range(2 * k - i) if (i + j) % 2},
    3: lambda k: {f"c({numeral(i)}, 0)" for i in range(1, 2 * k, 2)},
}


@pytest.mark.parametrize(("number", "moves"), [(1, 80), (2, 20), (3, 40)])
def test_games_match_their_closed_forms(number, moves):
    result = solved(parsed(game(Seeded(0), number, moves).text))
    assert sorted(result.solved_form.split(" | ")) == sorted(f"X = {term}" for term in WINNING[number](moves))


def test_the_huge_tree():
    assert repr(solved_form(parsed(huge(Seeded(0), 3).text))) == "X = " + "s(" * 15 + "0" + ")" * 15


def test_the_zebra():
    result = solved(parsed((DATA / "trees/zebra.tree").read_text()))
    assert result.count == 1
    assert result.model["Zebra"] == result.model["Japanese"]
    assert result.model["Water"] == result.model["Norwegian"]


def test_a_term_nested_100000_deep(tmp_path):
    text = "X = " + "s(" * 100_000 + "0" + ")" * 100_000
    (tmp_path / "deep.tree").write_text(f"?- {text}.")
    (result,) = tamis.solve_file(tmp_path / "deep.tree")
    assert result.checked
    assert result.solved_form == text


def test_deep_formulas_need_no_stack():
    depth = 1500
    cyclic = "X = " + "s(" * depth + "X" + ")" * depth
    alternation = "".join(f"{('exists', 'forall')[n % 2]} Z{n}: " for n in range(depth))
    query = parsed(f"n[0](X) := X = s(X). n[K+1](X) := ~n[K](X). ?- {cyclic} & {alternation} n[{depth}](X).")
    result = solved(pickle.loads(pickle.dumps(query)))
    assert (result.count, result.checked) == (1, True)


def test_a_tree_with_2_to_the_60_leaves_is_written_with_names():
    family = "full[0](X) := X = a. full[K+1](X) := exists Y: X = f(Y, Y) & full[K](Y)."
    result = solved(parsed(f"{family} ?- full[60](X)."))
    assert result.checked
    assert solved(parsed(f"{family} ?- full[60](X) <-> ({result.solved_form}).")).valid


def test_a_formula_that_blows_up_ends_as_unknown(tmp_path):
    (tmp_path / "huge.tree").write_text(huge(Seeded(0), 5).text)
    run = command("solve", "--json", "--timeout", "0.5", tmp_path / "huge.tree")
    assert (run.returncode, records(run)[0]["status"]) == (3, "unknown")


@given(st.integers(0, 10**6))
def test_a_disguise_keeps_the_answer(seed):
    query = random_instance(seed)
    results = [solved(one, want="count") for one in (query, parsed(write(disguise(query, Seeded(seed))).text))]
    assert results[0].decided
    assert len({(result.status, result.valid, result.count) for result in results}) == 1


def test_a_disguise_keeps_abbreviations_working():
    assert solved(parsed(write(disguise(parsed(game(Seeded(0), 2, 2).text), Seeded(1))).text)).count == 6


def test_simplifying_ends():
    query = parsed("p(X) := X = f(g(X)). q := true. ?- exists Y, Z: X = f(Y) & (p(Y) | Y != Z | finite(Z)).")

    def size(one):
        return sum(len(list(pieces(body))) for body in one.bodies)

    smaller = list(simplify(query))
    assert len(smaller) > 20
    assert all(size(one) < size(query) and len(conjuncts(one.formula)) <= 1 for one in smaller)


@pytest.mark.parametrize("name", ["cyclic-solution", "zebra", "cyclic-not-finite"])
def test_plots(name, tmp_path):
    (result,) = tamis.solve_file(DATA / f"trees/{name}.tree", plot=tmp_path / "a.svg")
    wanted = {"cyclic-solution": ">g<", "zebra": "Zebra", "cyclic-not-finite": "finite(X)"}[name]
    assert result.reason is None
    assert wanted in (tmp_path / "a.svg").read_text()
