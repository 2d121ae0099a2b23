"""tamis beside Z3 and cvc5 on SMT-LIB datatypes: a folder of files, and generated formulas with quantifiers."""

import argparse
import json
import re
import sys
from functools import partial
from pathlib import Path

import tamis
from benchmarks.measure import TAMIS, best_of, prepare, table, timed
from reductions.common.seeded import Seeded
from reductions.smtlib.families import datatypes
from verify.oracles import ask

LIMIT = 2.0
OTHER_ENCODINGS = ("rewrite", "equalities")
ORACLES = ("z3", "cvc5", "z3-qsat")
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
    for name, flags in (("tamis", []), *((f"tamis, `{one}`", [f"--encoding={one}"]) for one in OTHER_ENCODINGS)):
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
    """For each solver: how many it decided, how many of those against tamis, and in what time."""
    runs: dict[str, list[tuple[str, float]]] = {name: [] for name in ("tamis", *ORACLES)}
    for number in range(count):
        text = datatypes(
            Seeded(f"{seed} {alternations} {number}"), alternations=alternations, atoms=4, codata=codata
        ).text
        bare = re.sub(r"\((set-logic ALL|check-sat)\)", "", text)
        runs["tamis"].append(timed(lambda text=text: tamis.solve(tamis.parse(text, "smt2"), timeout=LIMIT).status))
        for oracle in ("cvc5",) if codata else ORACLES:
            runs[oracle].append(timed(partial(ask, oracle, bare, LIMIT)))
    verdicts = {
        name: {n: run[0] for n, run in enumerate(own) if run[0] in ("sat", "unsat")} for name, own in runs.items()
    }

    def cell(name: str) -> str:
        against = sum(verdicts["tamis"].get(number, said) != said for number, said in verdicts[name].items())
        text = f"{len(verdicts[name])} in {sum(seconds for _, seconds in runs[name]):.1f} s"
        return text + f", {against} against tamis" * bool(against) if runs[name] else "–"

    together = verdicts["z3"] | verdicts["cvc5"]
    kind = "codatatypes" if codata else "datatypes"
    return [kind, alternations, *map(cell, runs), len(together), len(together | verdicts["z3-qsat"])]


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--folder", type=Path, help="QF_DT files with one check each, such as the Barrett set")
    parser.add_argument("--seed", type=int, default=2026)
    parser.add_argument("--count", type=int, default=40)
    arguments = parser.parse_args()
    prepare()
    if arguments.folder:
        suite(arguments.folder)
    table(
        [
            f"{arguments.count} formulas each",
            "alternations",
            "tamis",
            "Z3",
            "cvc5",
            "Z3 `qsat`",
            "Z3 or cvc5",
            "any of the three",
        ],
        (quantified(arguments.seed, arguments.count, *row) for row in ((3, False), (7, False), (3, True))),
    )
