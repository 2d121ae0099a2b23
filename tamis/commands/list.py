"""`tamis list`."""

import argparse
from collections.abc import Sequence

from backends.formats.registry import FORMATS
from backends.solvers.registry import AUTO, BACKENDS, NOT_BUILT, PORTFOLIO, Backend
from reductions.registry import FAMILIES, PROBLEMS, READERS
from tamis.commands.output import table
from tamis.messages import DECIDED


def configure(parser: argparse.ArgumentParser) -> None:
    """It takes no argument."""


def run(arguments: argparse.Namespace) -> int:
    sections: dict[str, Sequence[tuple[str, ...]]] = {
        "Problems": [(problem.name, problem.summary) for problem in PROBLEMS.values()],
        "Input formats (--format)": [(r.name, " ".join(r.suffixes), r.summary) for r in READERS.values()],
        "Encodings (--encoding; the default is a problem's first that fits)": [
            (encoding.name, problem.name, encoding.summary)
            for problem in PROBLEMS.values()
            for encoding in problem.encodings
        ],
        "Backends (--backend)": [
            (AUTO, "chosen from the IR"),
            (PORTFOLIO, "the first to answer of cpsat, pysat and z3"),
        ]
        + [(backend.name, _described(backend)) for backend in BACKENDS.values()],
        "Export formats (--to)": [(format.name, format.summary) for format in FORMATS.values()],
        "Families (tamis generate)": [(family.name, family.summary) for family in FAMILIES.values()],
    }
    print("\n\n".join("\n".join([title, *table(rows)]) for title, rows in sections.items() if rows))
    return DECIDED


def _described(backend: Backend) -> str:
    if not backend.installed:
        return f"{backend.summary}; {NOT_BUILT}"
    return backend.summary + ("" if backend.incremental else "; no --all or --count")
