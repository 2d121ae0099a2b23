"""A formula as DIMACS and a CSP as XCSP3, each with its own variables."""

import re
from collections import defaultdict
from itertools import product

import numpy as np

from backends.formats.answers import cleaned
from backends.formats.export import Export
from backends.formats.registry import FORMATS
from backends.formats.xcsp3_answer import instantiation
from reductions.cnf.csp import Csp
from reductions.cnf.formula import Cnf
from reductions.contract import Answer
from reductions.errors import InputError, WrongAnswer, quoted
from reductions.ir import IR, Ints
from reductions.registry import PROBLEMS


def dimacs(formula: Cnf) -> Export:
    format, ir = FORMATS["dimacs"], IR(formula.variables, clauses=formula.clauses)

    def read(text: str) -> Answer[Ints]:
        found = format.read_answer(ir, cleaned(text))
        return Answer("unsat") if found is None else Answer("sat", [np.where(found.booleans, 1, -1).astype(np.int8)])

    return Export(format.suffix, format.comment, lambda: format.write(ir), read)


def xcsp3(csp: Csp) -> Export:
    format, written = FORMATS["xcsp3"], PROBLEMS[csp.problem].write(csp)
    return Export(format.suffix, format.comment, lambda: [written.text], lambda text: _solution(csp, text))


def _solution(csp: Csp, text: str) -> Answer[list[int]]:
    """A variable that is left out, or given as `*`, takes its first value."""
    cells = defaultdict(list)
    for name in csp.names:
        cells[name.partition("[")[0]].append([int(index) for index in re.findall(r"\[([0-9]+)\]", name)])
    sizes = {array: [max(axis) + 1 for axis in zip(*indices, strict=True)] for array, indices in cells.items()}

    def expanded(word: str) -> list[str]:
        array, spans = word.partition("[")[0], re.findall(r"\[([0-9]{0,9})(?:\.\.([0-9]{1,9}))?\]", word)
        if array not in sizes or len(spans) != len(sizes[array]):
            raise InputError(f"{quoted(word)} does not belong to this export")
        axes = (
            range(size)[int(low) : int(high or low) + 1] if low else range(size)
            for (low, high), size in zip(spans, sizes[array], strict=True)
        )
        return [array + "".join(map("[{}]".format, indices)) for indices in product(*axes)]

    given = instantiation(text, expanded)
    if given is None:
        return Answer("unsat")
    model = []
    for name, domain in zip(csp.names, csp.domains, strict=True):
        word = given.get(name, "*")
        value = int(word) if re.fullmatch(r"[-+]?[0-9]{1,19}", word) else word
        if word != "*" and value not in domain:
            raise WrongAnswer(f"{name} = {word} is outside its domain")
        model.append(0 if word == "*" else domain.index(value))
    return Answer("sat", [model])
