"""The default way of deciding Allen networks: against a plain Z3 model, at start-up, and at scale."""

import argparse
import json
import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path

from benchmarks.measure import TAMIS, best_of, prepare, run, table, timed
from benchmarks.qualitative.peers import model_a, parsed, plain_z3
from reductions.common.seeded import Seeded
from reductions.qualitative import families

# The presolve leaves this one open, so its time includes loading a backend.
TINY = "2\n0 1 ( m mi )\n1 2 ( m mi )\n0 2 ( m mi )\n.\n"


def against_plain_z3(folder: Path, seed: int) -> None:
    texts = [model_a(f"{seed} {number}", 100, 10.5) for number in range(20)]
    (folder / "random.csp").write_text("".join(texts))
    ours = run([*TAMIS, "solve", "--json", folder / "random.csp"])
    networks = list(map(parsed, texts))
    verdicts, seconds = timed(lambda: list(map(plain_z3, networks)))
    if verdicts != [json.loads(line)["status"] for line in ours.output.splitlines()]:
        raise SystemExit("tamis and the plain model disagree")
    header = ["networks", "sat", "tamis, s", "plain Z3 model, s", "times as fast"]
    table(header, [["20 of A(100, 10.5, 0.5)", verdicts.count("sat"), ours.seconds, seconds, seconds / ours.seconds]])


def start_up(folder: Path, timebank: Path) -> Iterator[list[object]]:
    (folder / "tiny.csp").write_text(TINY)
    floor = best_of(7, [sys.executable, "-c", "import numpy, z3"]).seconds
    yield ['python -c "import numpy, z3"', floor, 1]
    for name, path in (("one tiny network", folder / "tiny.csp"), ("timebank.csp", timebank)):
        if path.exists():
            seconds = best_of(7, [*TAMIS, "solve", path]).seconds
            yield [name, seconds, seconds / floor]


def scale(folder: Path, seed: int) -> Iterator[list[object]]:
    times = []
    for nodes in (10_000, 100_000):
        (folder / "large.csp").write_text(families.planted(Seeded(seed), "allen", nodes, 6, 0).text)
        ran = best_of(2, [*TAMIS, "solve", "--json", folder / "large.csp"])
        times.append(ran.seconds)
        yield [nodes, 3 * nodes, json.loads(ran.output)["status"], ran.seconds, ran.megabytes, ran.seconds / times[0]]


def local_search(folder: Path, seed: int, limit: float = 10) -> Iterator[list[object]]:
    for nodes in (1000, 3000, 10_000):
        (folder / "loose.csp").write_text(model_a(f"{seed} loose {nodes}", nodes, 9))
        command = [*TAMIS, "solve", "--json", "--timeout", limit, folder / "loose.csp"]
        records = [json.loads(run([*command, flag]).output) for flag in ("--presolve", "--no-presolve")]
        seconds = (f"over {limit}" if own["status"] == "unknown" else sum(own["seconds"].values()) for own in records)
        yield [f"A({nodes}, 9, 0.5)", records[0]["status"], *seconds]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--timebank", type=Path, default=Path("../shared/public/allen/timebank.csp"))
    arguments = parser.parse_args()
    prepare()
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        table(["command", "seconds", "ratio"], start_up(folder, arguments.timebank))
        header = ["intervals", "constraints", "status", "seconds", "MB", "ratio"]
        table(header, scale(folder, arguments.seed))
        table(["network", "status", "seconds", "--no-presolve, s"], local_search(folder, arguments.seed))
        against_plain_z3(folder, arguments.seed)


if __name__ == "__main__":
    main()
