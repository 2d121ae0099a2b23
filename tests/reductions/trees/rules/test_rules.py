import ast
import re
from dataclasses import replace

import pytest

from benchmarks.rules import agreement, unused
from reductions.common.seeded import Seeded
from reductions.trees.families import game
from reductions.trees.language.formulas import iff
from reductions.trees.rewrite import find_witness
from reductions.trees.rules import derivation, encoding, nested, normalisation
from tests.reductions.trees.helpers import parsed, random_instance
from tests.reductions.trees.sorted_formulas import FINITE, sorted_query
from tests.support import DATA, ROOT, command, records, solved


def by_rules(text, want="one", **options):
    return solved(parsed(text), encoding="rules", want=want, options=options)


def test_rules_and_rewrite_agree_and_every_rule_is_used():
    assert {size: unused(size, used) for size, used in agreement(0, 90).items()} == {11: [], 12: [], 16: []}


def test_they_agree_when_redundant_parts_are_dropped_from_the_start(monkeypatch):
    monkeypatch.setattr(derivation, "PLAIN_STEPS", 0)
    assert all(used["redundancy"] for used in agreement(1, 45).values())


def test_the_comparison_notices_a_faulty_rule(monkeypatch):
    monkeypatch.setattr(nested, "mentions", lambda part, arbitrary: bool(arbitrary))
    with pytest.raises(AssertionError, match="rules give"):
        agreement(0, 90)


@pytest.mark.parametrize("seed", range(6))
def test_each_step_keeps_the_meaning(seed):
    query = random_instance(seed, atoms=3, nesting=2)
    for step in solved(query, encoding="rules", options={"trace": True}).trace:
        formula = parsed(f"?- {re.sub(r'~[0-5]', '~', step['formula'])}.").formula
        assert find_witness(replace(query, formula=~iff(query.formula, formula), written=None)) is None


@pytest.mark.parametrize(
    ("formula", "form", "count"),
    [
        ("X = f(X) | X = f(f(X))", "X = f(X)", 1),
        ("X = f(X, Y) & Y = g(X)", "X = f(X, Y) & Y = g(X)", 1),
        ("exists U, V: X = f(U) & U = V & V = g(U)", "exists U1: X = f(U1) & U1 = g(U1)", 1),
        ("exists V: X = f(V, V) & V = s(0)", "X = f(s(0), s(0))", 1),
        ("exists V: U1 = f(V, V)", "exists U2: U1 = f(U2, U2)", "infinite"),
        ("X != a & X != a & Y = Y", "X != a", "infinite"),
        ("X = a & Y = Y", "X = a", "infinite"),
        ("forall X: finite(X) -> X != Y", "~finite(Y)", "infinite"),
        ("exists? Y: Y = a | Y = X", "X = a", 1),
        ("forall X: exists! Y: Y = f(Y, X)", "true", 1),
        ("f(X) = f(X, X)", "false", 0),
    ],
)
def test_solved_forms_and_counts(formula, form, count):
    result = by_rules(f"?- {formula}.", "count")
    assert (result.solved_form, result.count, result.valid) == (form, count, form == "true")
    assert result.checked == (form != "false")


@pytest.mark.parametrize(
    ("text", "size", "refused"),
    [
        ("?- X = f(X).", 11, [12]),
        ("theory finite. ?- finite(X).", 12, [11]),
        ("p(X) := finite(X). ?- p(Y).", 16, [11, 12]),
    ],
)
def test_the_system_follows_the_theory_and_no_override_changes_the_meaning(text, size, refused):
    own, overridden = by_rules(text), by_rules(text, rules=16)
    assert (own.details["rules"], overridden.details["rules"]) == (size, 16)
    assert own.solved_form == overridden.solved_form
    assert [other for other in (11, 12, 16) if by_rules(text, rules=other).status == "error"] == refused


def test_game_1():
    result = by_rules(game(Seeded(0), 1, 6).text)
    assert result.solved_form == " | ".join(f"X = {'s(' * n}0{')' * n}" for n in range(18) if n % 3)


def test_trace_alone_chooses_the_rules():
    (record,) = records(command("solve", "--json", "--trace", DATA / "trees/occurs-check.tree"))
    assert (record["encoding"], record["trace"][-1]) == ("rules", {"rule": "9", "formula": "~0(true)"})
    assert [step["rule"] for step in record["trace"]] == ["7", "6b", "8", "7", "6a", "10", "9"]


def test_a_long_trace_is_cut_and_says_so(monkeypatch):
    text = game(Seeded(0), 1, 3).text
    assert by_rules(text).trace is None
    monkeypatch.setattr(encoding, "TRACED_CHARACTERS", 10**7)
    result = by_rules(text, trace=True)
    assert (len(result.trace), result.count) == (1000, 6)
    assert "cut after 1,000 of" in result.warnings[0]
    monkeypatch.setattr(encoding, "TRACED_CHARACTERS", 10)
    assert "cut after 1 of" in by_rules(text, trace=True).warnings[0]


def test_limits(monkeypatch):
    assert by_rules(game(Seeded(0), 1, 3).text, max_steps=50).status == "unknown"
    assert "no sorts" in solved(sorted_query(0, FINITE), encoding="rules").reason
    monkeypatch.setattr(normalisation, "MAX_SIZE", 1000)
    assert "try rewrite" in by_rules("p[0] := true. p[K+1] := p[K] & p[K]. ?- p[60].").reason


def test_deep_input_needs_no_stack():
    term, alternation = "s(" * 1500 + "0" + ")" * 1500, "forall Y: exists Z: " * 600
    assert by_rules(f"?- X = {term}.").solved_form == f"X = {term}"
    result = by_rules(f"?- {alternation} X = a.", trace=True)
    assert (result.solved_form, result.checked) == ("X = a", True)


def test_only_the_language_is_shared_with_the_other_solver():
    for path in (ROOT / "reductions/trees/rules").glob("*.py"):
        modules = [node.module for node in ast.walk(ast.parse(path.read_text())) if isinstance(node, ast.ImportFrom)]
        assert {name.split(".")[2] for name in modules if name.startswith("reductions.trees.")} <= {"language", "rules"}
