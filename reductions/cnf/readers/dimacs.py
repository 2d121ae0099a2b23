"""DIMACS CNF files as they are found, and the WCNF of the MaxSAT Evaluations, with a header or (since 2022) none."""

import re
from collections.abc import Iterator
from decimal import Context
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from reductions.cnf.formula import MAX_VARIABLES, Cnf, Weight
from reductions.contract import Written
from reductions.errors import InputError, quoted
from reductions.ir import Ints, Rows
from reductions.source import Source

_PIECE = 1 << 17
"""Bytes that are parsed at once: few enough for every step to stay in the processor's cache."""
_PREAMBLE = re.compile(rb"(?:\s*+[cC#%][^\n]*+)*+\s*+")
_HEADER = re.compile(rb"p\s+(w?)cnf\s+([0-9]{1,18})\s+([0-9]{1,18})(?:\s+([0-9]\S*))?(?:\s+[c#%].*)?\s*", re.I)
_WEIGHT = re.compile(rb"\+?(?:[0-9]{1,40}(?:\.[0-9]{0,40})?|\.[0-9]{1,40})(?:[eE][-+]?[0-3]?[0-9])?")
_WEIGHTED_CLAUSE = re.compile(rb"(\s*+)(\S++)((?:\s++(?![-+]?0+(?!\S))\S++)*+\s*+\S*+)")
# One pattern for each mark, since a search for one fixed byte is many times faster than for any of several.
_COMMENTS = {mark: re.compile(rb"%b(?<!\S%b)[^\n]*" % (mark, mark)) for mark in (b"c", b"C", b"#")}
_PERCENT_COMMENT = re.compile(rb"%(?<!\S%)[ \t]*[^\s][^\n]*")
_LONE_PERCENT = re.compile(rb"%(?<!\S%)")
_SATLIB_END = re.compile(rb"(?<!\S)%\s*+0?\s*+")
_BLANK = re.compile(rb"\s")
_LAST_DIGITS = np.array([0x0F0F0F0F0F0F0F0F >> 8 * (8 - count) << 8 * (8 - count) for count in range(9)], np.uint64)


def read(source: Source, *, ignore_header: bool = False, weighted: bool = False) -> Iterator[Cnf]:
    """A header says whether the clauses are `weighted`, if there is one."""
    data = source.text().encode()
    preamble = _PREAMBLE.match(data)
    start = preamble.end() if preamble else 0
    if start == len(data):
        return
    line = data.count(b"\n", 0, start) + 1
    header = None
    if data[start] in b"pP":
        end = data.find(b"\n", start) % (len(data) + 1)
        header, start = _header(data[start:end], line), end
        weighted = header.weighted
    body, words = _without_comments(data[start:], line), None
    if weighted:
        body, words = _without_weights(body, line, one_line_each=header is None)
    clauses, lines, closed = _clauses(body, line, header.variables if header and not ignore_header else None)
    if header is None:
        if not closed and not ignore_header:
            raise InputError("the last clause has no closing 0, and no header says that it is whole", int(lines[-1]))
    elif len(clauses) != header.clauses and not ignore_header:
        counts = f"the header declares {header.clauses} clauses, but the file has {len(clauses)}"
        raise InputError(f"{counts}; --ignore-header reads it anyway", line)
    elif not weighted and len(clauses) == header.clauses + 1 and not len(clauses[header.clauses]):
        clauses, lines = Rows(clauses.values, clauses.bounds[:-1]), lines[:-1]  # SATLIB's closing 0, without its %.
    weights = None if words is None else _weights(words, lines, header.top if header else None)
    yield Cnf(max(header.variables if header else 0, _largest(clauses)), clauses, lines, weights)


def write(formula: Cnf) -> Written:
    """Weights are written in the form with a header, which keeps the number of variables."""
    size = f"{formula.variables} {len(formula.clauses)}"
    lines = [" ".join(map(str, [*clause, "0\n"])) for clause in formula.clauses]
    if formula.weights is None:
        return Written(f"p cnf {size}\n" + "".join(lines), ".cnf", "c", expected=formula.expected)
    top = int(sum(filter(None, formula.weights))) + 1
    spelled = {weight: _decimal(top if weight is None else weight) for weight in set(formula.weights)}
    text = "".join(map("{} {}".format, map(spelled.get, formula.weights), lines))
    return Written(f"p wcnf {size} {top}\n{text}", ".wcnf", "c", expected=formula.expected)


def _decimal(weight: Fraction | int) -> str:
    return format(Context(prec=200).divide(weight.numerator, weight.denominator), "f")


class _Header(NamedTuple):
    weighted: bool
    variables: int
    clauses: int
    top: Weight
    """The weight from which a clause is hard."""


def _header(text: bytes, line: int) -> _Header:
    found = _HEADER.fullmatch(text)
    if not found or (found[4] and not found[1]):
        form = "p wcnf VARIABLES CLAUSES [TOP]" if b"wcnf" in text.lower() else "p cnf VARIABLES CLAUSES"
        raise InputError(f"the header must be {form!r}, not {quoted(text.decode())}", line)
    if int(found[2]) > MAX_VARIABLES:
        raise InputError(f"the header declares {int(found[2])} variables, and the limit is {MAX_VARIABLES}", line)
    return _Header(bool(found[1]), int(found[2]), int(found[3]), _weight(found[4], line) if found[4] else None)


def _without_weights(body: bytes, line: int, *, one_line_each: bool) -> tuple[bytes, list[bytes]]:
    """The clauses, each on the lines where it was, and the word before each."""
    found = _WEIGHTED_CLAUSE.findall(body.rstrip())
    for blank, word, rest in found:
        line += blank.count(b"\n")
        # With no count to compare with, a lost 0 would join two clauses unnoticed.
        if not rest or (one_line_each and b"\n" in rest):
            raise InputError(f"the clause after {quoted(word.decode())} has no closing 0 on its line", line)
        line += rest.count(b"\n")
    return b"".join(blank + rest for blank, _, rest in found), [word for _, word, _ in found]


def _weights(words: list[bytes], lines: Ints, top: Weight) -> tuple[Weight, ...]:
    weights: dict[bytes, Weight] = {}
    for word, line in zip(words, lines.tolist(), strict=True):
        if word not in weights:
            weight = _weight(word, line)
            weights[word] = None if weight is None or (top is not None and weight >= top) else weight
    return tuple(map(weights.get, words))


def _weight(word: bytes, line: int) -> Weight:
    if word in (b"h", b"H"):
        return None
    if not _WEIGHT.fullmatch(word):
        raise InputError(f"{quoted(word.decode())} is not a weight: a number from 0 on, or h for a hard clause", line)
    return int(word) if word.isdigit() else Fraction(word.decode())


def _largest(clauses: Rows) -> int:
    return max(int(clauses.values.max(initial=0)), -int(clauses.values.min(initial=0)))


def _clauses(body: bytes, line: int, declared: int | None) -> tuple[Rows, Ints, bool]:
    """The clauses, the line on which each starts, and whether the last has its closing 0."""
    literals, ends, lines = [np.zeros(0, np.int32)], [np.zeros(1, np.int64)], [np.zeros(0, np.int32)]
    total, closed = 0, True
    for piece in _pieces(body):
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
