"""Both encodings on every backend, against brute force and against each other."""

from math import comb

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from reductions.common.seeded import Seeded
from reductions.sets import families
from reductions.sets.venn import fresh_elements, identity
from tamis import parse, read
from tests.reductions.sets.oracle import Sample, has_stranger, value_of
from tests.support import BACKENDS, DATA, solved

ENCODINGS = ("regions", "ilp")
SEEDS = st.integers(0, 2**32)


def query(*conjuncts):
    return parse("?- " + " & ".join(conjuncts) + ".", "sets")


def names(letter, count):
    return [f"{letter}{number}" for number in range(count)]


def outcome(formula, **settings):
    result = solved(formula, want="count", **settings)
    assert result.decided, result.reason
    return result.status, result.count


@pytest.mark.parametrize("backend", BACKENDS)
@pytest.mark.parametrize("encoding", ENCODINGS)
@settings(max_examples=20)
@given(seed=SEEDS)
def test_confined_formulas_have_exactly_the_solutions_that_brute_force_finds(encoding, backend, seed):
    sample = Sample(seed, confined=True, depth=1 if encoding == "ilp" else 2)
    result = solved(parse(sample.text, "sets"), encoding=encoding, backend=backend, want="all")
    found = [frozenset((name, value_of(text)) for name, text in model.items()) for model in result.models]
    assert set(found) == {frozenset(world.items()) for world in sample.solutions()}
    assert result.count == len(found) == len(set(found))


@pytest.mark.parametrize("backend", BACKENDS)
@given(seed=SEEDS)
def test_no_solution_in_the_small_universe_is_missed(backend, seed):
    sample = Sample(seed)
    worlds = sample.solutions()
    status, count = outcome(parse(sample.text, "sets"), backend=backend)
    assert (status == "unsat") == (count == 0)
    if any(has_stranger(world.values()) for world in worlds):
        assert count == "infinite"
    else:
        assert count == "infinite" or count >= len(worlds)


@pytest.mark.parametrize("backend", BACKENDS)
@settings(max_examples=15)
@given(seed=SEEDS)
def test_the_encodings_agree(backend, seed):
    text = families.random(Seeded(seed), variables=3, atoms=2, conjuncts=4, depth=1, largest=3).text
    formula = parse(text, "sets")
    assert outcome(formula, backend=backend) == outcome(formula, backend=backend, encoding="ilp")


@settings(max_examples=100)
@given(seed=SEEDS, regions=st.sampled_from([0, 4]), capacity=st.sampled_from([0, 16]))
def test_the_forms_for_large_formulas_agree_with_those_for_small_ones(seed, regions, capacity):
    formula = parse(Sample(seed, names="XYZU", conjuncts=5, depth=1).text, "sets")
    expected = outcome(formula)
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(fresh_elements, "MAX_REGIONS", regions)
        patch.setattr(fresh_elements, "MODEST_REGIONS", regions)
        patch.setattr(fresh_elements, "MAX_CAPACITY", capacity)
        patch.setattr(identity, "MAX_TRIANGLES", 0)
        assert outcome(formula) == expected


@settings(max_examples=150)
@given(
    st.lists(
        st.tuples(*[st.sampled_from(side.split()) for side in ("X Y Z U a {}", "in notin = !=", "X Y Z U {}")]),
        min_size=1,
        max_size=6,
    )
)
def test_leaving_out_what_nothing_asks_for_keeps_the_answer(literals):
    conjuncts = [" ".join(literal) for literal in literals]
    # These hold always, but make every group one in which nothing is left out.
    idle = [f"{{{name}}} != {{}}" for name in "XYZU"] + ["({X, Y, Z, U} = {X} | true)"]
    plain, padded = solved(query(*conjuncts)), solved(query(*conjuncts, *idle))
    assert plain.decided
    assert plain.status == padded.status


VERDICTS = {
    "sat": "cover cover-fixed many-elements nested spare-atoms spare-atoms-nested variable-is-atom",
    "unsat": "cover-outside cycle distributive empty-meet not-admissible pair too-few",
}


@pytest.mark.parametrize("encoding", ENCODINGS)
@pytest.mark.parametrize(("name", "status"), [(name, key) for key, row in VERDICTS.items() for name in row.split()])
def test_examples(name, status, encoding):
    result = solved(read(DATA / "sets" / f"{name}.sets")[0], encoding=encoding)
    assert (result.status, result.checked) == (status, status == "sat")


@pytest.mark.parametrize("encoding", ENCODINGS)
@pytest.mark.parametrize(("name", "count"), [("cover", 343), ("cover-fixed", 36), ("spare-atoms", "infinite")])
def test_counts_of_the_paper(name, count, encoding):
    assert outcome(read(DATA / "sets" / f"{name}.sets")[0], encoding=encoding) == ("sat", count)


@pytest.mark.parametrize("encoding", ENCODINGS)
def test_one_pair_of_braces_can_force_any_depth(encoding):
    """The paper's bound on depth would be 2 here."""
    steps = [f"{low} subset {high} & {low} != {high}" for low, high in ["AB", "BC", "CD"]]
    result = solved(query("D subset {A, B, C}", *steps), encoding=encoding)
    assert result.model["D"] == "{{}, {{}}, {{}, {{}}}}"


def test_a_set_that_may_be_empty_is_kept_apart_from_the_empty_set():
    assert solved(query("X in S", "{} notin S", "a notin X")).status == "sat"


def test_independent_parts_multiply():
    parts = [f"{name} subset {{a, b, c, d}} & card({name}) = 2" for name in names("X", 12)]
    assert outcome(query(*parts)) == ("sat", comb(4, 2) ** 12)
    assert len({str(model) for model in solved(query(*parts[:2]), want="all").models}) == 36
    assert outcome(query(*parts, "Y = Y")) == ("sat", "infinite")
    assert outcome(query(*parts, "Y != Y")) == ("unsat", 0)


