"""Random networks, and their scenarios by plain backtracking over the composition table."""

from itertools import combinations, permutations

from hypothesis import strategies as st

from reductions import registry
from reductions.common.seeded import Seeded
from reductions.qualitative import calculi
from reductions.qualitative.model import Constraint, Network, numbered
from reductions.source import Source


@st.composite
def networks(draw, calculus, most_nodes=5, most_relations=4, joined=False):
    """With `joined`, every pair is constrained, which keeps the scenarios few."""
    calculus = calculi.named(calculus)
    size = draw(st.integers(min(3, most_nodes), most_nodes))
    relations = st.sets(st.integers(0, calculus.size - 1), min_size=1, max_size=most_relations)
    pairs = [pair for pair in combinations(range(size), 2) if joined or draw(st.integers(0, 3))]
    constraints = [
        Constraint(*draw(st.permutations(pair)), sum(1 << relation for relation in draw(relations))) for pair in pairs
    ]
    return Network(calculus, numbered(size), constraints)


def generated(family, seed, *parameters):
    written = registry.FAMILIES[family].make(Seeded(seed), *parameters)
    return next(registry.read(Source("a.csp", written.text.encode()), None, written.options))


def scenarios(network):
    """Each as a dictionary from ordered pairs to base relations."""
    calculus, nodes = network.calculus, range(len(network.nodes))
    allowed = {pair: set(range(calculus.size)) for pair in permutations(nodes, 2)}
    for one, other, label, *_ in network.constraints:
        allowed[one, other] &= {relation for relation in range(calculus.size) if label >> relation & 1}
        allowed[other, one] &= {calculus.converses[relation] for relation in allowed[one, other]}

    def extended(chosen, pairs):
        if not pairs:
            yield chosen
            return
        (x, y), *rest = pairs
        for relation in allowed[x, y]:
            now = chosen | {(x, y): relation, (y, x): calculus.converses[relation]}
            thirds = [z for z in nodes if (x, z) in now and (y, z) in now]
            triples = (triple for z in thirds for triple in permutations((x, y, z)))
            if all(calculus.composition[now[a, b], now[b, c], now[a, c]] for a, b, c in triples):
                yield from extended(now, rest)

    return extended({}, sorted(combinations(nodes, 2), key=lambda pair: len(allowed[pair])))


def verdict(network):
    return "unsat" if next(scenarios(network), None) is None else "sat"
