"""The instances of a hunt. Swarm testing (Groce et al. 2012) draws other parameters and features for each."""

from collections.abc import Iterator, Mapping
from contextlib import suppress
from dataclasses import replace
from itertools import count as numbers
from typing import Any

from backends.batch.generation import Generated, sweep
from reductions.catalog import Family
from reductions.common.seeded import Seeded
from reductions.contract import Written
from reductions.errors import UsageError

MAX_DRAWS = 20


def instances(
    family: Family, given: Mapping[str, Any], seed: int, count: int | None, swarm: bool
) -> Iterator[tuple[Generated, Written]]:
    """`count` for each combination of the given parameters, or with None the combinations in turn, without end."""
    listed = sweep(family, given, seed, 1 if count is None else count)
    if count is None:
        firsts = list(listed)
        listed = (replace(first, number=number) for number in (numbers() if firsts else ()) for first in firsts)
    return (_drawn(generated, given) if swarm else (generated, generated.written()) for generated in listed)


def _drawn(plain: Generated, given: Mapping[str, Any]) -> tuple[Generated, Written]:
    """The header names what was drawn, so `tamis generate` makes the instance again."""
    seeded = Seeded("swarm " + plain.header)
    for _ in range(MAX_DRAWS):
        parameters = {
            option.name: seeded.choice(option.swarm)
            if option.swarm and option.name not in given
            else plain.parameters.get(option.name, option.default)
            for option in plain.family.parameters
        }
        generated = replace(plain, parameters=parameters)
        with suppress(UsageError):  # Such as more literals in a clause than there are variables.
            return generated, generated.written()
    return plain, plain.written()
