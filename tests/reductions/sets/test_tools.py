"""Families, variations, exports and pictures."""

import shutil
import subprocess
from itertools import islice

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from reductions.catalog import keywords
from reductions.common.seeded import Seeded
from reductions.registry import FAMILIES
from reductions.sets.language.variation import disguise, simplify
from reductions.sets.language.writer import write
from tamis import export, parse, solve_file
from tests.reductions.sets.oracle import Sample
from tests.support import DATA, solved


def made(name, seed=0, **parameters):
    family = FAMILIES[name]
    return family.make(Seeded(seed), **keywords(family.parameters, parameters))


@pytest.mark.parametrize(
    ("name", "parameters", "status"),
    [
        ("sets-pigeon", {}, "unsat"),
        ("sets-pigeon", {"size": 1}, "unsat"),
        ("sets-pigeon", {"size": 6}, "unsat"),
        ("sets-pigeon", {"size": 5, "subsets": 5}, "sat"),
        ("sets-chain", {}, "sat"),
        ("sets-chain", {"closed": True}, "unsat"),
    ],
)
def test_known_answers(name, parameters, status):
    written = made(name, **parameters)
    assert written.expected == solved(parse(written.text, "sets")).status == status


def test_random_formulas_are_a_mix():
    statuses = [solved(parse(made("sets-random", seed).text, "sets")).status for seed in range(40)]
    assert min(statuses.count("sat"), statuses.count("unsat")) >= 10


@settings(max_examples=40)
@given(st.integers(0, 2**32))
def test_a_disguise_keeps_the_count(seed):
    formula = parse(Sample(seed, confined=True).text, "sets")
    disguised = parse(write(disguise(formula, Seeded(seed))).text, "sets")
    assert solved(disguised, want="count").count == solved(formula, want="count").count >= 0


@settings(max_examples=25)
@given(st.integers(0, 2**32))
def test_simplifying_ends_and_gives_formulas_that_can_be_solved(seed):
    formula = parse(Sample(seed).text, "sets")
    for _ in range(200):
        simpler = list(islice(simplify(formula), 5))
        if not simpler:
            return
        formula = simpler[seed % len(simpler)]
        assert solved(parse(write(formula).text, "sets")).decided
    pytest.fail("simplifying did not end")


@pytest.mark.skipif(not shutil.which("glpsol"), reason="GLPK is not installed")
@pytest.mark.parametrize("encoding", ["regions", "ilp"])
@pytest.mark.parametrize(("name", "word"), [("cover-fixed", "INTEGER OPTIMAL"), ("too-few", "INTEGER EMPTY")])
def test_a_milp_solver_reads_the_export(encoding, name, word, tmp_path):
    export(DATA / "sets" / f"{name}.sets", tmp_path / "in.lp", to="lp", encoding=encoding)
    subprocess.run(["glpsol", "--lp", "in.lp", "-o", "out"], cwd=tmp_path, capture_output=True, timeout=60, check=True)
    assert word in (tmp_path / "out").read_text()


@pytest.mark.parametrize(
    ("name", "text"), [("million", "999,99"), ("nested", "Z = {}"), ("not-admissible", "b notin Y")]
)
def test_pictures(name, text, tmp_path):
    path = tmp_path / "picture.svg"
    (result,) = solve_file(DATA / "sets" / f"{name}.sets", plot=path)
    assert result.reason is None
    assert text in path.read_text()
