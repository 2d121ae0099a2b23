"""tamis beside Z3 and cvc5 on SMT-LIB datatypes: a folder of files, and generated formulas with quantifiers."""

import argparse
import json
import re
import sys
from pathlib import Path

import tamis
from benchmarks.measure import TAMIS, best_of, table, timed
from reductions.seeded import Seeded
from reductions.smtlib.families import datatypes
from verify.trees.datatypes import ask

LIMIT = 2.0
PEERS = {
    "Z3": """
import sys, z3
for path in sys.argv[1:]:
    solver = z3.Solver()
    solver.from_file(path)
    print(solver.check())
""",
    "cvc5": """
import sys, cvc5
for path in sys.argv[1:]:
    solver = cvc5.Solver(cvc5.TermManager())
    parser = cvc5.InputParser(solver)
    parser.setFileInput(cvc5.InputLanguage.SMT_LIB_2_6, path)
    while not (command := parser.nextCommand()).isNull():
        print(command.invoke(solver, parser.getSymbolManager()), end="")
""",
}


def suite(folder: Path) -> None:
    """Each solver takes all the files in one process, whose start is counted."""
    files = sorted(folder.glob("*.smt2"))
    runs = {name: best_of(3, [sys.executable, "-c", code, *files]) for name, code in PEERS.items()}
    answers = {name: run.output.split() for name, run in runs.items()}
    for name, flags in (("tamis", []), ("tamis, `equalities`", ["--encoding=equalities"])):
        runs[name] = best_of(3, [*TAMIS, "solve", "--json", *flags, *files])
        answers[name] = [json.loads(line)["status"] for line in runs[name].output.splitlines()]
    table(
        [f"{len(files)} files", "answers equal to Z3's", "seconds", "times Z3's"],
        (
            [name, sum(map(str.__eq__, answers[name], answers["Z3"])), run.seconds, run.seconds / runs["Z3"].seconds]
            for name, run in runs.items()
        ),
    )


def quantified(seed: int, count: int, alternations: int, codata: bool) -> list[object]:
    seconds, decided, either, differing = [0.0] * 3, [0] * 3, 0, 0
    for number in range(count):
        seeded = Seeded(f"{seed} {alternations} {number}")
        text = datatypes(seeded, alternations=alternations, atoms=4, codata=codata).text
        bare = re.sub(r"\((set-logic ALL|check-sat)\)", "", text)
        runs = [
            timed(lambda text=text: tamis.solve(tamis.parse(text, "smt2"), timeout=LIMIT).status),
            ("unknown", 0.0) if codata else timed(lambda bare=bare: ask("z3", bare, LIMIT)),
            timed(lambda bare=bare: ask("cvc5", bare, LIMIT)),
        ]
        verdicts = [status if status in ("sat", "unsat") else None for status, _ in runs]
        for place, verdict in enumerate(verdicts):
            seconds[place] += runs[place][1]
            decided[place] += verdict is not None
        either += any(verdicts[1:])
        differing += len(set(verdicts) - {None}) > 1
    cells = [
        f"{number} in {total:.1f} s" if total else "no codatatypes"
        for number, total in zip(decided, seconds, strict=True)
    ]
    return ["codatatypes" if codata else "datatypes", alternations, *cells, either, differing]


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--folder", type=Path, help="QF_DT files with one check each, such as the Barrett set")
    parser.add_argument("--seed", type=int, default=2026)
    parser.add_argument("--count", type=int, default=50)
    arguments = parser.parse_args()
    if arguments.folder:
        suite(arguments.folder)
    table(
        [f"{arguments.count} formulas each", "alternations", "tamis", "Z3", "cvc5", "Z3 or cvc5", "disagreements"],
        (quantified(arguments.seed, arguments.count, *row) for row in ((3, False), (5, False), (3, True))),
    )
