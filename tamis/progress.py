"""A progress bar on standard error, with warnings printed above it."""

import sys
from typing import Any

from tqdm import tqdm

from backends.batch.ledger import Summary
from tamis.messages import plain
from verify.differential import Tally


class Progress:
    """The bar shows only if it is wanted and standard error is a terminal."""

    def __init__(self, total: int | None, wanted: bool) -> None:
        unit = " instances" if total is None else " files"
        self._bar = tqdm(total=total, unit=unit, disable=None if wanted else True, miniters=0, dynamic_ncols=True)

    def __enter__(self) -> "Progress":
        return self

    def __exit__(self, *exception: Any) -> None:
        self._bar.close()

    def warn(self, message: str) -> None:
        tqdm.write(f"tamis: {plain(message)}", file=sys.stderr)

    def advance(self, summary: Summary, finished_units: int) -> None:
        self._step(finished_units, summary, ("sat", "unsat", "unknown", "error"))

    def compared(self, tally: Tally) -> None:
        self._step(1, tally, ("agreed", "disagreed", "undecided"))

    def _step(self, steps: int, counts: object, names: tuple[str, ...]) -> None:
        if not self._bar.disable:
            self._bar.set_postfix_str(", ".join(f"{getattr(counts, name)} {name}" for name in names), refresh=False)
            self._bar.update(steps)
