"""DRAT proofs of unsat: writing one beside its CNF, and checking it."""

import shutil
import subprocess
from dataclasses import dataclass, replace
from importlib.util import find_spec
from typing import Any

from backends.files import numbered, refuse_to_overwrite, written_whole
from backends.formats.registry import FORMATS
from backends.runtime.result import Result
from backends.runtime.settings import Settings
from backends.solvers.registry import BACKENDS, Backend
from reductions.catalog import keywords
from reductions.contract import Instance
from reductions.errors import UsageError


def prover(settings: Settings) -> Backend:
    backend = settings.chosen_backend() or BACKENDS["pysat"]
    if not backend.proves:
        able = ", ".join(name for name, backend in BACKENDS.items() if backend.proves)
        raise UsageError(f"the backend {backend.name} writes no proof; choose auto or one of {able}")
    return backend


@dataclass(frozen=True)
class Prove:
    """After an unsat, refute the instance's DIMACS export, which is a second run."""

    path: str

    def __call__(self, instance: Instance, model: Any, result: Result, settings: Settings) -> Result:
        if result.status != "unsat":
            return result
        from backends.solvers.pysat import refutation

        proof_path = numbered(self.path, result.index)
        cnf_path = proof_path + ".cnf"
        for path in (proof_path, cnf_path):
            refuse_to_overwrite(path, result.file or "")
        encoding = settings.chosen_encoding(instance, to_ir=True)
        assert encoding.encode is not None
        dimacs = FORMATS["dimacs"]
        clauses = dimacs.prepare(encoding.encode(instance, **keywords(encoding.options, settings.options)).ir).ir
        steps = refutation(clauses, prover(settings).arguments["name"])
        if steps is None:
            return _wrong(result, "the answer was unsat, but the exported CNF is satisfiable")
        with written_whole(cnf_path) as cnf, written_whole(proof_path) as proof:
            cnf.writelines(piece.encode() for piece in dimacs.write(clauses))
            proof.writelines(f"{step}\n".encode() for step in steps)
        checker, accepted = check(cnf_path, proof_path)
        result = replace(result, proof={"file": proof_path, "cnf": cnf_path, "checker": checker, "checked": accepted})
        return _wrong(result, f"{checker} rejects the proof") if checker and not accepted else result


def check(cnf_path: str, proof_path: str) -> tuple[str | None, bool]:
    """The checker that is installed, if any, and whether it accepts the proof."""
    if program := shutil.which("drat-trim"):
        paths = (path if path.startswith("/") else f"./{path}" for path in (cnf_path, proof_path))
        return "drat-trim", b"s VERIFIED" in subprocess.run([program, *paths], capture_output=True).stdout
    if find_spec("dratify") is None:
        return None, False
    import dratify

    with open(proof_path) as proof:
        return "dratify", bool(dratify.check_proof(dratify.parse_dimacs_file(cnf_path), proof.read()))


def _wrong(result: Result, reason: str) -> Result:
    return replace(result, status="error", cause="wrong", reason=reason)
