"""Small formulas and CSPs, and what brute force says about them."""

from itertools import combinations, product

from hypothesis import strategies as st

import tamis


@st.composite
def formulas(draw, variables=6, longest=5, most=10):
    """A number of variables, and clauses that may repeat a literal, be tautologies or, rarely, be empty."""
    count = draw(st.integers(1, variables))
    literals = st.sampled_from([sign * x for x in range(1, count + 1) for sign in (1, -1)])
    clauses = draw(st.lists(st.lists(literals, min_size=1, max_size=longest), max_size=most))
    return count, clauses + [[]] * (draw(st.integers(0, 25)) == 7)


def models_of(variables, clauses):
    every = product(*((-x, x) for x in range(1, variables + 1)))
    return [list(model) for model in every if all(set(clause) & set(model) for clause in clauses)]


def random_network(random, variables, largest, density, tightness):
    """Domains of numbered values, and the pairs that conflict."""
    sizes = [random.randint(2, largest) for _ in range(variables)]
    domains = [list(range(sum(sizes[:x]) + 1, sum(sizes[: x + 1]) + 1)) for x in range(variables)]
    linked = [pair for pair in combinations(domains, 2) if random.random() < density]
    return domains, [pair for one, other in linked for pair in product(one, other) if random.random() < tightness]


def strongly_consistent(domains, nogoods, k):
    """Definition 11, enforced: forbid each tuple of under k values that some other variable cannot extend."""
    nogoods = set(map(frozenset, nogoods))

    def consistent(values):
        return not any(
            frozenset(part) in nogoods for size in range(len(values) + 1) for part in combinations(values, size)
        )

    while True:
        found = {
            frozenset(values)
            for size in range(k)
            for scope in combinations(domains, size)
            for values in product(*scope)
            if consistent(values)
            and any(not any(consistent((*values, x)) for x in other) for other in domains if other not in scope)
        }
        if not found:
            return nogoods, consistent
        nogoods |= found


def propagated(clauses, assumed):
    """The literals that unit propagation gives, or None for a conflict."""
    true = set(assumed)
    while not any(-literal in true for literal in true):
        open_ = [[x for x in clause if -x not in true] for clause in clauses if true.isdisjoint(clause)]
        if [] in open_:
            return None
        units = {clause[0] for clause in open_ if len(clause) == 1}
        if not units:
            return true
        true |= units
    return None


def instance(variables, constraints=""):
    text = f"<variables>{variables}</variables>\n<constraints>\n{constraints}</constraints>"
    return tamis.parse(f'<instance format="XCSP3" type="CSP">\n{text}</instance>', "xcsp3")


def extension(scope, tuples, tag="supports"):
    return f"<extension><list>{scope}</list><{tag}>{tuples}</{tag}></extension>\n"
