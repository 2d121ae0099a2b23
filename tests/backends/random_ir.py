"""Small random IRs, each with its solutions found by brute force from the description, not from the IR."""

from dataclasses import dataclass
from itertools import product

from hypothesis import strategies as st

from reductions.ir import IR, Builder, Rows


@dataclass
class Case:
    ir: IR
    booleans: list
    solutions: set
    """Pairs of tuples: the values of `booleans`, and those of the integers."""

    def seen(self, assignment):
        return tuple(assignment.holds(boolean) for boolean in self.booleans), tuple(assignment.integers.tolist())


def holds(literal, truth):
    return truth[abs(literal)] == (literal > 0)


@st.composite
def cases(draw, weights=(-1000, -7, -3, -2, -1, 0, 1, 1, 1, 2, 3, 5, 1001)):
    ir = Builder()
    free = ir.booleans(draw(st.integers(0, 4))).tolist()
    domains = [ir.domain(size).tolist() for size in draw(st.lists(st.sampled_from([1, 2, 2, 3, 3, 0]), max_size=2))]
    ordered = draw(st.booleans())
    if ordered:
        count, lowest = draw(st.integers(2, 4)), draw(st.integers(-3, 3))
        ranges = [(lowest, lowest + draw(st.sampled_from([count - 1, count - 1, 1])))] * count
    else:
        spans = draw(st.lists(st.sampled_from([0, 1, 3, 35]), max_size=3).filter(lambda spans: spans.count(35) < 2))
        ranges = [(lowest := draw(st.integers(-5, 3)), lowest + span) for span in spans]
    integers = [ir.integer(*bounds) for bounds in ranges]

    atoms = {}
    for _ in range(draw(st.integers(0, 6)) if len(integers) > 1 else 0):
        x, y = draw(st.permutations(integers))[:2]
        bound = draw(st.integers(-1, 0) if ordered else st.integers(-4, 4))
        atoms[ir.difference(x, y, bound)] = x, y, bound
    booleans = free + [value for domain in domains for value in domain] + sorted({abs(atom) for atom in atoms})
    literals = st.sampled_from(booleans + [-boolean for boolean in booleans]) if booleans else st.nothing()

    clauses = draw(st.lists(st.lists(literals, min_size=1, max_size=3), max_size=5)) if booleans else []
    clauses += [[]] * (draw(st.integers(0, 30)) == 7)
    for clause in clauses:
        ir.clause(clause)
    forbidden = []
    if domains and all(domains):
        forbidden = draw(st.lists(st.tuples(*map(st.sampled_from, domains)), max_size=3))
        ir.forbid(Rows.of(forbidden))
    linears = []
    for _ in range(draw(st.integers(0, 2))):
        weight, bound = st.sampled_from(weights), st.none() | st.integers(-6, 9)
        summed = integers if not ordered or draw(st.integers(0, 5)) == 3 else []
        linear = {
            "literals": draw(st.lists(st.tuples(weight, literals), max_size=5)) if booleans else [],
            "integers": draw(st.lists(st.tuples(weight, st.sampled_from(summed)), max_size=3)) if summed else [],
            "at_least": draw(bound),
            "at_most": draw(bound),
            "when": draw(st.just(0) | literals),
        }
        ir.linear(**linear)
        linears.append(linear)

    def obeyed(linear, truth, values):
        total = sum(weight * holds(literal, truth) for weight, literal in linear["literals"])
        total += sum(weight * values[x] for weight, x in linear["integers"])
        low, high = linear["at_least"], linear["at_most"]
        inside = (low is None or low <= total) and (high is None or total <= high)
        return inside or (linear["when"] and not holds(linear["when"], truth))

    solutions = set()
    every_value = product(*(range(low, high + 1) for low, high in ranges))
    for bits, chosen, values in product(product((False, True), repeat=len(free)), product(*domains), every_value):
        truth = dict(zip(free, bits, strict=True)) | {value: value in chosen for domain in domains for value in domain}
        for atom, (x, y, bound) in atoms.items():
            truth[abs(atom)] = (values[x] - values[y] <= bound) == (atom > 0)
        if (
            all(any(holds(literal, truth) for literal in clause) for clause in clauses)
            and chosen not in forbidden
            and all(obeyed(linear, truth, values) for linear in linears)
        ):
            solutions.add((tuple(truth[boolean] for boolean in booleans), values))
    return Case(ir.build(), booleans, solutions)
