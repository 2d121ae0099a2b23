"""DRAT proofs of unsat: writing one beside its CNF, and checking it."""

import os
import shutil
import subprocess
from dataclasses import dataclass, replace
from importlib.util import find_spec
from pathlib import Path
from typing import Any

from backends.files import numbered, refuse_to_overwrite, written_whole
from backends.formats.registry import FORMATS
from backends.runtime.result import Result
from backends.runtime.settings import Settings
from backends.solvers.registry import BACKENDS, Backend
from reductions.catalog import keywords
from reductions.contract import Instance
from reductions.errors import Undecided, UsageError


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
            return disputed(result, "the answer was unsat, but the exported CNF is satisfiable")
        with written_whole(cnf_path) as cnf, written_whole(proof_path) as proof:
            cnf.writelines(piece.encode() for piece in dimacs.write(clauses))
            proof.writelines(f"{step}\n".encode() for step in steps)
        try:
            checker, accepted = check(cnf_path, proof_path)
        except Undecided as death:
            checker, accepted, result = None, False, result.warned(f"the proof is not checked: {death}")
        result = replace(result, proof={"file": proof_path, "cnf": cnf_path, "checker": checker, "checked": accepted})
        return disputed(result, f"{checker} rejects the proof") if checker and not accepted else result


def check(cnf_path: str, proof_path: str) -> tuple[str | None, bool]:
    """The checker that is installed, if any, and whether it accepts the proof. Raises `Undecided` if it dies."""
    if program := shutil.which("drat-trim"):
        return "drat-trim", _drat_trim_accepts(program, cnf_path, proof_path)
    if find_spec("dratify") is None:
        return None, False
    return "dratify", dratify_accepts(Path(cnf_path).read_text(), Path(proof_path).read_text())


def _drat_trim_accepts(program: str, *paths: str) -> bool:
    try:
        run = subprocess.run([program, *map(os.path.abspath, paths)], stdin=subprocess.DEVNULL, capture_output=True)
    except OSError as error:
        raise Undecided(f"drat-trim did not start: {error.strerror}") from None
    lines = {line.strip() for line in run.stdout.splitlines()}
    if run.returncode in (0, 1) and lines & {b"s VERIFIED", b"s NOT VERIFIED"}:
        return b"s NOT VERIFIED" not in lines
    end = f"signal {-run.returncode}" if run.returncode < 0 else f"exit status {run.returncode}"
    raise Undecided(f"drat-trim did not finish ({end})")


def dratify_accepts(cnf: str, proof: str) -> bool:
    try:
        import dratify

        return bool(dratify.check_proof(dratify.parse_dimacs(cnf), proof))
    except Exception as error:
        raise Undecided(f"dratify did not finish ({error!r})") from None


def disputed(result: Result, reason: str) -> Result:
    return replace(result, status="error", cause="wrong", reason=reason)
