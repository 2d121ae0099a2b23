"""Hall's condition on the IR: what it refutes, and what it costs where it refutes nothing."""

import argparse
import random
import time
from collections.abc import Iterable, Iterator, Sequence
from itertools import combinations

import tamis
from backends.runtime import pipeline
from backends.runtime.settings import Settings
from benchmarks.measure import prepare, table
from reductions.cnf.formula import cnf, disguise
from reductions.common.seeded import Seeded
from reductions.contract import Instance

Clauses = list[Sequence[int]]


def seats(pigeons: int, holes: int) -> Clauses:
    return [range(1 + pigeon * holes, 1 + (pigeon + 1) * holes) for pigeon in range(pigeons)]


def colouring(nodes: int, colours: int, edges: Iterable[tuple[int, int]]) -> Clauses:
    rows = seats(nodes, colours)
    return rows + [(-one, -other) for x, y in edges for one, other in zip(rows[x], rows[y], strict=True)]


def sequential(holes: int) -> Clauses:
    """The pigeonhole formula with a sequential counter for each hole."""
    rows, top = seats(holes + 1, holes), holes * (holes + 1)
    steps = [((-(x + top), x + holes + top), (-(x + top), -(x + holes))) for row in rows[:-1] for x in row]
    return rows + [(-x, x + top) for row in rows for x in row] + [clause for step in steps for clause in step]


def crowded(holes: int, choose: random.Random) -> Iterator[tuple[str, Instance]]:
    clique, seeded = list(combinations(range(holes + 1), 2)), Seeded(choose.getrandbits(32))
    graph = [(x, y) for x, y in combinations(range(4 * holes), 2) if y <= holes or choose.random() < 0.1]
    yield "pigeonhole CNF, shuffled", disguise(cnf(colouring(holes + 1, holes, clique)), seeded)
    yield "with sequential counters", disguise(cnf(sequential(holes)), seeded)
    yield "a clique in a graph", disguise(cnf(colouring(4 * holes, holes, graph)), seeded)
    variables = f'<variables><array id="x" size="[{holes + 1}]">1..{holes}</array></variables>'
    csp = f'<instance format="XCSP3">{variables}<constraints><allDifferent>x[]</allDifferent></constraints></instance>'
    yield "allDifferent", tamis.parse(csp, "xcsp3")
    xs, ys = ", ".join(f"X{x}" for x in range(holes + 1)), ", ".join(f"Y{y}" for y in range(holes))
    apart = " & ".join(f"X{x} != X{y}" for x, y in clique)
    yield "two equal sets", tamis.parse(f"?- {apart} & {{{xs}}} = {{{ys}}}.", "sets")


def easy(choose: random.Random) -> Iterator[tuple[str, Instance]]:
    def signed(variables: range, count: int) -> list[int]:
        return [choose.choice((x, -x)) for x in choose.sample(variables, count)]

    yield "random 3-SAT", cnf(signed(range(1, 100_000), 3) for _ in range(250_000))
    gates = [(gate, *signed(range(max(1, gate - 300), gate), 2)) for gate in range(50, 80_000)]
    yield "a circuit", cnf(clause for g, a, b in gates for clause in ((-g, a), (-g, b), (g, -a, -b)))
    edges = [edge for edge in combinations(range(500), 2) if choose.random() < 0.1]
    yield "a graph to colour", cnf(colouring(500, 20, edges))
    yield "as many holes as pigeons", cnf(colouring(80, 80, combinations(range(80), 2)))


def gain(name: str, holes: int, instance: Instance, limit: float) -> list[object]:
    results = [tamis.solve(instance, timeout=limit, presolve=presolve) for presolve in (True, False)]
    return [name, holes, *(sum(one.seconds.values()) if one.decided else f"over {limit:g}" for one in results)]


def cost(name: str, instance: Instance) -> list[object]:
    def seconds(presolve: bool) -> float:
        started = time.process_time()
        assert pipeline.solve(instance, Settings(options={"presolve": presolve})).status == "sat"
        return time.process_time() - started

    looking, plain = map(min, zip(*((seconds(True), seconds(False)) for _ in range(3)), strict=True))
    return [name, looking, plain, looking / plain]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--holes", type=int, nargs="*", default=[8, 12, 24, 48])
    parser.add_argument("--limit", type=float, default=2)
    arguments = parser.parse_args()
    prepare()
    choose = random.Random(arguments.seed)
    rows = (
        gain(name, holes, one, arguments.limit) for holes in arguments.holes for name, one in crowded(holes, choose)
    )
    table(["unsatisfiable", "holes", "with counting, s", "--no-presolve, s"], rows)
    table(
        ["satisfiable", "with counting, CPU s", "--no-presolve, CPU s", "ratio"], (cost(*one) for one in easy(choose))
    )


if __name__ == "__main__":
    main()
