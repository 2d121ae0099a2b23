from fractions import Fraction

import pytest
from hypothesis import given
from hypothesis import strategies as st

import tamis
from reductions.cnf.formula import disguise, parts, restrict, simplify
from reductions.cnf.readers import dimacs
from reductions.common.seeded import Seeded
from reductions.errors import InputError
from reductions.registry import PROBLEMS
from tests.support import command, public, records, solved


def parsed(text, **options):
    formula = tamis.parse(text, "dimacs", **options)
    return formula.variables, list(formula.clauses)


@pytest.mark.parametrize(
    "text",
    [
        "p cnf 3 2\n1 -2 0\n3 0\n%\n0\n\n",
        "p cnf 3 2\n1 -2 0\n3 0\n%",
        "p cnf 3 2\n1 -2 0\n3 0\n% 0\nc bye",
        "c p cnf 9 9\nc\n\n  p  cnf\t3  2 \n1\n-2\n 0 3\t0",
        "p cnf 3 2 c why\n1 c 100% sure 7 0\ncomment é\n-2 0 # no\n% neither %\n3 0\nc end",
        "\ufeffp cnf 3 2\r\n1 -2 0\r\n3\r\n",
        "P CNF 3 2\n+1 -000000000002 0 003 0",
        "1 -2 0\n3 0\n",
    ],
)
def test_files_as_they_are_found(text):
    assert parsed(text) == (3, [[1, -2], [3]])


def test_degenerate_clauses_stay_as_they_are():
    assert parsed("p cnf 4 3\n1 1 0\n2 -2 0\n0\n") == (4, [[1, 1], [2, -2], []])
    assert parsed("p cnf 0 0") == (0, [])
    assert parsed("p cnf 5 0\n%\n0\n") == (5, [])


@pytest.mark.parametrize(
    ("text", "line", "words"),
    [
        ("c\np cnf 2 7\n1 0\n2 0\n", 2, "declares 7 clauses, but the file has 2"),
        ("p cnf 2 1\n1 0\n0\n", 1, "declares 1 clauses, but the file has 2"),
        ("p cnf 2 1\n1\n\n-17 0\n", 4, "variable 17 is above the 2"),
        ("p cnf 2 1\n4294967297 0\n", 2, "variable 4294967297 is above the 2"),
        ("9" * 5000 + " 0", 1, "above the limit"),
        ("p cnf 99999999999 0", 1, "limit"),
        ("p cnf 2 1 3\n1 0\n", 1, "'p cnf VARIABLES CLAUSES'"),
        ("p cnf 2 1\n1 0\np cnf 2 1\n1 0\n", 3, "one header"),
        ("p cnf 2 1\n1 0\n%\n2 0\n", 3, "more follows"),
        ("1 0\n2", 2, "no closing 0"),
        ("c nothing\n", None, "nothing"),
        *(
            (f"p cnf 30 1\nc\n{word} 0\n", 3, "not a literal")
            for word in ["-", "1-2", "--1", "1.0", "x1", "1c", "٣", "1%"]
        ),
    ],
)
def test_bad_input_names_its_line(text, line, words):
    with pytest.raises(InputError, match=words) as caught:
        parsed(text)
    assert caught.value.line == line


def test_the_header_can_be_ignored():
    assert parsed("p cnf 2 5\n1 7 0\n", ignore_header=True) == (7, [[1, 7]])
    assert parsed("p cnf 2 1\n1 0\n0\n", ignore_header=True) == (2, [[1]])


@given(
    st.lists(st.lists(st.integers(-50_000_000, 50_000_000).filter(bool), max_size=4), max_size=12),
    st.randoms(use_true_random=False),
    st.integers(1, 40),
)
def test_any_layout_in_any_pieces(clauses, random, piece):
    text, lines = f"p cnf 50000000 {len(clauses)}\n", []
    for clause in clauses:
        lines.append(text.count("\n") + 1)
        text += "".join(f"{x}{random.choice([' ', '  ', chr(9), chr(10), ' c 1 0' + chr(10)])}" for x in [*clause, 0])
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(dimacs, "_PIECE", piece)
        formula = tamis.parse(text, "dimacs")
    assert (list(formula.clauses), formula.lines.tolist()) == (clauses, lines)
    assert parsed(dimacs.write(formula).text) == (50_000_000, clauses)


