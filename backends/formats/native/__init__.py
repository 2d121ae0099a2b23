"""Each problem in the language of the solvers that take it directly, with their models read back."""

from collections.abc import Callable
from typing import Any

from backends.formats.export import Export
from reductions.contract import Answer, Instance
from reductions.errors import Refusal

Solve = Callable[[Instance], Answer[Any]]
"""tamis's own procedure. It fills in what a solver's model leaves open, before that model is checked."""


def export(instance: Any, solve: Solve, *, z3: bool) -> Export:
    match instance.problem:
        case "cnf" | "csp":
            from backends.formats.native import cnf

            return cnf.dimacs(instance) if instance.problem == "cnf" else cnf.xcsp3(instance)
        case "qualitative":
            from backends.formats.native import networks

            return networks.export(instance, solve)
        case "datatypes" | "finite-sets":
            from backends.formats.native import checks

            return checks.export(instance, solve, z3=z3)
        case "sets":
            from backends.formats.native import sets

            return sets.export(instance, z3=z3)
        case "trees":
            from backends.formats.native import trees

            return trees.export(instance, z3=z3)
    raise Refusal(f"the problem {instance.problem} has no native format")
