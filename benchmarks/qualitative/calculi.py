"""The closure engine: RCC8 and a user's calculus against GQR, and large hierarchies of regions.

Against GQR, times are those of whole commands, less that of the same command on a network of one link. The others are
the sums of a record's stages: reading, solving and checking.
"""

import argparse
import json
import os
import tempfile
from collections.abc import Callable, Iterator, Sequence
from itertools import product
from math import isqrt
from operator import attrgetter, itemgetter
from pathlib import Path
from typing import Any

from benchmarks.measure import TAMIS, prepare, run, table
from reductions.common.seeded import Seeded
from reductions.contract import Written
from reductions.qualitative import calculi, families

Command = tuple[object, ...]
RCC8 = ("--calculus", "rcc8")


def hierarchy(size: int) -> list[str]:
    """Areas with 16 parts each, on a grid of 4 by 4, in which neighbours touch."""
    lines = [f"{area} {(area - 1) // 16} ( TPP NTPP )" for area in range(1, size)]
    lines += [f"{area} {area + 1} ( EC )" for area in range(1, size - 1) if area % 4]
    return lines + [f"{area} {area + 4} ( EC )" for area in range(1, size - 4) if (area - 1) % 16 < 12]


def mosaic(size: int) -> list[str]:
    """A square grid of areas that touch across the borders of their districts, which gives a large treewidth."""
    side, first, lines = isqrt(size * 15 // 16), 0, []
    while side > 1:
        wider, above = -(-side // 4), first + side * side
        for row, column in product(range(side), repeat=2):
            area = first + row * side + column
            inner = 0 < row % 4 < 3 and 0 < column % 4 < 3 and max(row, column) < side - 1
            lines.append(f"{area} {above + row // 4 * wider + column // 4} ( {'NTPP' if inner else 'TPP'} )")
            lines += [f"{area} {area + step} ( EC )" for step, at in ((1, column), (side, row)) if at < side - 1]
        side, first = wider, above
    return lines


def network(lines: Sequence[str]) -> str:
    highest = max(int(node) for line in lines for node in line.split()[:2])
    return "\n".join([f"{highest} #network", *lines, ".\n"])


def write_spans(folder: Path) -> Path:
    """Allen's tables as a user's calculus, of which neither solver knows more."""
    allen = calculi.named("allen")
    names = allen.relations
    entries = (
        f"{names[a]} : {names[b]} :: ( {' '.join(names[c] for c in allen.composition[a, b].nonzero()[0])} )\n"
        for a, b in product(range(allen.size), repeat=2)
    )
    (folder / "spans.comp").write_text("".join(entries))
    (folder / "spans.conv").write_text("".join(f"{names[a]} :: {names[b]}\n" for a, b in enumerate(allen.converses)))
    (folder / "spans.spec").write_text(
        "comp_table_file spans.comp\nconverse_file spans.conv\nidentity =\ncalculus_size 13\n"
    )
    return folder / "spans.spec"


class Bench:
    def __init__(self, folder: Path, seed: int, gqr: Path | None, repeats: int) -> None:
        self.folder, self.seed, self.gqr, self.repeats = folder, seed, gqr, repeats

    def in_turns(self, commands: Sequence[Command], text: str, repeats: int) -> list[tuple[str, float]]:
        """For each command its output, and its seconds after start-up. They take turns, as a machine's speed drifts."""
        path, tiny = self.folder / "network.csp", self.folder / "tiny.csp"
        path.write_text(text)
        tiny.write_text(network([f"0 1 ( {'EC' if 'rcc8' in commands[0] else '<'} )"]))
        turns = [[run([*command, file]) for command in commands for file in (path, tiny)] for _ in range(repeats)]
        best = [min(runs, key=attrgetter("seconds")) for runs in zip(*turns, strict=True)]
        return [
            (whole.output, max(whole.seconds - start_up.seconds, 0.001))
            for whole, start_up in zip(best[::2], best[1::2], strict=True)
        ]

    def quickest(self, text: str, *flags: str) -> dict[str, Any]:
        """The record of an RCC8 network, with the sum of its stages as `total`."""
        path = self.folder / "network.csp"
        path.write_text(text)
        command = [*TAMIS, "solve", "--json", *RCC8, *flags, path]
        records = [json.loads(run(command).output) for _ in range(self.repeats)]
        return min(({**own, "total": sum(own["seconds"].values())} for own in records), key=itemgetter("total"))

    def drawn(
        self, model: Callable[..., Written], calculus: str, nodes: int, degrees: Sequence[float], count: int
    ) -> str:
        texts = (
            model(Seeded(f"{self.seed} {nodes} {degree} {number}"), calculus, nodes, degree, 0.5).text
            for degree, number in product(degrees, range(count))
        )
        return "".join(text.replace("\n", " #network\n", 1) for text in texts)

    def against_gqr(self, title: str, text: str, calculus: str, *flags: str) -> list[object]:
        commands: list[Command] = [(*TAMIS, "solve", "--json", "--calculus", calculus)]
        if self.gqr:
            data = [f"GQR_DATA_DIR={self.folder}"] if calculus.endswith(".spec") else []
            commands.append(("env", *data, self.gqr.resolve(), "c", "-C", Path(calculus).stem, *flags))
        (output, seconds), *others = self.in_turns(commands, text, self.repeats)
        ours = [json.loads(line)["status"] for line in output.splitlines()]
        row: list[object] = [title, ours.count("sat"), ours.count("unsat"), seconds]
        if not others:
            return row
        output, peer = others[0]
        if ours != [{"1": "sat", "0": "unsat"}[line[-1]] for line in output.splitlines() if line[-3:-1] == ": "]:
            raise SystemExit(f"tamis and GQR disagree on {title}")
        return [*row, peer, seconds / peer]

    def searches(self) -> Iterator[list[object]]:
        for nodes, count in ((100, 60), (200, 25), (400, 10)):
            text = self.drawn(families.model_a, "rcc8", nodes, (8, 9, 10, 11), count)
            yield self.against_gqr(f"RCC8, model A, {nodes} regions", text, "rcc8", "-c", "horn")
        for nodes, count in ((80, 6), (100, 3)):
            text = self.drawn(families.model_h, "rcc8", nodes, (13, 14, 15, 16), count)
            yield self.against_gqr(f"RCC8, model H, {nodes} regions", text, "rcc8", "-c", "horn")
        spans = str(write_spans(self.folder))
        yield self.against_gqr(".spec, one link among 50 nodes", "49 #network\n0 1 ( < )\n.\n" * 40, spans)
        text = self.drawn(families.model_a, "allen", 60, (6, 8, 9, 10), 10)
        yield self.against_gqr(".spec, model A, 60 nodes", text, spans)

    def cliffs(self) -> Iterator[list[object]]:
        planted = families.planted(Seeded(self.seed), "rcc8", 3100, 4, 0.3).text.splitlines()[1:-1]
        text = network([*planted, "3100 3101 ( NTPP )", "3101 0 ( NTPP )", "3100 0 ( DC )"])
        record = self.quickest(text)
        read, rest = record["seconds"]["read"], record["total"] - record["seconds"]["read"]
        yield ["3,100 regions with one bad triangle, after reading", rest, "reading", read, rest / read]
        text = network([*hierarchy(12_000), "11999 0 ( DC EC )"])
        plain, explained = self.quickest(text)["total"], self.quickest(text, "--explain")["total"]
        yield ["12,000 regions, --explain", explained, "the plain run", plain, explained / plain]
        commands: list[Command] = [(*TAMIS, "close", *RCC8)]
        commands += [(self.gqr.resolve(), "pc", "-C", "rcc8")] if self.gqr else []
        ours, *others = (seconds for _, seconds in self.in_turns(commands, network(hierarchy(2200)), 1))
        compared = ["GQR's path consistency, which prints nothing", others[0], ours / others[0]] if others else []
        yield ["2,200 regions, close", ours, *compared]

    def scale(self) -> Iterator[list[object]]:
        for shape in (hierarchy, mosaic):
            times = []
            for size in (10_000, 100_000):
                record = self.quickest(network(lines := shape(size)))
                if not record["checked"]:
                    raise SystemExit(f"the {shape.__name__} has no checked model")
                times.append(record["total"])
                yield [shape.__name__, size, len(lines), times[-1], record["peak_mb"], times[-1] / times[0]]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--gqr", type=Path, metavar="BINARY", help="GQR, which finds its calculi in $GQR_DATA_DIR")
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--repeats", type=int, default=7, help="the best of so many runs counts")
    arguments = parser.parse_args()
    if arguments.gqr and "GQR_DATA_DIR" not in os.environ:
        parser.error("--gqr needs GQR_DATA_DIR")
    prepare()
    with tempfile.TemporaryDirectory() as folder:
        bench = Bench(Path(folder), arguments.seed, arguments.gqr, arguments.repeats)
        table(["networks", "sat", "unsat", "tamis, s", *(["GQR, s", "ratio"] if bench.gqr else [])], bench.searches())
        table(["work", "seconds", "compared with", "seconds", "ratio"], bench.cliffs())
        table(["shape", "regions", "constraints", "seconds", "MB", "ratio"], bench.scale())


if __name__ == "__main__":
    main()
