"""The calls that a worker takes. It keeps the file that it is reading open between them."""

from collections.abc import Iterator
from dataclasses import replace
from importlib import import_module

from backends.runtime import pipeline
from backends.runtime.result import Result, failed
from backends.runtime.settings import Settings
from backends.task import Clock
from backends.runtime.child import notify
from reductions import registry
from reductions.contract import Instance
from reductions.errors import InputError
from reductions.source import Source

_items: Iterator[Instance | InputError] = iter(())


def warm_up(settings: Settings) -> None:
    """Load the chosen solver's library, which is no part of any instance's time."""
    if backend := settings.chosen_backend():
        import_module(backend.adapter.target.partition(":")[0])


def open_source(source: Source, settings: Settings) -> None:
    global _items
    warm_up(settings)
    _items = registry.read(source, settings.format, settings.options)


def skip(count: int) -> None:
    for _ in range(count):
        next(_items, None)


def solve_next(blank: Result, settings: Settings) -> Result | None:
    """The result of the open file's next instance, or None at its end."""
    clock = Clock(blank.seconds)
    with clock.timed("read"):
        item = next(_items, None)
    if item is None:
        return None
    blank = replace(blank, seconds=clock.seconds)
    return failed(blank, item) if isinstance(item, InputError) else solve(item, blank, settings)


def solve(instance: Instance, blank: Result, settings: Settings) -> Result:
    notify(pipeline.described(instance, blank))
    return pipeline.solve(instance, settings, blank, notify)
