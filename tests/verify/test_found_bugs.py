"""tamis's own answers to the files on which other solvers fail. `docs/findings.md` argues each."""

import pytest

import tamis
from tests.support import DATA, ROOT, solved

FOLDER = DATA / "findings"
RIGHT = {
    "clasp-equation.smt2": "unsat",
    "cvc5-equal-cycles.smt2": "unsat",
    "cvc5-model-builder.smt2": "sat",
    "cvc5-one-value.smt2": "unsat",
    "highs-presolve.smt2": "unsat",
    "maplesat-empty.cnf": "sat",
    "z3-model-sizes.smt2": "sat",
    "z3-qsat-finite-sort.smt2": "unsat",
    "z3-singleton.smt2": "unsat",
    "z3-size-of-element.smt2": "sat",
    "z3-sizes-compared.smt2": "sat",
}


@pytest.mark.parametrize(("name", "status"), RIGHT.items())
def test_tamis_is_right_where_another_solver_is_not(name, status):
    (instance,) = tamis.read(FOLDER / name)
    result = solved(instance, backend="pysat:maplesat" if name.startswith("maplesat") else "auto")
    assert (result.status, result.checked) == (status, status == "sat")


def test_each_file_has_its_answer_here_and_its_row_in_the_manual():
    page, stems = (ROOT / "docs" / "findings.md").read_text(), {path.stem for path in FOLDER.iterdir()}
    assert stems == {name.partition(".")[0] for name in RIGHT} and all(f"`{stem}." in page for stem in stems)