def test_large_sizes_take_no_more_room_than_small_ones():
    small, large = (solved(query(f"card(X) = {n} & card(Y) = {n - 1} & Y subset X")) for n in (10, 10**12))
    assert small.size == large.size
    assert large.checked
    assert solved(query("card(X) = 1000000 & card(Y) = 999999 & X subset Y")).status == "unsat"


@pytest.mark.parametrize("backend", BACKENDS)
def test_sizes_far_above_every_number_in_the_formula(backend):
    doubling = [f"card(X{step + 1}) = 3 * card(X{step})" for step in range(4)]
    assert solved(query(*doubling, "card(X0) > 1"), backend=backend).status == "sat"


def test_sizes_past_the_solvers_are_unknown_and_never_unsat():
    steps = [f"card(X{step + 1}) = 1000000 * card(X{step})" for step in range(4)]
    result = solved(query(*steps, "card(X0) > 0"))
    assert result.status == "unknown"
    assert "too large" in result.reason
    assert solved(query(*steps, "card(X0) > 0", "Y in Y")).status == "unsat"


@pytest.mark.parametrize(("total", "status"), [(7000, "sat"), (8001, "unsat")])
def test_sizes_over_too_many_sets_to_list_their_regions(total, status):
    sets = names("X", 20)
    assert (
        solved(query(*(f"card({x}) = 400" for x in sets), f"card({' union '.join(sets)}) = {total}")).status == status
    )


@pytest.mark.parametrize("closed", [False, True])
def test_a_chain_grows_linearly(closed):
    written = families.chain(Seeded(0), length=1500, closed=closed)
    result = solved(parse(written.text, "sets"))
    assert result.status == written.expected
    assert result.size["constraints"] <= 4 * 1500


@pytest.mark.parametrize(("last", "status"), [("card(X40) = 40", "sat"), ("X40 in X0", "unsat")])
def test_elements_of_known_different_depths_are_not_compared(last, status):
    result = solved(query(*(f"X{i + 1} = X{i} union {{X{i}}}" for i in range(40)), last))
    assert result.status == status
    assert result.size["constraints"] < 40**3 / 4


def test_ilp_has_no_spare_atom_for_a_positive_formula():
    sizes = [solved(query("X = Y union Z", last), encoding="ilp").size for last in ("a in X", "a notin X")]
    assert sizes[0]["variables"] < sizes[1]["variables"]


def test_ilp_refuses_to_list_a_million_atoms():
    result = solved(read(DATA / "sets" / "million.sets")[0], encoding="ilp")
    assert (result.status, result.cause) == ("error", "refused")


@pytest.mark.parametrize("encoding", ENCODINGS)
def test_a_core_names_the_conjunct_that_makes_a_variable_a_set(encoding):
    formula = parse("?- Z = {Y}\n & Y = a\n & c in X\n & b notin Y.", "sets")
    core = solved(formula, encoding=encoding, explain=True).core
    assert core == [{"line": 2, "text": "Y = a"}, {"line": 4, "text": "b notin Y"}]


@settings(max_examples=40)
@given(seed=SEEDS)
def test_a_core_conflicts_alone_and_is_minimal(seed):
    text = families.random(Seeded(seed), variables=3, atoms=2, conjuncts=7, depth=1, largest=3).text
    result = solved(parse(text, "sets"), explain=True)
    assert (result.core is not None) == (result.status == "unsat")
    core = [f"({part['text']})" for part in result.core or ()]
    assert not core or solved(query(*core)).status == "unsat"
    for gone in range(len(core)):
        assert solved(query("true", *core[:gone], *core[gone + 1 :])).status == "sat"


@pytest.mark.parametrize(
    "conflict",
    [
        "card(Y) = 750000 * card(X) & card(Y) = 496",
        "card(Y) = 750000 * card(X) & (card(Y) = 496 | card(Y) = 500000 * card(Z) + 1)",
        "card(Y) = 750000 * card(X) & card(Y) > 750000 * card(Z) & card(Y) < 750000 * card(Z) + 750000",
        "6000003 * card(X) + 9000006 * card(Y) = 3000000 * card(Z) + 1 & a in X & X != Y",
        "X subset Y & card(X) = 900000 * card(Z) & card(Y) = 900000 * card(U) & card(Y minus X) = 7",
    ],
)
def test_large_factors_do_not_hide_a_conflict(conflict):
    steps = ["card(V) = 1000000 * card(Y)", "card(W) = 1000000 * card(V)"]
    assert solved(query(conflict)).status == solved(query(conflict, *steps)).status == "unsat"


def test_refuting_without_bounds_agrees_with_the_bounded_system(monkeypatch):
    statuses = set()
    for seed in range(60):
        written = families.random(Seeded(seed), variables=3, atoms=1, conjuncts=5, depth=1, largest=4)
        chance = Seeded(seed)
        sums = [" + ".join(f"{chance.between(-6, 6)} * card(X{x})" for x in (1, 2, 3)) for _ in range(2)]
        formula = parse(f"{written.text[:-2]} & {sums[0]} = {chance.below(9)} & {sums[1]} > 1", "sets")
        expected = solved(formula).status
        with monkeypatch.context() as tight:
            tight.setattr(fresh_elements, "MAX_TOTAL", 1)
            statuses.add((expected, solved(formula).status))
    assert {("sat", "unknown"), ("unsat", "unsat")} <= statuses
    assert not statuses & {("sat", "unsat"), ("unsat", "sat")}
