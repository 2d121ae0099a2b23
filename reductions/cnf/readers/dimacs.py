"""DIMACS CNF files, as they are found."""

import re
from collections.abc import Iterator

import numpy as np

from reductions.cnf.formula import MAX_VARIABLES, Cnf
from reductions.contract import Written
from reductions.errors import InputError, quoted
from reductions.ir import Ints, Rows
from reductions.source import Source

_PIECE = 1 << 17
"""Bytes that are parsed at once: few enough for every step to stay in the processor's cache."""
_PREAMBLE = re.compile(rb"(?:\s*+[cC#%][^\n]*+)*+\s*+")
_HEADER = re.compile(rb"p[ \t]+cnf[ \t]+([0-9]{1,18})[ \t]+([0-9]{1,18})(?:[ \t]+[c#%][^\n]*)?\s*", re.I)
# One pattern for each mark, since a search for one fixed byte is many times faster than for any of several.
_COMMENTS = {mark: re.compile(rb"%b(?<!\S%b)[^\n]*" % (mark, mark)) for mark in (b"c", b"C", b"#")}
_PERCENT_COMMENT = re.compile(rb"%(?<!\S%)[ \t]*[^\s][^\n]*")
_LONE_PERCENT = re.compile(rb"%(?<!\S%)")
_SATLIB_END = re.compile(rb"(?<!\S)%\s*+0?\s*+")
_BLANK = re.compile(rb"\s")
_LAST_DIGITS = np.array([0x0F0F0F0F0F0F0F0F >> 8 * (8 - count) << 8 * (8 - count) for count in range(9)], np.uint64)


def read(source: Source, *, ignore_header: bool = False) -> Iterator[Cnf]:
    data = source.text().encode()
    preamble = _PREAMBLE.match(data)
    start = preamble.end() if preamble else 0
    if start == len(data):
        return
    line = data.count(b"\n", 0, start) + 1
    if data[start] not in b"pP":
        clauses, lines, closed = _clauses(data[start:], line, None)
        if not closed and not ignore_header:
            raise InputError("the last clause has no closing 0, and no header says that it is whole", int(lines[-1]))
        yield Cnf(_largest(clauses), clauses, lines)
        return

    end = data.find(b"\n", start) % (len(data) + 1)
    variables, count = _header(data[start:end], line)
    clauses, lines, _ = _clauses(data[end:], line, None if ignore_header else variables)
    if len(clauses) != count and not ignore_header:
        raise InputError(
            f"the header declares {count} clauses, but the file has {len(clauses)}; --ignore-header reads it anyway",
            line,
        )
    if len(clauses) == count + 1 and not len(clauses[count]):  # SATLIB's closing 0, without its %.
        clauses, lines = Rows(clauses.values, clauses.bounds[:-1]), lines[:-1]
    yield Cnf(max(variables, _largest(clauses)), clauses, lines)


def write(formula: Cnf) -> Written:
    lines = [f"p cnf {formula.variables} {len(formula.clauses)}\n"]
    lines += [" ".join(map(str, [*clause, "0\n"])) for clause in formula.clauses]
    return Written("".join(lines), ".cnf", "c", expected=formula.expected)


def _header(text: bytes, line: int) -> tuple[int, int]:
    header = _HEADER.fullmatch(text)
    if not header:
        raise InputError(f"the header must be 'p cnf VARIABLES CLAUSES', not {quoted(text.decode())}", line)
    if int(header[1]) > MAX_VARIABLES:
        raise InputError(f"the header declares {int(header[1])} variables, and the limit is {MAX_VARIABLES}", line)
    return int(header[1]), int(header[2])


def _largest(clauses: Rows) -> int:
    return max(int(clauses.values.max(initial=0)), -int(clauses.values.min(initial=0)))


