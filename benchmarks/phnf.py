"""Roussel's Figures 1 and 2, the cost of the conversion, and the DIMACS reader beside PySAT's."""

import argparse
import gc
import sys
import tempfile
import time
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any

from pysat.formula import CNF
from pysat.solvers import Glucose4

import tamis
from benchmarks.measure import TAMIS, prepare, run, table
from reductions.cnf import families
from reductions.cnf.encodings import phnf
from reductions.cnf.encodings.cover import Cover
from reductions.cnf.encodings.normal_form import as_formula
from reductions.cnf.encodings.phnf import Waiting
from reductions.cnf.formula import Cnf
from reductions.common.seeded import Seeded

FIGURE = Path(__file__).parent.parent / "docs" / "figures" / "phnf-models.svg"
PAPER = {
    (20, "minimal"): (674, 403_560),
    (20, "exclusive"): (486, 823_668),
    (60, "minimal"): (436, 2_296_751),
    (60, "exclusive"): (326, 6_053_936),
}
LARGEST = {"max_domain": 60, "models": "exclusive"}


def random_text(variables: int, seed: int) -> str:
    return families.random_ksat(Seeded(seed), variables=variables, k=3, clauses=None, ratio=4.25).text


def random_formula(variables: int, seed: int) -> Cnf:
    return tamis.parse(random_text(variables, seed), "dimacs")


def least_cpu(function: Callable[[], Any], repeats: int = 3) -> float:
    """Freeing the result is not counted."""
    seconds = []
    for _ in range(repeats):
        started = time.process_time()
        result = function()
        seconds.append(time.process_time() - started)
        del result
    return min(seconds)


def growth(formula: Cnf, *, exclusive: bool, score: bool) -> list[int]:
    """The number of models of the first clauses, when all go into one packet."""
    cover, clauses = Cover(exclusive=exclusive), list(formula.clauses)
    steps = Waiting(clauses).fill(cover, sys.maxsize) if score else map(cover.multiply, clauses)
    counts = [len(cover.models) for _ in steps]
    return counts + [0] * (len(clauses) - len(counts))


def figure_1(seed: int, path: Path) -> None:
    import matplotlib
    from matplotlib.figure import Figure

    formula, figure, peaks = random_formula(20, seed), Figure(figsize=(7, 4), layout="constrained"), []
    axes = figure.subplots()
    for score, style in ((False, "--"), (True, "-")):
        for models, colour in (("minimal", "tab:blue"), ("exclusive", "tab:orange")):
            counts = growth(formula, exclusive=models == "exclusive", score=score)
            order = "by score" if score else "in file order"
            axes.plot(range(1, len(counts) + 1), counts, style, color=colour, label=f"{models}, {order}")
            peaks.append((models, order, max(counts)))
    axes.set(xlabel="clauses", ylabel="models", title="Random 3-SAT, 20 variables and 85 clauses")
    axes.legend()
    path.parent.mkdir(parents=True, exist_ok=True)
    with matplotlib.rc_context({"svg.fonttype": "none", "svg.hashsalt": "tamis"}):
        figure.savefig(path, metadata={"Date": None})
    print("Figure 1: the models of the first clauses of one formula\n")
    table(["models", "clauses taken", "most models at once"], peaks)


def figure_2(seed: int) -> Iterator[list[object]]:
    formula = random_formula(600, seed)
    for (size, models), (variables, conflicts) in PAPER.items():
        facts = phnf.encode(formula, max_domain=size, models=models).facts
        ours = facts["csp_variables"]
        yield [size, models, ours, variables, ours / variables, facts["conflicts"], conflicts]


def glucose_load(formula: Cnf) -> float:
    """Only the solver's own calls are timed, not the making of the lists that they take."""
    seconds = 0.0
    with Glucose4() as solver:
        gc.disable()
        for chunk in as_formula(phnf.encode(formula, **LARGEST).ir).clauses.chunks():
            clauses = chunk.lists()
            seconds += least_cpu(lambda clauses=clauses: solver.append_formula(clauses), 1)
        gc.enable()
    return seconds


def exports(seed: int, folder: Path) -> list[list[object]]:
    (folder / "random.cnf").write_text(random_text(600, seed))
    flags = ["--encoding", "phnf", "--max-domain", 60, "--models", "exclusive", "-o", folder / "out"]
    runs = {to: run([*TAMIS, "export", folder / "random.cnf", "--to", to, *flags]) for to in ("dimacs", "xcsp3")}
    return [[f"`tamis export --to {to}`, wall time", one.seconds, one.megabytes] for to, one in runs.items()]


def conversion(seed: int, commands: list[list[Any]]) -> Iterator[list[object]]:
    formula = random_formula(600, seed)
    load, ours = glucose_load(formula), least_cpu(lambda: phnf.encode(formula, **LARGEST))
    yield ["Glucose loads the clauses", load, 1.0, ""]
    yield ["conversion", ours, ours / load, ""]
    yield from ([name, seconds, seconds / load, megabytes] for name, seconds, megabytes in commands)


def scaling(seed: int) -> Iterator[list[object]]:
    rates = []
    for variables in (600, 6000):
        formula = random_formula(variables, seed)
        conflicts = phnf.encode(formula, **LARGEST).facts["conflicts"]
        seconds = least_cpu(lambda formula=formula: phnf.encode(formula, **LARGEST), 2)
        rates.append(seconds / conflicts)
        yield [variables, conflicts, seconds, rates[-1] / rates[0]]


def readers(seed: int, folder: Path) -> Iterator[list[object]]:
    path = folder / "million.cnf"
    path.write_text(families.random_ksat(Seeded(seed), variables=235_000, k=3, clauses=10**6, ratio=None).text)
    theirs, ours = least_cpu(lambda: CNF(from_file=str(path)), 5), least_cpu(lambda: tamis.read(path), 5)
    yield ["PySAT", theirs, 1.0]
    yield ["tamis", ours, theirs / ours]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--figure", type=Path, default=FIGURE, help="where to draw Figure 1")
    arguments = parser.parse_args()
    prepare()
    seed = arguments.seed
    with tempfile.TemporaryDirectory() as folder:
        commands = exports(seed, Path(folder))  # First, since a child's peak memory starts from its parent's.
        figure_1(seed, arguments.figure)
        print("Figure 2: random 3-SAT with 600 variables and 2,550 clauses\n")
        table(["M", "models", "CSP variables", "paper", "ratio", "conflicts", "paper"], figure_2(seed))
        print("The largest of those\n")
        table(["step", "seconds", "ratio to Glucose", "peak MB"], conversion(seed, commands))
        print("A formula ten times as large\n")
        table(["variables", "conflicts", "seconds", "relative time for each conflict"], scaling(seed))
        print("Reading a million clauses\n")
        table(["reader", "seconds", "speed-up"], readers(seed, Path(folder)))


if __name__ == "__main__":
    main()
