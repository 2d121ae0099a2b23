import pickle
import re
from functools import cache
from itertools import combinations, product

import numpy as np
import pytest

from reductions.common.bits import members
from reductions.common.seeded import Seeded
from reductions.errors import InputError, UsageError
from reductions.qualitative import calculi
from reductions.qualitative.check import relations_in, relations_of
from reductions.qualitative.encodings.lattice import lattice_of, split
from reductions.qualitative.model import Network
from tests.support import DATA, solved

ANCESTRY = str(DATA / "calculi" / "ancestry.spec")
ALLEN = calculi.named("allen")


@pytest.mark.parametrize("name", ["allen", "point", "cardinal", "rectangle", "rcc5", "rcc8", ANCESTRY])
def test_the_laws_of_a_relation_algebra_hold(name):
    calculus = calculi.named(name)
    table, converse, same = calculus.composition, np.array(calculus.converses), np.eye(calculus.size, dtype=bool)
    assert (converse[converse] == np.arange(calculus.size)).all()
    assert (table[calculus.identity] == same).all() and (table[:, calculus.identity] == same).all()
    assert (table == table[np.ix_(converse, converse, converse)].transpose(1, 0, 2)).all()
    assert (table == table[converse].transpose(0, 2, 1)).all()
    weights = table.astype(np.float32)
    for a, b in product(range(0, calculus.size, 1 + calculus.size // 14), repeat=2):
        assert (table[table[a, b]].any(axis=0) == (weights[b] @ weights[a] > 0)).all()


@pytest.mark.parametrize(
    ("name", "objects"),
    [
        ("point", [[0], [1], [2]]),
        ("cardinal", list(product(range(3), repeat=2))),
        ("allen", list(combinations(range(6), 2))),
        ("rcc5", [{cell for cell in range(7) if bits >> cell & 1} for bits in range(1, 128)]),
        ("rcc8", [{cell for cell in range(8) if bits >> cell & 1} for bits in range(1, 256)]),
    ],
)
def test_the_table_is_what_the_checker_sees_among_real_objects(name, objects):
    calculus = calculi.named(name)
    every = range(len(objects))
    names = relations_of(Network(calculus, [], []), objects, list(product(every, every)))
    relation = np.array([calculus.places[name] for name in names], np.int8).reshape(len(objects), -1)
    seen = np.zeros_like(calculus.composition)
    for y in every:
        seen[relation[:, [y]], relation[[y]], relation] = True
    assert (seen == calculus.composition).all()
    assert (np.take(calculus.converses, relation) == relation.T).all()


@pytest.mark.parametrize("name", ["rectangle", "block3", "block4"])
def test_blocks_name_their_relations_as_the_checker_does(name):
    calculus, seeded = calculi.named(name), Seeded(name)
    boxes = [[end for _ in range(calculus.axes) for end in sorted(seeded.sample(range(5), 2))] for _ in range(30)]
    between = relations_in(Network(calculus, [], []), boxes)
    for x, y in combinations(range(30), 2):
        label = 1 << int(calculus.between(np.array(boxes[x]), np.array(boxes[y])))
        assert calculus.label(between(x, y)) == label
        assert calculus.label(between(y, x)) == calculus.converse(label)


def test_the_classes_have_their_known_sizes():
    labels = range(1, ALLEN.anything + 1)
    assert sum(ALLEN.primes.hull(label) == label for label in labels) == 82
    assert sum(map(ALLEN.is_horn, labels)) == 867
    assert sum(map(ALLEN.is_hard, labels)) == 3006
    assert sum(map(calculi.named("rcc8").is_hard, range(256))) == 76


@pytest.mark.parametrize("name", ["allen", "cardinal", "rectangle"])
def test_prime_clauses_allow_exactly_the_label(name):
    calculus, seeded = calculi.named(name), Seeded(name)
    column = dict(zip(calculus.compared, calculus.signs.T, strict=True))
    for _ in range(150):
        wanted = np.array([seeded.chance(0.5) for _ in calculus.relations])
        allowed = np.ones(calculus.size, bool)
        for clause in calculus.primes.clauses(sum(1 << int(place) for place in np.flatnonzero(wanted))):
            allowed &= np.any([(column[a, b] <= -strict) == sign for (a, b, strict), sign in clause], axis=0)
        assert (allowed == wanted).all()


def test_allens_lattice_is_the_papers():
    grid = np.array([divmod(place, 10) for place in (0, 1, 2, 3, 4, 12, 13, 14, 22, 23, 24, 34, 44)])
    assert (lattice_of(ALLEN).at_most == (grid[:, None] <= grid[None]).all(axis=2)).all()


@pytest.mark.parametrize("name", ["point", "cardinal", "allen", "rectangle"])
def test_property_2_holds(name):
    calculus, seeded = calculi.named(name), Seeded(name)
    lattice = lattice_of(calculus)
    intervals = np.argwhere(lattice.at_most).tolist()
    assert (lattice.at_most == lattice.at_most[np.ix_(lattice.converse, lattice.converse)].T).all()
    for _ in range(400):
        (a, b), (c, d) = seeded.choice(intervals), seeded.choice(intervals)
        first, second, claimed = calculus.flags(
            [lattice.label(a, b), lattice.label(c, d), lattice.label(lattice.lowest[a, c], lattice.highest(b, d))]
        )
        assert (calculus.composition[np.ix_(first, second)].any(axis=(0, 1)) == claimed).all()
        assert lattice.label(lattice.supremum[a, c], -1) == lattice.label(a, -1) & lattice.label(c, -1)


def test_every_allen_label_is_split_into_the_fewest_disjoint_intervals():
    lattice = lattice_of(ALLEN)
    convex = [lattice.label(*ends) for ends in np.argwhere(lattice.at_most)]

    @cache
    def fewest(label):
        return label and 1 + min(fewest(label ^ part) for part in convex if not part & ~label)

    for label in range(ALLEN.anything + 1):
        parts = [lattice.label(*ends) for ends in split(lattice, label)]
        assert sorted(relation for part in parts for relation in members(part)) == list(members(label))
        assert len(parts) == fewest(label)


def test_names_and_pickling():
    assert calculi.named("RCC-8") is pickle.loads(pickle.dumps(calculi.named("rcc8")))
    assert calculi.named("cd").name == "cardinal"
    with pytest.raises(UsageError, match="no calculus 'rcc9'; choose from allen"):
        calculi.named("rcc9")


@pytest.mark.parametrize(
    ("suffix", "old", "new", "message"),
    [
        ("spec", "identity same", "", "no line that gives its identity"),
        ("spec", "size 4", "size 5", "the converse file has 4 relations"),
        ("spec", "ancestry.comp", "other.comp", r"other\.comp: cannot be read"),
        ("conv", "below :: above", "below :: apart", r"conv:3: the relation 'below' has two converses"),
        ("conv", "same :: same", "same same", r"conv:1: expected a converse"),
        ("comp", "above : same  :: ( above )", "", "no entry for 'above' : 'same'"),
        ("comp", "( above apart )", "( above aside )", r"comp:8: the relation 'aside' is not in"),
        ("comp", "above : same ", "same : same", r"comp:5: .* two different entries"),
    ],
)
def test_a_faulty_spec_is_named(tmp_path, suffix, old, new, message):
    with pytest.raises(InputError, match=message):
        edited(tmp_path, old, new, suffix)


def edited(folder, old, new, suffix):
    for path in (DATA / "calculi").glob("ancestry.*"):
        text = path.read_text()
        (folder / path.name).write_text(text.replace(old, new) if path.suffix.endswith(suffix) else text, "utf-8")
    return calculi.named(str(folder / "ancestry.spec"))


@pytest.mark.parametrize(
    ("old", "new", "warning"),
    [
        (
            "above : same  :: ( above )",
            "above : same :: ( above apart )",
            "5: the entry above : same has apart, .* identity",
        ),
        ("( above apart )", "( above )", "8: the entry above : apart lacks apart, .* converse law .* apart : below"),
        ("( same above below )", "( same above below apart )", "7: the entry above : below has apart, .* cycle law"),
    ],
)
def test_an_entry_that_breaks_a_law_is_named(tmp_path, old, new, warning):
    assert not calculi.named(ANCESTRY).warnings
    (found,) = solved(Network(edited(tmp_path, old, new, "comp"), [], [])).warnings
    assert re.search(f"ancestry.comp:{warning}", found)


def test_a_wrong_identity_gives_a_few_warnings(tmp_path):
    assert "not its own converse" in edited(tmp_path, "identity same", "identity above", "spec").warnings[0]
    *entries, rest = edited(tmp_path, "identity same", "identity apart", "spec").warnings
    assert len(entries) == 5 and "more entries" in rest


def test_a_relation_has_one_name_however_its_accent_is_spelled(tmp_path):
    calculus = edited(tmp_path, "same", "me\u0302me", "")
    assert calculus.label("m\u00eame") == calculus.label("me\u0302me") == 1 << calculus.identity
