"""Hard Allen networks and RCC8 at its phase transition, against GQR and a plain Z3 model."""

import argparse
import json
import tempfile
from collections.abc import Iterator
from itertools import product
from pathlib import Path

from benchmarks.measure import TAMIS, Run, run, table
from benchmarks.qualitative_peers import PLAIN_Z3, gqr, model_a

LIMIT = 20
"""Seconds for each Allen network. A run that reaches it counts twice that."""


def ours(path: Path, limit: float, *flags: str) -> tuple[list[str], Run]:
    ran = run([*TAMIS, "solve", "--json", "--timeout", limit, *flags, path])
    return [json.loads(line)["status"] for line in ran.output.splitlines()], ran


def allen(path: Path, seed: int, count: int, binary: Path | None) -> Iterator[list[object]]:
    totals = [0.0] * (3 if binary else 2)
    for number in range(count):
        nodes, degree = (100, 130, 160, 200)[number % 4], (9.5, 10, 10.5, 11)[(number + number // 4) % 4]
        path.write_text(model_a(f"{seed} hard {number}", nodes, degree))
        plain = run([*PLAIN_Z3, path], LIMIT)
        runs = [ours(path, LIMIT), (plain.output.split(), plain)]
        runs += [gqr(binary, "allen", path, LIMIT)] if binary else []
        decided = [{"sat", "unsat"}.intersection(verdicts) for verdicts, _ in runs]
        if len(verdict := set().union(*decided)) > 1:
            raise SystemExit(f"the solvers disagree on network {number}")
        scores = [ran.seconds if found else 2.0 * LIMIT for found, (_, ran) in zip(decided, runs, strict=True)]
        totals = [total + score for total, score in zip(totals, scores, strict=True)]
        yield [f"A({nodes}, {degree}, 0.5)", "".join(verdict) or "open", *scores]
    yield ["total", "", *totals]
    yield ["times as long as tamis (targets: 5 and 3)", "", *(total / totals[0] for total in totals)]


def rcc8(path: Path, seed: int, binary: Path | None) -> list[object]:
    shapes = list(product((60, 100, 150, 200), (8, 9, 10, 11), range(15)))
    path.write_text("".join(model_a(f"{seed} {shape}", shape[0], shape[1], "rcc8") for shape in shapes))
    verdicts, ran = ours(path, LIMIT, "--calculus", "rcc8")
    row: list[object] = [len(shapes), verdicts.count("sat"), verdicts.count("unsat"), ran.seconds]
    if binary is None:
        return row
    theirs, peer = gqr(binary, "rcc8", path, 120)
    if any({one, other} == {"sat", "unsat"} for one, other in zip(verdicts, theirs, strict=False)):
        raise SystemExit("tamis and GQR disagree on an RCC8 network")
    return [*row, len(theirs), peer.seconds, ran.seconds / peer.seconds]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--gqr", type=Path, metavar="BINARY", help="GQR; its column is left out without it")
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--count", type=int, default=16, help="how many Allen networks")
    arguments = parser.parse_args()
    with tempfile.TemporaryDirectory() as folder:
        path, seed, binary = Path(folder) / "network.csp", arguments.seed, arguments.gqr
        header = ["RCC8 networks", "sat", "unsat", "tamis, s"]
        header += ["GQR decided", "GQR, s", "ratio (target: 3 or less)"] if binary else []
        table(header, [rcc8(path, seed, binary)])
        header = ["network", "answer", "tamis, s", "plain Z3 model, s"] + (["GQR, s"] if binary else [])
        table(header, allen(path, seed, arguments.count, binary))


if __name__ == "__main__":
    main()
