"""What the pipeline gets in place of a solver, for an IR that counting refutes."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import chain
from typing import TypeVar

import numpy as np

from backends.passes.counting.check import Certificate, confirm
from backends.passes.counting.search import refutation
from reductions.contract import Answer
from reductions.ir import IR, NO_LABEL, Assignment

M = TypeVar("M")


def counted(ir: IR) -> "Counted | None":
    """Raises `WrongAnswer` if the search gives a certificate that fails its check."""
    if (certificate := refutation(ir)) is None:
        return None
    confirm(ir, certificate)
    return Counted(ir, certificate)


@dataclass(frozen=True)
class Counted:
    """A `Session` with no solution, under any assumptions."""

    ir: IR
    certificate: Certificate

    def solve(self, assumptions: Sequence[int] = ()) -> None:
        return None

    def core(self) -> list[int]:
        return []

    def add_clause(self, literals: Sequence[int]) -> None:
        pass

    def solutions(self, booleans: Sequence[int]) -> Iterator[Assignment]:
        return iter(())

    def credited(self, answer: Answer[M]) -> Answer[M]:
        """The unsat that rests on this session, with the count and the parts that it drew on."""
        pigeons, holes = len(self.certificate.pigeons), len(self.certificate.holes)
        note = f"{pigeons} choices each need a value of their own, and the constraints leave them {holes} in all"
        facts = {**answer.facts, "presolved": True, "note": note}
        return replace(answer, facts=facts, conflict=self._labels() or answer.conflict)

    def _labels(self) -> list[int]:
        """Those of the clauses that lie within the certificate's variables, and of the sums that touch them."""
        ir, (units, pigeons, _, links) = self.ir, self.certificate
        outside = np.ones(ir.booleans + 1, bool)
        outside[np.abs([*units, *links, *chain.from_iterable(pigeons)])] = False
        found = set(ir.linears.labels[ir.linears.booleans.sums(~outside[ir.linears.booleans.values]) > 0].tolist())
        for rows, labels in ((ir.clauses, ir.clause_labels), (ir.domains.forbidden, ir.domains.labels)):
            found.update(labels[rows.sums(outside[np.abs(rows.values)]) == 0].tolist())
        return sorted(found - {NO_LABEL})
