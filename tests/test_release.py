"""What the manual of release 0.2.0 shows still works."""

import inspect
from importlib import import_module

import pytest

import tamis
from backends.solvers.base import Solver
from backends.solvers.registry import BACKENDS, Backend
from reductions.catalog import Encoding
from reductions.contract import Encoded
from reductions.ir import Builder
from tests.support import command, solved

IMPORTS = {
    "tamis": "InputError Instance Refusal Result TamisError UsageError batch decode diff export generate parse read "
    "report solve solve_file",
    "tamis.phnf": "cnf",
    "tamis.qualitative": "Network close network triples",
    "tamis.sets": "card equal formula iff implies member set_of subset variables",
    "tamis.trees": "FALSE TRUE K all_of any_of at_most_one call define equal exactly_one exists finite forall iff "
    "implies query symbol variable",
    "backends.formats.registry": "FORMATS Format",
    "backends.passes.lowered": "lower",
    "backends.solvers.base": "Solver",
    "backends.solvers.registry": "BACKENDS MAIN_BACKENDS Backend automatic",
    "reductions.catalog": "Catalog Encoding Family Option Problem Reader",
    "reductions.contract": "Answer Encoded Instance Part Session Task Written",
    "reductions.errors": "InputError",
    "reductions.ir": "Builder",
    "reductions.recursion": "unwind",
    "reductions.registry": "CATALOGS",
    "reductions.source": "Source",
    "reductions.trees.signature": "Signature Sort",
}
SHARED = "format timeout memory calculus ignore-header presolve no-presolve lazy-rules no-lazy-rules graph consistency "
SHARED += "max-domain models score no-score"
FLAGS = {
    "solve": f"backend encoding all count explain plot proof json threads {SHARED}",
    "export": f"to index encoding output {SHARED}",
    "decode": f"to index encoding json {SHARED}",
    "batch": f"output backend encoding jobs scheduler threads {SHARED}",
    "diff": f"generate seed count backend encoding external output jobs {SHARED}",
    "generate": "output seed count to encoding timeout memory",
    "report": "output",
    "close": "minimal backend json format timeout memory calculus",
}
SOLVING = "backend encoding timeout memory threads all count explain plot proof"
KEYWORDS = {
    "solve": f"instance {SOLVING}",
    "solve_file": f"path format {SOLVING}",
    "export": "instance output to encoding format index timeout memory",
    "decode": "instance solver_output to encoding format index timeout memory",
    "generate": "family output parameters seed count to encoding timeout memory",
    "batch": "paths output backends encodings jobs scheduler format timeout memory threads progress",
    "diff": "paths generate parameters seed count backends encodings externals output jobs format timeout memory",
}


@pytest.mark.parametrize("module", IMPORTS)
def test_imports(module):
    assert not [name for name in IMPORTS[module].split() if not hasattr(import_module(module), name)]


@pytest.mark.parametrize("name", FLAGS)
def test_flags(name):
    offered = command(name, "--help").stdout.replace(",", " ").split()
    assert not [flag for flag in FLAGS[name].split() if f"--{flag}" not in offered]


@pytest.mark.parametrize("name", KEYWORDS)
def test_keywords(name):
    assert set(KEYWORDS[name].split()) <= set(inspect.signature(getattr(tamis, name)).parameters)


def test_an_encoding_and_a_backend_made_of_plain_functions():
    class Adapter(Solver):
        def __init__(self, ir, *, incremental, threads):
            self.inner = BACKENDS["z3"].open(ir, incremental=incremental)

        def solve(self, assumptions=()):
            return self.inner.solve(assumptions)

        def core(self):
            return self.inner.core()

        def add_clause(self, literals):
            self.inner.add_clause(literals)

    def encode(network):
        ir = Builder()
        x, y = ir.integer(0, 1), ir.integer(0, 1)
        ir.clause([ir.less(y, x)])
        return Encoded(ir.build(), lambda assignment: [[value] for value in assignment.integers.tolist()])

    network = tamis.qualitative.network([("a", ">", "b")], calculus="point")
    result = solved(network, encoding=Encoding("mine", "", encode), backend=Backend("own", "", "tamis", Adapter))
    assert (result.encoding, result.backend, result.model, result.checked) == ("mine", "own", {"a": 1, "b": 0}, True)
