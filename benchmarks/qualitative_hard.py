"""Hard Allen networks and RCC8 at its phase transition, against GQR and a plain Z3 model."""

import argparse
import json
import tempfile
from collections.abc import Callable, Iterator
from itertools import product
from pathlib import Path

from benchmarks.measure import TAMIS, Run, prepare, run, table
from benchmarks.qualitative_peers import PLAIN_Z3, gqr, model_a

LIMIT, PENALTY = 20, 40.0
"""Seconds for each Allen network, and what a run counts that reaches them."""
SIZES, DEGREES = (100, 130, 160, 200), (9.5, 10, 10.5, 11)


def ours(path: Path, limit: float, *flags: str) -> tuple[list[str], Run]:
    ran = run([*TAMIS, "solve", "--json", "--timeout", limit, *flags, path])
    return [json.loads(line)["status"] for line in ran.output.splitlines()], ran


def scores(path: Path, binary: Path | None) -> tuple[str, list[float]]:
    """The answer to one network, and each solver's seconds."""
    plain = run([*PLAIN_Z3, path], LIMIT)
    runs = [ours(path, LIMIT), ours(path, LIMIT, "--backend=z3"), (plain.output.split(), plain)]
    runs += [gqr(binary, "allen", path, LIMIT)] if binary else []
    decided = [{"sat", "unsat"}.intersection(verdicts) for verdicts, _ in runs]
    if len(verdict := set().union(*decided)) > 1:
        raise SystemExit(f"the solvers disagree on this network:\n{path.read_text()}")
    return "".join(verdict), [ran.seconds if found else PENALTY for found, (_, ran) in zip(decided, runs, strict=True)]


def summed(title: object, networks: list[tuple[str, list[float]]]) -> list[object]:
    answers, times = zip(*networks, strict=True)
    totals = [f"{sum(own):.1f} ({own.count(PENALTY)})" for own in zip(*times, strict=True)]
    return [title, *map(answers.count, ("sat", "unsat", "")), *totals]


def allen(path: Path, seed: int, count: int, binary: Path | None) -> Iterator[list[object]]:
    every = []
    for nodes in SIZES:
        for degree, number in product(DEGREES, range(count)):
            path.write_text(model_a(f"{seed} hard {nodes} {degree} {number}", nodes, degree))
            every.append(scores(path, binary))
        yield summed(nodes, every[-count * len(DEGREES) :])
    yield summed("all", every)
    totals = [sum(own) for own in zip(*(times for _, times in every), strict=True)]
    yield ["times as long as tamis", "", "", "", *(total / totals[0] for total in totals)]


def quickest(solver: Callable[[], tuple[list[str], Run]]) -> tuple[list[str], Run]:
    """Of five runs, as these are short and noisy."""
    return min((solver() for _ in range(5)), key=lambda outcome: outcome[1].seconds)


def rcc8(path: Path, seed: int, binary: Path | None) -> list[object]:
    shapes = list(product((60, 100, 150, 200), (8, 9, 10, 11), range(15)))
    path.write_text("".join(model_a(f"{seed} {shape}", shape[0], shape[1], "rcc8") for shape in shapes))
    verdicts, ran = quickest(lambda: ours(path, LIMIT, "--calculus", "rcc8"))
    row: list[object] = [len(shapes), verdicts.count("sat"), verdicts.count("unsat"), ran.seconds]
    if binary is None:
        return row
    theirs, peer = quickest(lambda: gqr(binary, "rcc8", path, 120))
    if any({one, other} == {"sat", "unsat"} for one, other in zip(verdicts, theirs, strict=False)):
        raise SystemExit("tamis and GQR disagree on an RCC8 network")
    return [*row, len(theirs), peer.seconds, ran.seconds / peer.seconds]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--gqr", type=Path, metavar="BINARY", help="GQR; its column is left out without it")
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--count", type=int, default=3, help="Allen networks for each size and degree")
    arguments = parser.parse_args()
    prepare()
    with tempfile.TemporaryDirectory() as folder:
        path, seed, binary = Path(folder) / "network.csp", arguments.seed, arguments.gqr
        header = ["RCC8 networks", "sat", "unsat", "tamis, s"]
        header += ["GQR decided", "GQR, s", "ratio"] if binary else []
        table(header, [rcc8(path, seed, binary)])
        header = ["intervals", "sat", "unsat", "open", "tamis", "tamis on Z3", "plain Z3 model"]
        header += ["GQR"] if binary else []
        table(header, allen(path, seed, arguments.count, binary))


if __name__ == "__main__":
    main()