def _clauses(body: bytes, line: int, declared: int | None) -> tuple[Rows, Ints, bool]:
    """The clauses, the line on which each starts, and whether the last has its closing 0."""
    literals, ends, lines = [np.zeros(0, np.int32)], [np.zeros(1, np.int64)], [np.zeros(0, np.int32)]
    total, closed = 0, True
    for piece in _pieces(_without_comments(body, line)):
        codes = np.frombuffer(piece, np.uint8)
        solid = codes > ord(" ")
        starts, stops = (np.flatnonzero(solid[1:] != solid[:-1]) + 1).reshape(-1, 2).T
        breaks = np.flatnonzero(codes == ord("\n"))
        if len(starts):
            numbers = _plain_numbers(piece, starts, stops)
            if numbers is None or np.abs(numbers).max() > (MAX_VARIABLES if declared is None else declared):
                words = zip(starts.tolist(), stops.tolist(), (line + breaks.searchsorted(starts)).tolist(), strict=True)
                numbers = np.array([_number(piece[start:stop], at, declared) for start, stop, at in words], np.int32)
            zero = numbers == 0
            zeros = np.flatnonzero(zero)
            opening = np.concatenate([[0] * closed, zeros[zeros < len(numbers) - 1] + 1]).astype(np.int64)
            lines.append((line + breaks.searchsorted(starts[opening])).astype(np.int32))
            ends.append(total + zeros - np.arange(len(zeros)))
            literals.append(numbers[~zero])
            total, closed = total + len(literals[-1]), bool(zero[-1])
        line += len(breaks)
    if not closed:
        ends.append(np.array([total]))
    return Rows(np.concatenate(literals), np.concatenate(ends)), np.concatenate(lines), closed


def _without_comments(body: bytes, line: int) -> bytes:
    for mark, comment in _COMMENTS.items():
        if mark in body:
            body = comment.sub(b"", body)
    if b"%" not in body:
        return body
    end = body.rindex(b"%")
    if _SATLIB_END.fullmatch(body, end) and not body[body.rfind(b"\n", 0, end) + 1 : end].lstrip().startswith(b"%"):
        body = body[:end]
    body = _PERCENT_COMMENT.sub(b"", body)
    if early := _LONE_PERCENT.search(body):
        raise InputError("a % ends the formula, but more follows it", line + body.count(b"\n", 0, early.start()))
    return body


def _pieces(body: bytes) -> Iterator[bytes]:
    """The text cut between words, each piece with eight blanks before it and one after."""
    start = 0
    while start < len(body):
        blank = _BLANK.search(body, start + _PIECE)
        stop = blank.start() if blank else len(body)
        yield b"        %b " % body[start:stop]
        start = stop


def _plain_numbers(piece: bytes, starts: Ints, stops: Ints) -> Ints | None:
    """The value of each word, if all are an optional minus and one to eight digits.

    The last eight bytes of a word are loaded as one integer, whose digits are then joined in twos, fours and eights.
    """
    codes = np.frombuffer(piece, np.uint8)
    negative = codes[starts] == ord("-")
    digits = stops - starts - negative
    if digits.min() < 1 or digits.max() > 8 or digits.sum() != np.count_nonzero(codes - np.uint8(ord("0")) < 10):
        return None
    packed = np.ndarray(len(piece) - 7, "<u8", piece, strides=(1,))[stops - 8] & _LAST_DIGITS[digits]
    for width, mask in ((1, 0x00FF00FF00FF00FF), (2, 0x0000FFFF0000FFFF), (4, 0x00000000FFFFFFFF)):
        packed *= np.uint64((10**width << 8 * width) + 1)
        packed >>= np.uint64(8 * width)
        packed &= np.uint64(mask)
    numbers: Ints = packed.astype(np.int32)
    numbers *= 1 - 2 * negative.view(np.int8)
    return numbers


def _number(word: bytes, line: int, declared: int | None) -> int:
    digits = word[word[0] in b"+-" :]
    if not digits.isdigit():
        hint = "; a file has one header, before its clauses" if word == b"p" else ""
        raise InputError(f"{quoted(word.decode(errors='replace'))} is not a literal{hint}", line)
    digits = digits.lstrip(b"0") or b"0"
    variable, shown = int(digits[:20]), digits[:40].decode() + "…" * (len(digits) > 40)
    if declared is not None and variable > declared:
        raise InputError(
            f"variable {shown} is above the {declared} that the header declares; --ignore-header reads it anyway", line
        )
    if variable > MAX_VARIABLES:
        raise InputError(f"variable {shown} is above the limit of {MAX_VARIABLES}", line)
    return -variable if word.startswith(b"-") else variable
