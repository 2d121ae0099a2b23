"""Backends and encodings with planted faults. Workers import this module by name."""

import os
import signal
import time
from dataclasses import replace

from backends.solvers.pysat import PySat
from backends.solvers.registry import Backend
from reductions.catalog import Encoding
from reductions.contract import Encoded
from reductions.ir import Builder, Rows
from reductions.registry import PROBLEMS, encoding_for


def backend(name):
    return Backend(name, "faulty", "tamis", globals()[name])


def encoding(name):
    return Encoding(name, "faulty", globals()[name])


def cuts_clauses(ir, **keywords):
    """Reads only the first literal of a clause, so it says unsat too often."""
    cut = Rows.of([clause[:1] for clause in ir.clauses])
    return PySat(replace(ir, clauses=cut), name="glucose4", **keywords)


def denies_three(ir, **keywords):
    """Takes Boolean 3 to be false, so it misses solutions and finds no false one."""
    solver = PySat(ir, name="glucose4", **keywords)
    solver.add_clause([-3])
    return solver


def stops_early(ir, **keywords):
    """Finds the first solution and no other, so its verdicts are right and its counts too low."""
    solver = PySat(ir, name="glucose4", **keywords)
    solver.add_clause = lambda literals: PySat.add_clause(solver, [])
    return solver


def segfaults(ir, **keywords):
    os.kill(os.getpid(), signal.SIGSEGV)


def raises(ir, **keywords):
    raise KeyError("planted")


def hoards(ir, **keywords):
    hoard = []
    for _ in range(200):
        hoard.append(b"x" * 10_000_000)
        time.sleep(0.005)


def forgets_a_part(instance):
    """Leaves the last constraint out, so its models can be wrong."""
    problem = PROBLEMS[instance.problem]
    fewer = problem.restrict(instance, range(len(problem.parts(instance)))[:-1])
    real = encoding_for(fewer, None, to_ir=True)
    return real.encode(fewer, **{option.name: option.default for option in real.options})


def always_unsat(instance):
    ir = Builder()
    ir.clause([])
    return Encoded(ir.build(), lambda assignment: None)