def test_a_file_that_lacks_closing_zeros_is_an_error():
    run = command("solve", "--json", public("cnf/dubois100.cnf"))
    assert run.returncode == 2 and "800" in run.stderr and "598" in records(run)[0]["reason"]


WEIGHED = [(None, "1 2 0"), (3, "-1 0"), (Fraction(1, 4), "-2 0"), (0, "0"), (2**63 - 1, "2 0")]


@pytest.mark.parametrize(
    "text",
    [
        f"c old\np wcnf 2 5 {2**63}\n{2**63} 1 2 0\n3 -1 0 0.25\t-2\n0\n0 0\n{2**63 - 1} 2 0\n",
        f"c 2022\nh 1 2 0\n3 -1 0 c why\n\n.25 -2 0\n0 0\n{2**63 - 1} 2 0",
    ],
)
def test_weights_are_read_and_kept(text):
    def weighed(formula):
        return [(part.weight, part.text) for part in parts(formula)]

    formula = tamis.parse(text, "wcnf")
    assert weighed(formula) == weighed(tamis.parse(dimacs.write(formula).text, "wcnf")) == WEIGHED
    assert weighed(restrict(formula, [0, 2])) == [WEIGHED[0], WEIGHED[2]]
    lengths = {weight: len(text.split()) for weight, text in weighed(disguise(formula, Seeded(3)))}
    assert lengths == {weight: len(text.split()) for weight, text in WEIGHED}
    assert all(len(smaller.weights) == len(smaller.clauses) for smaller in simplify(formula))
    assert solved(formula).status == "unsat" and solved(restrict(formula, [0, 1])).model == [-1, 2]


def test_a_header_says_what_is_hard():
    assert tamis.parse("p wcnf 1 2\n9 1 0\n1 -1 0", "dimacs").weights == (9, 1)
    assert tamis.parse("p wcnf 1 3 5\n9 1 0\n5 1 0\n4 -1 0", "wcnf").weights == (None, None, 4)
    assert tamis.parse("p cnf 1 1\n1 0", "wcnf").weights is None


@pytest.mark.parametrize(
    ("text", "line", "words"),
    [
        ("h 1 0\n-3 2 0", 2, "not a weight"),
        ("h 1 0\n3 1 2\n4 5 0", 2, "no closing 0"),
        ("h 1 0\n3", 2, "no closing 0"),
        ("h 1 0\n\n3 x 0", 3, "not a literal"),
        ("p wcnf 2 2 9\n3 1 2\n4 1 0", 3, "above the 2"),
        ("p wcnf 2 2 9\n3 1 2 0", 1, "declares 2 clauses"),
        ("p wcnf 2\n3 1 2 0", 1, "p wcnf VARIABLES"),
    ],
)
def test_bad_wcnf_names_its_line(text, line, words):
    with pytest.raises(InputError, match=words) as caught:
        tamis.parse(text, "wcnf")
    assert caught.value.line == line


@pytest.mark.parametrize("encoding", PROBLEMS["cnf"].encodings, ids=lambda encoding: encoding.name)
def test_unused_variables_are_not_encoded(encoding):
    formula = tamis.parse("p cnf 50000 2\n7 -50000 0\n-7 0", "dimacs")
    assert encoding.encode(formula).ir.booleans < 10
    assert solved(formula, encoding=encoding.name).model == list(range(-1, -50001, -1))
    assert disguise(formula, Seeded(0)).variables == 50000
    if encoding.name != "literal":
        few, options = tamis.parse("p cnf 3000 1\n7 -3000 0", "dimacs"), {"models": "exclusive"}
        assert solved(few, encoding=encoding.name, options=options, want="count").count == 3 * 2**2998
