"""XCSP3, for constraint solvers.

Finite-domain variables are named x0, x1…, Booleans b1, b2… and integers n0, n1…. Forbidden tuples and clauses are
tables of conflicts, one for each set of variables, and all else is sums.
"""

from collections import defaultdict
from collections.abc import Iterator
from itertools import pairwise

import numpy as np

from backends.formats.text import sides
from backends.passes.chains import TO_CLAUSES
from backends.passes.differences import differences_to_linear
from backends.passes.enforcers import enforcers_to_slack
from backends.passes.lowered import Lowered, lower
from backends.passes.tidy import without_degenerate_clauses
from reductions.cnf.encodings.normal_form import network, owners
from reductions.ir import IR, Builder, Ints, Rows

MAX_MAGNITUDE = 2**30
MAX_INTEGER_VALUES = 5_000_000
"""Constraint solvers add in 32 bits and keep a place for each value. Past these bounds they are given clauses."""
_STEP = 1 << 16
_RELATIONS = {">=": "ge", "<=": "le", "=": "eq"}


def prepare(ir: IR) -> Lowered:
    if _plainly_refuted(ir):
        return Lowered(network(np.array([2, 2]), Rows.of([[1, 3], [1, 4], [2, 3], [2, 4]])))
    if _fits(ir):
        lowered = lower(ir, differences_to_linear, enforcers_to_slack, _tidied)
        if _fits(lowered.ir):
            return lowered
    return lower(ir, *TO_CLAUSES, _tidied)


def write(ir: IR) -> Iterator[str]:
    variables = Variables(ir)
    yield '<instance format="XCSP3" type="CSP">\n  <variables>\n'
    for name, low, high in zip(variables.names, variables.lowest, variables.highest, strict=True):
        yield f'    <var id="{name}"> {f"{low}..{high}" if low < high else low} </var>\n'
    yield "  </variables>\n  <constraints>\n"
    yield from _constraints(ir, variables)
    yield "  </constraints>\n</instance>\n"


class Variables:
    """Those of the file: the finite-domain variables, then the Booleans that have a name, then the integers.

    A Boolean that is a value of a domain has a name only if a clause or a sum needs one.
    """

    def __init__(self, ir: IR) -> None:
        domains = ir.domains
        self.owner = owners(domains, ir.booleans)
        named = self.owner < 0
        named[np.abs(ir.clauses.values)] = named[ir.linears.booleans.values] = True
        self.booleans = np.flatnonzero(named[1:]) + 1
        self.names = [f"x{v}" for v in range(len(domains))] + [f"b{b}" for b in self.booleans.tolist()]
        self.lowest: list[int] = [0] * len(self.names) + ir.lower.tolist()
        self.highest: list[int] = (domains.sizes - 1).tolist() + [1] * len(self.booleans) + ir.upper.tolist()
        self.names += [f"n{n}" for n in range(ir.integers)]


def _plainly_refuted(ir: IR) -> bool:
    """Whether a domain is empty, or a tuple is forbidden to variables that have no choice. ACE crashes on both."""
    domains = ir.domains
    choice = np.ones(ir.booleans + 1, bool)
    choice[domains.first[domains.sizes == 1]] = False
    chunks = domains.forbidden.chunks()
    return not (domains.sizes.all() and all(chunk.sums(choice[chunk.values]).all() for chunk in chunks))


def _fits(ir: IR) -> bool:
    extremes = (ir.lower, ir.upper, ir.differences.bounds, ir.linears.integer_weights, *ir.linear_ranges())
    if max(np.abs(values).max(initial=0) for values in extremes) > MAX_MAGNITUDE:
        return False
    return bool((ir.upper - ir.lower).sum() <= MAX_INTEGER_VALUES)


def _tidied(ir: IR) -> Lowered:
    """No clause that a table cannot say, and at least one constraint, without which ACE stops."""
    if len(ir.clauses):
        return without_degenerate_clauses(ir)
    if ir.constraints:
        return Lowered(ir)
    out = Builder(ir)
    out.forbid(np.array([[out.domain(1)[0], out.domain(2)[1]]]))
    return Lowered(out.build())


