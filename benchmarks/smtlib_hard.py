"""tamis beside Z3 and cvc5 on hard quantifier-free SMT-LIB files: how many each decides within a limit."""

import argparse
import json
import random
import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path

from benchmarks.measure import TAMIS, prepare, run, table
from benchmarks.smtlib import PEERS
from reductions.source import Source


def sample(folder: Path, count: int, choose: random.Random) -> list[Path]:
    """One file from each of `count` equal ranges of size, so that every depth of a model-checking suite is met."""
    files = sorted(folder.glob("*.smt2*"), key=lambda path: (path.stat().st_size, path.name))
    count = min(count, len(files))
    return [
        choose.choice(files[part * len(files) // count : (part + 1) * len(files) // count]) for part in range(count)
    ]


def verdicts(path: Path, limit: float, peers: list[str]) -> Iterator[tuple[str, str, float]]:
    """Each solver, its answer, and the seconds of its whole command. The file's own claim comes first."""
    with tempfile.NamedTemporaryFile(suffix=".smt2") as plain:
        plain.write(content := Source(str(path)).content())
        plain.flush()
        claims = [word for word in ("sat", "unsat") if f":status {word}".encode() in content]
        yield "file", claims[0] if claims else "unknown", 0.0
        ours = run([*TAMIS, "solve", "--json", plain.name], limit)
        yield "tamis", "unknown" if ours.timed_out else json.loads(ours.output)["status"], ours.seconds
        for name in peers:
            theirs = run([sys.executable, "-c", PEERS[name], plain.name], limit)
            yield name, "unknown" if theirs.timed_out else theirs.output.strip(), theirs.seconds


def compare(folder: Path, files: list[Path], limit: float, peers: list[str]) -> None:
    decided: dict[str, dict[Path, str]] = {name: {} for name in ("file", "tamis", *peers)}
    seconds = dict.fromkeys(decided, 0.0)
    for path in files:
        for name, verdict, taken in verdicts(path, limit, peers):
            seconds[name] += taken
            if verdict in ("sat", "unsat"):
                decided[name][path] = verdict

    def row(name: str) -> list[object]:
        own = decided[name]
        against = sum(any(other.get(path, said) != said for other in decided.values()) for path, said in own.items())
        return [name, len(own), sum(said == "sat" for said in own.values()), against, seconds[name]]

    title = f"{len(files)} files of {folder.name}, {limit:g} s each"
    table([title, "decided", "sat", "against a peer or the file", "seconds in all"], map(row, ("tamis", *peers)))


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path, help="files with one check each, such as blocksworld or VLSAT-3")
    parser.add_argument("--seed", type=int, default=2026)
    parser.add_argument("--count", type=int, default=12, help="how many files")
    parser.add_argument("--limit", type=float, default=4, help="seconds for each file and solver")
    parser.add_argument("--peers", nargs="*", choices=list(PEERS), default=list(PEERS))
    arguments = parser.parse_args()
    prepare()
    files = sample(arguments.folder, arguments.count, random.Random(arguments.seed))
    compare(arguments.folder, files, arguments.limit, arguments.peers)
