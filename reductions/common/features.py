"""Parameters that let a family leave something out, for swarm testing (Groce et al. 2012)."""

from collections.abc import Iterable, Mapping

from reductions.catalog import Option


def features(**described: str) -> tuple[Option, ...]:
    """A switch for each feature, which is on by default."""
    return tuple(
        Option(name, bool, True, f"use {what}", added=True, swarm=(True, True, False))
        for name, what in described.items()
    )


def kept(names: Iterable[str], switches: Mapping[str, bool]) -> list[str]:
    """The names that are not switched off."""
    return [name for name in names if switches.get(name, True)]
