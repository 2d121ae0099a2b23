"""What all encodings here share: the step from a CSP to an `Encoded`, and model counting by blocking clauses."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, replace
from functools import partial
from itertools import chain
from typing import Any, TypeVar

import numpy as np

from reductions.catalog import Procedure
from reductions.cnf.check import check_cnf
from reductions.cnf.csp import Csp
from reductions.cnf.encodings.conflicts import conflicts
from reductions.cnf.encodings.consistency import implied_clauses
from reductions.cnf.encodings.normal_form import as_formula, chosen_values, network, spans
from reductions.cnf.formula import Cnf, model_of, renumbered
from reductions.common.enumeration import each_solution
from reductions.contract import Answer, Encoded, Task
from reductions.errors import Refusal
from reductions.ir import IR, Assignment, Ints, Rows

M = TypeVar("M")

MAX_COUNT_BITS = 14_000
"""Python refuses to print a number that is much longer, or to read it from JSON."""
MAX_LISTED_FREE = 24
MAX_UNUSED = 1000


@dataclass(frozen=True)
class Enumerable(Encoded[M]):
    identity: Callable[[Assignment], Ints] | None = None
    """For `each_solution`. `distinguishing` would not do, as a variable of a normal form may take several values."""


def from_network(ir: IR, decode: Callable[[Ints], M], telling: Ints | None, consistency: int | None) -> Enumerable[M]:
    """`decode` takes the Boolean of each variable's value. The `telling` variables set models apart, if any do."""
    domains = ir.domains
    facts = {
        "csp_variables": len(domains),
        "largest_domain": int(domains.sizes.max(initial=0)),
        "conflicts": len(domains.forbidden),
    }
    return Enumerable(
        as_formula(ir, *implied_clauses(ir, consistency)) if consistency and not _refuted(ir) else ir,
        lambda assignment: decode(chosen_values(domains, assignment)),
        facts=facts,
        identity=None if telling is None else lambda assignment: chosen_values(domains, assignment)[telling],
    )


def of_local_models(
    formula: Cnf, sizes: Ints, values: Rows, consistency: int | None, *, exclusive: bool
) -> Enumerable[Ints]:
    """A variable for each of the `sizes`, over rows of literals. Two values with opposite literals conflict."""
    telling = np.arange(len(sizes)) if exclusive else None
    return of_values(formula, network(sizes, conflicts(sizes, values)), values, telling, consistency)


def of_values(formula: Cnf, ir: IR, values: Rows, telling: Ints | None, consistency: int | None) -> Enumerable[Ints]:
    """Each value stands for its row of literals. The model is read from the `telling` variables, or else from all."""

    def decode(chosen: Ints) -> Ints:
        rows = (chosen if telling is None else chosen[telling]) - 1
        starts = values.bounds[rows]
        return model_of(formula, values.values[spans(starts, values.bounds[rows + 1] - starts)])

    return from_network(ir, decode, telling, consistency)


def procedure(encode: Callable[..., Enumerable[Any]], *objection: Callable[[Cnf], str | None]) -> Procedure:
    sparing = partial(_without_unused_variables, encode)
    return Procedure(partial(decide, sparing), sparing, *objection)


def _without_unused_variables(
    encode: Callable[..., Enumerable[Any]], instance: Cnf | Csp, **options: Any
) -> Enumerable[Any]:
    """Variables keep their numbers, unless they so outnumber the literals that they would be most of the cost."""
    if isinstance(instance, Csp) or instance.variables <= len(instance.clauses.values) + MAX_UNUSED:
        return encode(instance, **options)
    dense, used = renumbered(instance)
    encoded = encode(dense, **options)
    return replace(encoded, decode=lambda assignment: model_of(instance, used * encoded.decode(assignment)[1:]))


def decide(encode: Callable[..., Enumerable[Any]], instance: Cnf | Csp, task: Task, **options: Any) -> Answer[Any]:
    with task.timed("encode"):
        encoded = encode(instance, **options)
    many = task.want in ("count", "all")
    if many and encoded.identity is None:
        raise Refusal(
            "the local models of this encoding overlap, so it cannot count or list solutions; "
            "--encoding phnf --models exclusive can"
        )
    if _refuted(encoded.ir):
        return Answer("unsat", facts={**encoded.facts, "note": "the encoding found the conflict, and no solver ran"})
    if not many:
        return task.run(encoded)
    assert encoded.identity is not None
    session = task.open(encoded.ir, incremental=True, prefer="pysat")  # CP-SAT would start anew for each model.
    rest = map(encoded.decode, each_solution(session, encoded.identity))
    first = next(rest, None)
    if first is None:
        return Answer("unsat", facts=encoded.facts)
    models = chain([first], rest)
    if isinstance(instance, Csp):
        return Answer("sat", models, facts=encoded.facts)
    if task.want == "all":
        return Answer("sat", chain.from_iterable(map(_completions, models)), facts=encoded.facts)
    return Answer("sat", [first], _count(instance, models), encoded.facts)


def _refuted(ir: IR) -> bool:
    return not (ir.domains.sizes.all() and ir.domains.forbidden.lengths.all())


def _count(formula: Cnf, models: Iterable[Ints]) -> int:
    """A partial model stands for every way to set the variables that it leaves open."""
    total = 0
    for model in models:
        check_cnf(formula, model)
        total += 1 << (formula.variables - int(np.count_nonzero(model)))
        if total.bit_length() > MAX_COUNT_BITS:
            raise Refusal(f"the formula has at least 2^{MAX_COUNT_BITS} models, which is too long a number to give")
    return total


def _completions(model: Ints) -> Iterator[Ints]:
    if (open_ := np.count_nonzero(model[1:] == 0)) > MAX_LISTED_FREE:
        raise Refusal(f"the formula has at least 2^{open_} models, which is too many to list; try --count")
    free = np.flatnonzero(model[1:] == 0) + 1
    for bits in range(1 << len(free)):
        total = model.copy()
        total[free] = 2 * (bits >> np.arange(len(free)) & 1) - 1
        yield total
