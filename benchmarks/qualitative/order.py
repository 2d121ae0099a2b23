"""Allen networks of 200 to 500 intervals and degree 9 to 12, side by side with another checkout of tamis."""

import argparse
import json
import os
import tempfile
from collections.abc import Iterator
from pathlib import Path

from benchmarks.measure import TAMIS, prepare, run, table
from benchmarks.qualitative.peers import model_a
from reductions.common.seeded import Seeded

Score = tuple[str, float]
"""A verdict and its seconds; with no verdict, twice the limit."""


def shapes(seed: int, count: int) -> list[tuple[int, float]]:
    """Degrees and sizes each cover their range evenly, and are paired at random."""
    sizes = Seeded(seed).shuffled([200 + round(300 * (k + 0.5) / count) for k in range(count)])
    return [(size, round(9 + 3 * (k + 0.5) / count, 2)) for k, size in enumerate(sizes)]


def score(checkout: Path, threads: int, path: Path, limit: float) -> Score:
    command = [*TAMIS, "solve", "--json", "--timeout", limit, "--threads", threads, path]
    ran = run(command, cwd=checkout, env=os.environ | {"PYTHONPATH": str(checkout)})
    record = json.loads(ran.output)
    if record["status"] == "error":
        raise SystemExit(f"{checkout}: {record['reason']}")
    return ("", 2 * limit) if record["status"] == "unknown" else (record["status"], sum(record["seconds"].values()))


def rows(entrants: list[tuple[Path, int]], seed: int, count: int, limit: float) -> Iterator[list[object]]:
    every = []
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "network.csp"
        for size, degree in shapes(seed, count):
            path.write_text(model_a(f"{seed} large {size} {degree}", size, degree))
            verdicts, seconds = zip(*(score(*entrant, path, limit) for entrant in entrants), strict=True)
            if len(verdict := set(verdicts) - {""}) > 1:
                raise SystemExit(f"the checkouts disagree on A({size}, {degree}) of seed {seed}")
            every.append((bool(verdict), seconds))
            yield [size, degree, "".join(verdict), *seconds]
    yield [
        "decided",
        "",
        "",
        *(sum(one < 2 * limit for one in own) for own in zip(*(row for _, row in every), strict=True)),
    ]
    for title, networks in (("all", every), ("those that one decided", [one for one in every if one[0]])):
        totals = [sum(own) for own in zip(*(seconds for _, seconds in networks), strict=True)]
        yield [f"PAR-2 of {title}", "", "", *totals]
        yield ["as a share of the other's", "", "", *(total / totals[0] for total in totals)]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("other", type=Path, help="a checkout with its C++ compiled in place")
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--count", type=int, default=12, help="networks")
    parser.add_argument("--limit", type=float, default=4, help="seconds for each")
    parser.add_argument("--threads", type=int, default=1, help="also run this checkout on so many")
    arguments = parser.parse_args()
    prepare(one_core=arguments.threads == 1)
    here, threads = Path(__file__).parents[2], sorted({1, arguments.threads})
    entrants = [(arguments.other.resolve(), 1), *((here, count) for count in threads)]
    header = ["intervals", "degree", "answer", "the other, s", *(f"this, --threads {count}, s" for count in threads)]
    table(header, rows(entrants, arguments.seed, arguments.count, arguments.limit))


if __name__ == "__main__":
    main()
