"""The lattice translations: their sizes as in the paper's Figure 5, how fast they are built, and solving times."""

import argparse
import time
from collections import Counter
from collections.abc import Iterator
from pathlib import Path

from matplotlib.figure import Figure
from pysat.solvers import Solver

import tamis
from benchmarks.measure import prepare, table
from benchmarks.qualitative.peers import model_a, parsed
from reductions.qualitative.encodings.lattice_encoding import encode, sizes

NODES = range(10, 101, 10)
PANELS = {
    "(a) variables": ["variables"],
    "(b) the smaller families": ["I", "II", "III", "IVa", "IVb", "V"],
    "(c) the larger families": ["IVc", "IVd", "IVc′", "IVd′"],
    "(d) all clauses": ["Sat_I", "Sat′_I", "Sat_I, chordal", "Sat′_I, chordal"],
}
ENCODINGS = ("endpoints", "support", "lattice", "lattice-reduced")
LIMIT = 5


def mean_sizes(nodes: int, seed: int, count: int) -> dict[str, int]:
    """The families are those of the complete graph."""
    sums: Counter[str] = Counter()
    for number in range(count):
        network, found = parsed(model_a(f"{seed} {nodes} {number}", nodes, 10)), Counter[str]()
        for name, reduced in (("Sat_I", False), ("Sat′_I", True)):
            whole, chordal = (sizes(network, graph, reduced=reduced) for graph in ("complete", "chordal"))
            found |= whole
            found[name] = whole.total() - whole["variables"]
            found[f"{name}, chordal"] = chordal.total() - chordal["variables"]
        found["I"] = sum(found[f"I{letter}"] for letter in "abcd")
        sums += found
    return {name: sums[name] // count for names in PANELS.values() for name in names}


def draw(means: list[dict[str, int]], path: Path) -> None:
    figure = Figure((9, 6.5), layout="constrained")
    for axes, (title, names) in zip(figure.subplots(2, 2).flat, PANELS.items(), strict=True):
        for name in names:
            axes.plot(NODES, [mean[name] for mean in means], marker=".", label=name)
        axes.set(title=title, xlabel="n", yscale="log" if len(names) > 1 else "linear")
        axes.grid(alpha=0.3)
        axes.legend(fontsize=8)
    figure.suptitle("Mean sizes on A(n, 10, 0.5)")
    path.parent.mkdir(parents=True, exist_ok=True)
    figure.savefig(path, dpi=90)


def building(seed: int) -> list[object]:
    network = parsed(model_a(f"{seed} building", 60, 10))
    started = time.process_time()
    clauses = encode(network, "chordal", reduced=True).ir.clauses
    built = time.process_time() - started
    million = next(clauses.chunks(1_000_000))
    with Solver(name="glucose4") as solver:
        started = time.process_time()
        for chunk in million.chunks():
            solver.append_formula(chunk.lists())
        loaded = (time.process_time() - started) * 1_000_000 / len(million)
    return [len(clauses), built, loaded, len(clauses) / built * loaded / 1_000_000]


def solving(seed: int) -> Iterator[list[object]]:
    for nodes in (12, 24):
        networks = [parsed(model_a(f"{seed} solving {nodes} {number}", nodes, 10)) for number in range(2)]
        for encoding in ENCODINGS:
            row: list[object] = [nodes, encoding]
            for backend in ("pysat", "z3", "cpsat"):
                results = [tamis.solve(n, encoding=encoding, backend=backend, timeout=LIMIT) for n in networks[:1]]
                if results[0].decided:
                    results += [tamis.solve(n, encoding=encoding, backend=backend, timeout=LIMIT) for n in networks[1:]]
                seconds = sum(sum(result.seconds.values()) for result in results) / len(results)
                row.append(seconds if all(result.decided for result in results) else f"over {LIMIT}")
            yield row


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--count", type=int, default=2, help="networks of each size (the paper has 50)")
    parser.add_argument("--figure", type=Path, default=Path("docs/figures/lattice-sizes.png"))
    arguments = parser.parse_args()
    prepare()
    header = ["clauses", "building, CPU s", "Glucose loads a million, CPU s", "millions built meanwhile"]
    table(header, [building(arguments.seed)])
    means = [mean_sizes(nodes, arguments.seed, arguments.count) for nodes in NODES]
    table(["n", *means[0]], ([nodes, *mean.values()] for nodes, mean in zip(NODES, means, strict=True)))
    draw(means, arguments.figure)
    table(["n", "encoding", "pysat, mean s", "z3, mean s", "cpsat, mean s"], solving(arguments.seed))


if __name__ == "__main__":
    main()
