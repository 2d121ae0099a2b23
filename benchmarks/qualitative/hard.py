"""Hard Allen networks against GQR and a plain Z3 model."""

import argparse
import json
import tempfile
from collections.abc import Iterator
from itertools import product
from pathlib import Path

from benchmarks.measure import TAMIS, Run, prepare, run, table
from benchmarks.qualitative.peers import PLAIN_Z3, gqr, model_a

DEGREES = (9.5, 10, 10.5, 11)


def ours(path: Path, limit: float, *flags: str) -> tuple[list[str], Run]:
    ran = run([*TAMIS, "solve", "--json", "--timeout", limit, *flags, path])
    return [json.loads(line)["status"] for line in ran.output.splitlines()], ran


def scores(path: Path, limit: float, binary: Path | None) -> tuple[str, list[float]]:
    """The answer to one network, and each solver's seconds: twice the limit if it gave none."""
    plain = run([*PLAIN_Z3, path], limit)
    runs = [ours(path, limit), ours(path, limit, "--backend=z3"), (plain.output.split(), plain)]
    runs += [gqr(binary, "allen", path, limit)] if binary else []
    decided = [{"sat", "unsat"}.intersection(verdicts) for verdicts, _ in runs]
    if len(verdict := set().union(*decided)) > 1:
        raise SystemExit(f"the solvers disagree on this network:\n{path.read_text()}")
    return "".join(verdict), [
        ran.seconds if found else 2 * limit for found, (_, ran) in zip(decided, runs, strict=True)
    ]


def summed(title: object, networks: list[tuple[str, list[float]]], limit: float) -> list[object]:
    answers, times = zip(*networks, strict=True)
    totals = [f"{sum(own):.1f} ({own.count(2 * limit)})" for own in zip(*times, strict=True)]
    return [title, *map(answers.count, ("sat", "unsat", "")), *totals]


def allen(
    path: Path, seed: int, sizes: list[int], count: int, limit: float, binary: Path | None
) -> Iterator[list[object]]:
    every = []
    for nodes in sizes:
        for degree, number in product(DEGREES, range(count)):
            path.write_text(model_a(f"{seed} hard {nodes} {degree} {number}", nodes, degree))
            every.append(scores(path, limit, binary))
        yield summed(nodes, every[-count * len(DEGREES) :], limit)
    yield summed("all", every, limit)
    totals = [sum(own) for own in zip(*(times for _, times in every), strict=True)]
    yield ["times as long as tamis", "", "", "", *(total / totals[0] for total in totals)]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--gqr", type=Path, metavar="BINARY", help="GQR; its column is left out without it")
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--count", type=int, default=1, help="networks for each size and degree")
    parser.add_argument("--sizes", type=int, nargs="+", default=[100, 130], help="numbers of intervals")
    parser.add_argument("--limit", type=float, default=5, help="seconds for each")
    arguments = parser.parse_args()
    prepare()
    with tempfile.TemporaryDirectory() as folder:
        path, seed, binary = Path(folder) / "network.csp", arguments.seed, arguments.gqr
        header = ["intervals", "sat", "unsat", "open", "tamis", "tamis on Z3", "plain Z3 model"]
        header += ["GQR"] if binary else []
        table(header, allen(path, seed, arguments.sizes, arguments.count, arguments.limit, binary))


if __name__ == "__main__":
    main()
