"""Set formulas: the default encoding beside `ilp` and cvc5, and how a membership chain grows.

Times run from reading the file to the answer, with each library already loaded. The last columns are for whole
commands, start-up included. `--limit 60` gives cvc5 time to show more of its growth.
"""

import argparse
import sys
import tempfile
from collections.abc import Iterator
from importlib.util import find_spec
from itertools import combinations
from pathlib import Path

import tamis
from backends.runtime.result import Result
from backends.solvers.registry import MAIN_BACKENDS
from benchmarks.measure import TAMIS, Run, best_of, prepare, run, table
from reductions.common.seeded import Seeded
from reductions.sets import families
from reductions.sets.ilp.encoding import objection
from reductions.sets.language.model import Formula

CVC5 = """
import sys, time, cvc5
started = time.perf_counter()
solver = cvc5.Solver(cvc5.TermManager())
parser = cvc5.InputParser(solver)
parser.setFileInput(cvc5.InputLanguage.SMT_LIB_2_6, sys.argv[1])
while not (command := parser.nextCommand()).isNull():
    print(command.invoke(solver, parser.getSymbolManager()), end="")
print(time.perf_counter() - started)
"""


def permutation(size: int) -> str:
    sides = [[f"{letter}{number}" for number in range(1, size + 1)] for letter in "XY"]
    different = [f"{one} != {other}" for side in sides for one, other in combinations(side, 2)]
    return "?- " + " & ".join([" = ".join("{" + ", ".join(side) + "}" for side in sides), *different]) + "."


def cases() -> Iterator[tuple[str, str, str]]:
    for size in range(4, 9):
        yield f"pigeon {size}", families.pigeon(Seeded(0), size=size, subsets=None).text, "unsat"
    yield "permutation 36", permutation(36), "sat"
    yield "6 + 5 < 12", "?- card(X) = 6 & card(Y) = 5 & card(X union Y) = 12.", "unsat"
    for size in (10, 1_000_000):
        yield f"subset of {size:,}", f"?- card(X) = {size} & card(Y) = {size - 1} & Y subset X.", "sat"


def smtlib(formula: Formula) -> str:
    """For the formulas above, in which a variable is a set of elements if it stands as a set or is set equal to one."""
    nodes = formula.nodes
    equated = [node.operands for node in nodes if node.kind == "="]
    sets = formula.sets | {side for sides in equated if formula.sets.intersection(sides) for side in sides}
    lines = ["(set-logic ALL)", "(declare-sort E 0)"]
    texts: list[str] = []
    for place, node in enumerate(nodes):
        operands = [texts[operand] for operand in node.operands]
        if node.kind == "variable":
            lines.append(f"(declare-const {node.name} {'(Set E)' if place in sets else 'E'})")
            texts.append(node.name)
        elif node.kind == "braces":
            texts.append(f"(set.insert {' '.join(operands[1:])} (set.singleton {operands[0]}))")
        elif node.kind == "==":
            texts.append(f"(= {operands[0]} {node.bound})")
        else:
            texts.append(f"({node.kind if node.kind in ('=', 'not') else 'set.' + node.kind} {' '.join(operands)})")
    return "\n".join([*lines, *(f"(assert {texts[place]})" for place in formula.conjuncts), "(check-sat)\n"])


def warm(path: Path, expected: str, limit: float, encoding: str) -> Result | None:
    """The result from a worker that has its libraries loaded; None if it did not decide."""
    for backend in MAIN_BACKENDS:
        tamis.solve(tamis.parse("?- card(X) = 2.", "sets"), encoding=encoding, backend=backend)
    (result,) = tamis.solve_file(path, encoding=encoding, timeout=limit)
    if result.status != expected and result.decided:
        raise SystemExit(f"{encoding} answered {result.status}")
    return result if result.decided else None


def default(path: Path, expected: str) -> tuple[Result, Run]:
    """The best of three, in a loaded worker and as a command."""
    results = [result for _ in range(3) if (result := warm(path, expected, 60, "regions"))]
    if not results:
        raise SystemExit("the default encoding did not decide")
    return min(results, key=seconds), best_of(3, [*TAMIS, "solve", path])


def seconds(result: Result) -> float:
    return sum(result.seconds.values())


def beside(theirs: float | None, ours: float, limit: float) -> list[object]:
    return [f"over {limit:g}", f"over {int(limit / ours)}"] if theirs is None else [theirs, theirs / ours]


def cvc5(formula: Formula, path: Path, expected: str, limit: float) -> tuple[float | None, float | None]:
    """Its seconds as a command, and once loaded; None for both at the limit."""
    path.write_text(smtlib(formula))
    done = run([sys.executable, "-c", CVC5, path], limit + 1)
    if done.timed_out:
        return None, None
    answer, inside = done.output.split()
    if answer != expected:
        raise SystemExit(f"cvc5 answered {answer}")
    return done.seconds, float(inside)


def compared(folder: Path, limit: float) -> Iterator[list[object]]:
    path = folder / "case.sets"
    for name, text, expected in cases():
        path.write_text(text)
        (formula,) = tamis.read(path)
        result, command = default(path, expected)
        row: list[object] = [name, expected, seconds(result)]
        if objection(formula):
            row += ["refused", ""]
        else:
            paper = warm(path, expected, limit / 3, "ilp")
            row += beside(paper and seconds(paper), seconds(result), limit / 3)
        if find_spec("cvc5") is None:
            yield [*row, "not installed", "", command.seconds, "", ""]
        else:
            whole, inside = cvc5(formula, folder / "case.smt2", expected, limit)
            yield [
                *row,
                *beside(inside, seconds(result), limit),
                command.seconds,
                *beside(whole, command.seconds, limit),
            ]


def chains(folder: Path) -> Iterator[list[object]]:
    path = folder / "chain.sets"
    for closed in (False, True):
        for length in (20, 50, 100, 200, 2000):
            written = families.chain(Seeded(0), length=length, closed=closed)
            path.write_text(written.text)
            result, command = default(path, str(written.expected))
            yield [length, result.status, *result.size.values(), seconds(result), command.seconds, command.megabytes]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--limit", type=float, default=12, help="seconds for cvc5; ilp has a third")
    limit = parser.parse_args().limit
    prepare()
    with tempfile.TemporaryDirectory() as name:
        header = ["formula", "answer", "regions, s", "ilp, s", "ilp / regions", "cvc5, s", "cvc5 / regions"]
        table([*header, "tamis command, s", "cvc5 command, s", "cvc5 / tamis"], compared(Path(name), limit))
        header = ["chain", "answer", "IR variables", "IR constraints", "read to check, s", "command, s", "peak MB"]
        table(header, chains(Path(name)))


if __name__ == "__main__":
    main()
