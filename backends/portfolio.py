"""Several backends on one instance, with the first answer taken."""

from collections.abc import Sequence
from concurrent.futures import Future, ThreadPoolExecutor, as_completed, wait
from typing import Any

from backends.runtime.result import Result
from backends.runtime.runner import Lane
from backends.runtime.settings import Settings
from reductions.contract import Instance
from reductions.source import Source

GRACE_SECONDS = 0.05
"""A loser that is about to finish is spared, as starting its process again would take longer."""


def race(lanes: Sequence[Lane], entrants: Sequence[Settings], origin: Instance | Source, index: int) -> Result | None:
    """The first verdict or wrong answer; failing that, the result that says most."""
    pairs = list(zip(lanes, entrants, strict=True))
    with ThreadPoolExecutor(len(pairs)) as threads:
        running: dict[Future[Any], Lane] = {
            threads.submit(lane.prepare, origin, index, settings): lane for lane, settings in pairs
        }
        try:
            for preparation in running:
                preparation.result()
            running = {threads.submit(lane.solve, origin, index, settings): lane for lane, settings in pairs}
            losses: list[Result] = []
            for future in as_completed(running):
                result: Result | None = future.result()
                if result is None or result.decided or result.cause in ("wrong", "input"):
                    wait(running, GRACE_SECONDS)
                    return result
                losses.append(result)
            return min(losses, key=lambda loss: loss.status != "unknown")
        finally:
            for future, lane in running.items():
                while not future.done():
                    lane.worker.kill()
                    wait([future], GRACE_SECONDS)
