"""What `--certify` costs on hard Allen networks that are unsatisfiable."""

import argparse
import tempfile
from collections.abc import Iterator
from itertools import product
from pathlib import Path

import tamis
from benchmarks.measure import prepare, table
from benchmarks.qualitative.peers import model_a

DEGREES = (10, 10.5, 11)


def solved(path: Path, *, certify: bool) -> tuple[tamis.Result, float]:
    """The record's own seconds leave out start-up, which would flatter the ratio."""
    (result,) = tamis.solve_file(path, certify=certify, timeout=20)
    return result, sum(result.seconds.values())


def rows(path: Path, seed: int, size: int, count: int) -> Iterator[list[object]]:
    times = []
    path.write_text(model_a("warm-up", 30, 20))
    solved(path, certify=True)
    for degree, number in product(DEGREES, range(count)):
        path.write_text(model_a(f"{seed} certified {degree} {number}", size, degree))
        result, plain = solved(path, certify=False)
        if result.status == "unsat":
            result, certifying = solved(path, certify=True)
            times.append((bool(result.certified), plain, certifying))
            yield [degree, "yes" if result.certified else "no", plain, certifying, certifying / plain]
    if times:
        certified, plain, certifying = map(sum, zip(*times, strict=True))
        yield ["all", f"{certified} of {len(times)}", plain, certifying, certifying / plain]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--intervals", type=int, default=130)
    parser.add_argument("--count", type=int, default=8, help="networks for each degree, of which the unsat are shown")
    arguments = parser.parse_args()
    prepare()
    with tempfile.TemporaryDirectory() as folder:
        measured = rows(Path(folder) / "network.csp", arguments.seed, arguments.intervals, arguments.count)
        table(["degree", "certified", "plain, s", "--certify, s", "ratio"], measured)


if __name__ == "__main__":
    main()
