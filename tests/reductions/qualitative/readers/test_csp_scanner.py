"""The scanner of plain `.csp` lines, `_native`, against the general reader, which an install without it uses."""

from unittest.mock import patch

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import tamis
from reductions import registry
from reductions.errors import InputError
from reductions.qualitative.model import Constraint
from reductions.qualitative.packed import Packed
from reductions.qualitative.readers import csp
from reductions.source import Source

BLANKS = st.sampled_from([" ", " ", " ", "", "\t", "  ", ", ", "\f"])
NODES = st.sampled_from(["0", "1", "2", "0", "1", "2", "002", "3", "-1", "0000000001", "99999999999", "x"])
WORDS = st.lists(st.sampled_from(["<", ">", "m", "di", "=", "<,o", "'s'", "oops", "é", "#", "(", "\0"]), max_size=3)
ENDS = st.sampled_from(["", "", "", " ", ",", " .", " # (1 2)", "#→", " # 🕐", ")", " 1"])
LINKS = st.tuples(BLANKS, NODES, BLANKS, NODES, BLANKS, st.just("("), WORDS.map(" ".join), st.just(")"), ENDS)
PLAIN = st.sampled_from(["0 1 ( < m )", "2 1 ( > )", "1 1 ( = )", "", "# →"])
LINES = st.one_of(PLAIN, PLAIN, LINKS.map("".join), st.sampled_from([".", ".\n2 #name", ".\n1"]))


def read(text, calculus=None):
    return [
        str(item) if isinstance(item, InputError) else (item.name, item.nodes, list(item.constraints))
        for item in registry.read(Source("a.csp", text.encode()), None, {"calculus": calculus})
    ]


@settings(max_examples=500)
@given(st.lists(LINES, max_size=8))
def test_it_gives_the_same_networks_and_errors(lines):
    text = "\n".join(["2", *lines])
    scanned = read(text)
    with patch.object(csp, "BUILT", False):
        assert scanned == read(text)


@pytest.mark.parametrize(
    ("calculus", "words", "label"), [("allen", "< >", 1 | 1 << 12), ("rectangle", "b_b bi_bi", 1 | 1 << 168)]
)
def test_plain_lines_stay_in_arrays_until_a_program_asks_for_them(calculus, words, label):
    text = f"2\n0 1 ( {words} )\n\n2 0 ( ) # nothing\n.\n"
    expected = [Constraint(0, 1, label, 2), Constraint(2, 0, 0, 4)]
    packed = next(registry.read(Source("a.csp", text.encode()), None, {"calculus": calculus})).constraints
    assert isinstance(packed, Packed) and packed[-1] == expected[-1] and list(packed[:1]) == expected[:1]
    assert tamis.parse(text, "csp", calculus=calculus).constraints == expected
