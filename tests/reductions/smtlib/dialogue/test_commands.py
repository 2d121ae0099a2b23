from hypothesis import given
from hypothesis import strategies as st

from reductions.smtlib.dialogue.commands import commands

SCRIPT = b'\xef\xbb\xbf; (a\r\n(echo "x"")\n") (b |;)| ; )\n (c))) word\n\n(d ; end'
PIECES = [(2, b'(echo "x"")\n")'), (3, b"(b |;)| ; )\n (c))"), (4, b")"), (4, b"word"), (6, b"(d ; end")]


@given(st.sets(st.integers(3, len(SCRIPT))))
def test_commands_are_the_same_wherever_the_stream_is_cut(cuts):
    ends = [0, *sorted(cuts), len(SCRIPT)]
    assert list(commands(SCRIPT[start:end] for start, end in zip(ends, ends[1:], strict=False))) == PIECES  # noqa: RUF007


def test_a_command_is_given_before_more_is_read():
    chunks = iter([b"(check-", b"sat)", b"(exit)"])
    assert next(commands(chunks)) == (1, b"(check-sat)") and next(chunks) == b"(exit)"
