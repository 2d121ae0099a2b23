"""The `endpoints` encoding: an integer for each coordinate of each node, and clauses over their order."""

from functools import partial
from itertools import combinations

from reductions.common.presolving import wanted
from reductions.contract import Answer, Encoded, Task
from reductions.errors import Refusal
from reductions.ir import Builder
from reductions.qualitative.calculi.geometry import Coordinates, Geometric
from reductions.qualitative.encodings.graph import MAX_ENUMERATED
from reductions.qualitative.model import Network, without_free_nodes
from reductions.qualitative.presolve import heuristics, ord_horn

MAX_FOR_PYSAT = (12, 80)
"""Up to this many coordinates, on one axis and on several, PySAT is quicker than Z3. The backend `order` beats both."""


def objection(network: Network) -> str | None:
    return None if isinstance(network.calculus, Geometric) else f"{network.calculus.name} has no coordinates"


def decide(network: Network, task: Task, presolve: bool | None) -> Answer[Coordinates]:
    def refutes(part: Network) -> bool:
        with task.timed("encode"):
            ir = encode(part).ir
        with task.timed("solve"):
            return task.open(ir).solve() is None

    network = without_free_nodes(network) if task.want == "verdict" else network
    if wanted(presolve, task) and (answer := ord_horn.presolve(network, task, refutes)):
        return answer
    with task.timed("encode"):
        encoded = encode(network, scenarios=task.want in ("count", "all"))
    return task.run(encoded)


def encode(network: Network, *, scenarios: bool = False, **options: bool) -> Encoded[Coordinates]:
    """The IR holds the whole network, whatever the options say. With `scenarios`, its solutions can be counted."""
    calculus = network.calculus
    assert isinstance(calculus, Geometric)
    ir = Builder()
    count = len(network.nodes) * calculus.width
    nodes: list[list[int]] = ir.integers(count, 0, count).reshape(-1, calculus.width).tolist()
    if calculus.ends == 2:
        starts_precede_ends(ir, nodes, strictly=calculus.proper)
    for place, (one, other, label, _, _) in enumerate(network.constraints):
        with ir.labelled(place):
            label_holds(ir, calculus, nodes[one], nodes[other], label)
    comparisons = every_comparison(ir, calculus, nodes) if scenarios else None
    prefer = "pysat" if scenarios or count <= MAX_FOR_PYSAT[calculus.axes > 1] else None
    guess = partial(heuristics.guess, network) if heuristics.serve(calculus) else None
    return Encoded(ir.build(guess), lambda assignment: calculus.ranked(assignment.integers), comparisons, prefer)


def starts_precede_ends(ir: Builder, nodes: list[list[int]], *, strictly: bool) -> None:
    for node in nodes:
        for start, end in zip(node[::2], node[1::2], strict=True):
            ir.clause([ir.difference(start, end, -strictly)])


def label_holds(ir: Builder, calculus: Geometric, one: list[int], other: list[int], label: int) -> None:
    if one is other and calculus.proper:
        if not label >> calculus.identity & 1:
            ir.clause([])
        return
    for clause in calculus.primes.clauses(label):
        ir.clause((1 if sign else -1) * ir.difference(one[a], other[b], -strict) for (a, b, strict), sign in clause)


def every_comparison(ir: Builder, calculus: Geometric, nodes: list[list[int]]) -> list[int]:
    """Booleans that tell all scenarios apart."""
    if len(nodes) > MAX_ENUMERATED:
        raise Refusal(f"scenarios are enumerated for at most {MAX_ENUMERATED:,} nodes")
    return [
        abs(ir.difference(one[mine], other[theirs], bound))
        for one, other in combinations(nodes, 2)
        for mine, theirs in calculus.compared
        for bound in (0, -1)
    ] + ([] if calculus.proper else [abs(ir.less(*node)) for node in nodes])
