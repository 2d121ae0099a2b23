"""`--explain` beside the plain run, on 30,000 constraints of which three, far apart, conflict."""

import argparse
import json
import random
import tempfile
from collections.abc import Iterator
from pathlib import Path

from benchmarks.measure import TAMIS, prepare, run, table


def inputs(size: int, choose: random.Random) -> Iterator[tuple[str, str, list[str]]]:
    """Each file's name, text and flags. The constraints form one connected whole, and hold of a hidden order."""
    nodes = size // 3
    pairs = [(one, one + step) for one in range(nodes - 3) for step in (1, 2, 3)]
    a, b, c = nodes // 2, nodes // 2 + 1, nodes // 2 + 2

    def mixed(template: str, *conflict: str) -> list[str]:
        lines = [template.format(*pair) for pair in pairs] + list(conflict)
        choose.shuffle(lines)
        return lines

    yield "intervals.csp", "\n".join([f"{nodes}", *mixed("{} {} ( < m o )", f"{a} {c} ( > d )"), "."]), []
    regions = "\n".join(
        [
            f"{nodes}",
            *mixed("{} {} ( DC EC PO NTPP )", f"{a} {b} ( NTPP )", f"{b} {c} ( NTPP )", f"{a} {c} ( DC )"),
            ".",
        ]
    )
    yield "regions.csp", regions, ["--calculus", "rcc8"]
    clauses = mixed("-1{} 1{} 0", f"1{a} 0", f"-1{c} 0")
    yield "clauses.cnf", "\n".join([f"p cnf 1{nodes} {len(clauses)}", *clauses]), []
    yield "subsets.sets", "?- " + " &\n".join(mixed("X{} subset X{}", f"a in X{a}", f"a notin X{c}")) + ".", []
    start = "(declare-datatype C ((r) (g) (b) (y) (w)))" + "".join(f"(declare-const x{n} C)" for n in range(nodes))
    assertions = mixed("(assert (distinct x{} x{}))", f"(assert (= x{a} r))", f"(assert (= x{c} r))")
    yield "colours.smt2", "\n".join([start, *assertions, "(check-sat)"]), []
    yield "trees.tree", "?- " + " &\n".join(mixed("X{} != X{}", f"X{a} = f(a)", f"X{c} = f(a)")) + ".", []


def row(path: Path, flags: list[str], limit: float) -> list[object]:
    plain = run([*TAMIS, "solve", path, "--json", *flags], limit)
    explained = run([*TAMIS, "solve", path, "--json", "--explain", *flags], limit)
    if plain.timed_out or explained.timed_out:
        return [path.name, plain.seconds, explained.seconds, "time-out", ""]
    core = json.loads(explained.output)["core"]
    return [path.name, plain.seconds, explained.seconds, explained.seconds / plain.seconds, len(core)]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--size", type=int, default=30_000)
    parser.add_argument("--limit", type=float, default=40)
    parser.add_argument("--only", default="", help="the files whose names have this in them")
    arguments = parser.parse_args()
    prepare()
    with tempfile.TemporaryDirectory() as folder:
        rows = []
        for name, text, flags in inputs(arguments.size, random.Random(arguments.seed)):
            Path(folder, name).write_text(text)
            rows += [(Path(folder, name), flags)] if arguments.only in name else []
        table(["input", "plain, s", "--explain, s", "ratio", "core"], (row(*one, arguments.limit) for one in rows))


if __name__ == "__main__":
    main()
