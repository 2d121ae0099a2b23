"""Every problem, reader and family, by name."""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from typing import Any, TypeVar

from reductions.catalog import Encoding, Option, Problem, Reader, keywords
from reductions.cnf.catalog import CATALOG as CNF
from reductions.contract import Instance
from reductions.errors import InputError, Refusal, UsageError, quoted
from reductions.qualitative.catalog import CATALOG as QUALITATIVE
from reductions.sets.catalog import CATALOG as SETS
from reductions.smtlib.catalog import CATALOG as SMTLIB
from reductions.source import Source
from reductions.trees.catalog import CATALOG as TREES

T = TypeVar("T")

CATALOGS = (QUALITATIVE, SETS, CNF, TREES, SMTLIB)
PROBLEMS = {problem.name: problem for catalog in CATALOGS for problem in catalog.problems}
READERS = {reader.name: reader for catalog in CATALOGS for reader in catalog.readers}
FAMILIES = {family.name: family for catalog in CATALOGS for family in catalog.families}
ENCODINGS = {encoding.name: encoding for problem in PROBLEMS.values() for encoding in problem.encodings}
SUFFIXES = {suffix: reader for reader in READERS.values() for suffix in reader.suffixes}
OPTIONS: dict[str, Option] = {
    option.name: option
    for options in [reader.options for reader in READERS.values()]
    + [encoding.options for problem in PROBLEMS.values() for encoding in problem.encodings]
    for option in options
}


def named(entries: Mapping[str, T], name: str, kind: str) -> T:
    if name not in entries:
        raise UsageError(f"there is no {kind} {quoted(name)}; choose from {', '.join(entries)}")
    return entries[name]


def named_reader(format: str) -> Reader:
    """A reader by its name, or by one of its extensions."""
    return SUFFIXES.get("." + format) or named(READERS, format, "format")


def reader_for(source: Source, format: str | None) -> Reader:
    """The reader that is named, or that the extension tells, or one that looks at the content."""
    return SUFFIXES.get(source.suffix, _BY_CONTENT) if format is None else named_reader(format)


def read(source: Source, format: str | None, options: Mapping[str, Any]) -> Iterator[Instance | InputError]:
    """The instances of a file in order, with an error in the place of each that cannot be read."""
    try:
        reader = reader_for(source, format)
        if reader is _BY_CONTENT or (format is None and source.suffix == ".xml"):
            reader = _sniffed(source, options) or reader
        empty = True
        for item in reader.read(source, **keywords(reader.options, options)):
            empty = False
            yield _placed(item, source) if isinstance(item, InputError) else _with_guesses(item, source)
        if empty:
            raise InputError("holds nothing to solve")
    except InputError as error:
        yield _placed(error, source)


def _sniffed(source: Source, options: Mapping[str, Any]) -> Reader | None:
    """The one reader that the text looks like or, if it looks like several, the one that can read it."""
    from reductions.sniffing import candidates

    names = [name for name in candidates(source.text()) if name in READERS]
    if len(names) > 1:
        names = [name for name in names if isinstance(next(read(source, name, options)), Instance)] or names
    if len(names) > 1:
        raise InputError(f"could be {' or '.join(names)}; give --format")
    return READERS[names[0]] if names else None


def _unknown_format(source: Source) -> Iterator[Instance]:
    raise InputError(f"neither its name nor its text tells its format; give --format with one of {', '.join(READERS)}")


_BY_CONTENT = Reader("", (), "", _unknown_format)


def _with_guesses(instance: Instance, source: Source) -> Instance:
    """With a warning if a constraint, and not just a comment, has bytes that were read by a guess."""
    guessed = source.guessed - {"\xa0"}
    for part in PROBLEMS[instance.problem].parts(instance) if guessed else ():
        if not guessed.isdisjoint(part.text):
            where = f"line {part.line}" if part.line else "the file"
            warning = f"{where} is not UTF-8, and was read as Windows-1252: {quoted(part.text)}; save it as UTF-8"
            return replace(instance, warnings=(*instance.warnings, warning))
    return instance


def encoding_for(instance: Instance, name: str | None, *, to_ir: bool = False) -> Encoding:
    """The named encoding, or else the default among those that fit (and, with `to_ir`, that give an IR)."""
    problem = PROBLEMS[instance.problem]
    objections = []
    for encoding in _candidates(problem, name):
        if to_ir and encoding.encode is None:
            objections.append(f"the encoding {encoding.name} builds no IR")
        elif encoding.objection and (objection := encoding.objection(instance)):
            objections.append(f"the encoding {encoding.name} does not apply: {objection}")
        else:
            return encoding
    raise Refusal("; ".join(objections))


def _candidates(problem: Problem, name: str | None) -> list[Encoding]:
    candidates = [encoding for encoding in problem.encodings if name in (None, encoding.name)]
    if not candidates:
        names = ", ".join(encoding.name for encoding in problem.encodings)
        raise Refusal(f"the problem {problem.name} has no encoding {name}; choose from {names}")
    return candidates


def _placed(error: InputError, source: Source) -> InputError:
    error.file = error.file or source.path
    return error