def _constraints(ir: IR, variables: Variables) -> Iterator[str]:
    domains, names = ir.domains, variables.names
    yield from _domain_tables(ir, variables)
    literals = ir.clauses.values
    places = len(domains) + variables.booleans.searchsorted(np.abs(literals))
    yield from _tables(names, places, (literals < 0).astype(np.int8), ir.clauses.bounds)
    for boolean in variables.booleans[variables.owner[variables.booleans] >= 0].tolist():
        v = variables.owner[boolean]
        pairs = (f"({value},{int(domains.first[v] + value == boolean)})" for value in range(domains.sizes[v]))
        yield _extension(f"x{v} b{boolean}", "".join(pairs), "supports")
    for row in ir.linear_rows():
        scope = " ".join([f"b{b}" for _, b in row.booleans] + [f"n{n}" for _, n in row.integers])
        weights = " ".join(str(weight) for weight, _ in row.booleans + row.integers)
        for relation, bound in sides(row):
            condition = f"<condition> ({_RELATIONS[relation]},{bound}) </condition>"
            yield f"    <sum> <list> {scope} </list> <coeffs> {weights} </coeffs> {condition} </sum>\n"


def _domain_tables(ir: IR, variables: Variables) -> Iterator[str]:
    domains, rest = ir.domains, ir.domains.forbidden
    count, width = len(domains), int(domains.sizes.max(initial=0))
    if width**2 <= max(len(rest), 4096) and count * width < 2**31:  # Worth a table of texts, and a key fits 64 bits.
        binary = rest.lengths == 2
        pairs = (rest if binary.all() else rest.selected(binary)).values.reshape(-1, 2)
        yield from _binary_tables(pairs, variables.owner, domains.first, width)
        rest = rest.selected(~binary)
    places = variables.owner[rest.values]
    yield from _tables(variables.names, places, rest.values - domains.first[places], rest.bounds)


def _binary_tables(pairs: Ints, owner: Ints, first: Ints, width: int) -> Iterator[str]:
    """What `_tables` would give, without a Python loop over millions of pairs."""
    keys = np.empty(len(pairs), np.int64)
    for start in range(0, len(pairs), _STEP):
        one, other = pairs[start : start + _STEP].T
        one, other = np.minimum(one, other), np.maximum(one, other)
        x, y = owner[one].astype(np.int64), owner[other]
        keys[start : start + len(x)] = ((x * len(first) + y) * width + one - first[x]) * width + other - first[y]
    keys.sort()
    spelled = np.array([f"({one},{other})" for one in range(width) for other in range(width)], object)
    done = 0
    while done < len(keys):
        last_scope = keys[min(done + _STEP, len(keys)) - 1] // width**2
        piece = keys[done : keys.searchsorted((last_scope + 1) * width**2)]
        done += len(piece)
        scopes, cells = np.divmod(piece[np.diff(piece, prepend=-1) != 0], width**2)
        texts, starts = spelled[cells].tolist(), np.flatnonzero(np.diff(scopes, prepend=-1))
        for scope, (start, stop) in zip(scopes[starts].tolist(), pairwise([*starts.tolist(), len(texts)]), strict=True):
            yield _extension("x{} x{}".format(*divmod(scope, len(first))), "".join(texts[start:stop]), "conflicts")


def _tables(names: list[str], places: Ints, values: Ints, bounds: Ints) -> Iterator[str]:
    """Rows of variables, with the values that they may not take together, gathered by scope."""
    tables: dict[tuple[int, ...], set[tuple[int, ...]]] = defaultdict(set)
    for row in map(zip, Rows(places, bounds), Rows(values, bounds)):
        scope, forbidden = zip(*sorted(row), strict=True)
        tables[scope].add(forbidden)
    for scope, rows in tables.items():
        texts = [",".join(map(str, forbidden)) for forbidden in sorted(rows)]
        tuples = " ".join(texts) if len(scope) == 1 else f"({')('.join(texts)})"
        yield _extension(" ".join(names[place] for place in scope), tuples, "conflicts")


def _extension(scope: str, tuples: str, tag: str) -> str:
    return f"    <extension>\n      <list> {scope} </list>\n      <{tag}> {tuples} </{tag}>\n    </extension>\n"
