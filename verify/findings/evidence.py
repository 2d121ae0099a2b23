"""What a bug report needs: the smallest instance, the file that the solver reads, and what it says when run alone."""

import hashlib
import os
import re
import shutil
import subprocess
import tempfile
import time
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, field, replace
from importlib import metadata
from pathlib import Path
from typing import TYPE_CHECKING

from backends.formats.registry import FORMATS
from backends.runtime import exchange
from backends.runtime.result import Result
from backends.runtime.runner import Runner
from backends.runtime.settings import Settings
from backends.runtime.worker import Limits
from backends.solvers.registry import BACKENDS
from reductions.catalog import keywords
from reductions.contract import Instance
from reductions.errors import TamisError
from verify.comparison import Comparison
from verify.contestants import Contestant, Opinions, disguised
from verify.examination import Examination, asked, examine
from verify.faults import MEASURES, Fault, ending, is_proof, symptom, verdict
from verify.findings import libraries
from verify.findings.shrink import shrink
from verify.oracles import GRACE_SECONDS, Oracle, forked

if TYPE_CHECKING:
    from reductions.ir import IR

SURVEY_SECONDS = 10
"""For asking everyone about the shrunk instance."""
_LIMITS = Limits(60)


@dataclass(frozen=True)
class Transcript:
    """A solver's run on a file, without tamis."""

    suffix: str
    text: str
    words: tuple[str, ...]
    """The command, with `{}` for the file and `{out}` for one that takes the answer."""
    version: str
    output: str


@dataclass(frozen=True)
class Evidence:
    fault: Fault
    instance: Instance
    opinions: Opinions
    transcript: Transcript | None = None
    """None where tamis itself is the suspect."""
    solution: str | None = None
    """Of the transcript's file, if that was shrunk further than the instance."""
    recurs: bool = True
    exports: dict[str, str] = field(default_factory=dict)

    @staticmethod
    def of(examination: Examination, fault: Fault) -> "Evidence":
        heard = examination.opinions if fault.symptom.kind != "wrong-count" else examination.counted
        return Evidence(fault, examination.instance, heard + examination.seconded)


def transcribed(runner: Runner, evidence: Evidence) -> Evidence:
    """With the run of the solver alone or, for a fault of an encoding, with its IR in every format."""
    with suppress(TamisError):
        for one, result in evidence.fault.suspects[:1]:
            instance = disguised(evidence.instance) if one.disguised else evidence.instance
            transcript = None
            if one.solver == evidence.fault.solver:
                transcript = runner.worker.call(_transcript, instance, one.settings, result, limits=_LIMITS)
            exports = {} if transcript else runner.worker.call(_exports, instance, one.settings, limits=_LIMITS)
            return replace(evidence, transcript=transcript, exports=exports)
    return evidence


def shrunk(runner: Runner, comparison: Comparison, evidence: Evidence, seconds: float) -> Evidence:
    """An answer against the input's claim is not shrunk, as the claim says nothing of a smaller instance."""
    deadline, fault = time.monotonic() + seconds, evidence.fault
    if not fault.suspects:
        return evidence
    suspect, reference = fault.suspects[0][0], fault.reference[0] if fault.reference else None
    instance = replace(evidence.instance, expected=None)
    plain = replace(suspect, disguised=False)
    if suspect.disguised and _test(runner, fault, plain, reference)(disguised(instance)):
        suspect, instance = plain, disguised(instance)
    faulty = _test(runner, fault, suspect, reference)
    if not any(faulty(instance) for _ in range(3)):
        return replace(evidence, recurs=False)
    instance = shrink(instance, faulty, deadline)
    last = _last_word(runner, comparison, instance, fault, [suspect, *filter(None, [reference])])
    if last is None:
        return replace(evidence, recurs=False)
    evidence = transcribed(runner, last)
    with suppress(TamisError):
        return _with_smaller_ir(runner, evidence, deadline)
    return evidence


def _last_word(
    runner: Runner, comparison: Comparison, instance: Instance, fault: Fault, pair: list[Contestant]
) -> Evidence | None:
    """The suspect and its reference on the shrunk instance, with everyone else's answers. None if the fault is gone."""
    theirs, *right = ((one, asked(runner, one, instance)) for one in pair)
    if symptom(theirs[1], right[0][1] if right else None) != fault.symptom:
        return None
    field = [_hurried(one, theirs[1]) for one in comparison.contestants(instance)]
    again = examine(runner, comparison, instance, field, time.monotonic() + SURVEY_SECONDS)
    same = next((one for one in again.faults if one.key == fault.key), None)
    others = [other for other in (same.suspects if same else ()) if str(other[0]) != str(theirs[0])]
    fault = replace(fault, suspects=[theirs, *others], reference=right[0] if right else None)
    heard = {str(one): (one, result) for one, result in (*Evidence.of(again, fault).opinions, theirs, *right)}
    return Evidence(fault, instance, list(heard.values()))


def _test(
    runner: Runner, fault: Fault, suspect: Contestant, reference: Contestant | None
) -> Callable[[Instance], bool]:
    """Whether an instance shows the same symptom, on evidence that is as good."""
    first, right = fault.suspects[0][1], fault.reference[1] if fault.reference else None
    suspect = _hurried(suspect, first)
    reference = _hurried(reference, right) if reference and right else None

    def faulty(instance: Instance) -> bool:
        result = asked(runner, suspect, instance)
        if (verdict(result), result.cause) != (verdict(first), first.cause):
            return False
        other = asked(runner, reference, instance) if reference else None
        if other and right and is_proof(right) and not is_proof(other):
            return False
        return symptom(result, other) == fault.symptom

    return faulty


def _hurried(one: Contestant, result: Result) -> Contestant:
    """A smaller instance that takes far longer than the first is not worth the wait."""
    seconds = 2 + 5 * sum(result.seconds.values())
    return one.but(timeout=min(one.settings.timeout or seconds, seconds))


def _with_smaller_ir(runner: Runner, evidence: Evidence, deadline: float) -> Evidence:
    from verify.findings.ir_shrink import CARRIED, carried, shrink_ir

    fault, one = evidence.fault, evidence.fault.suspects[0][0]
    if not evidence.transcript or not one.encoding or fault.symptom in MEASURES:
        return evidence
    suspect = Contestant(one.but(encoding=CARRIED, repair=False, certifier=None).settings)
    exact = Contestant(Settings(encoding=CARRIED, backend="cpsat" if "z3" in one.solver else "z3"))
    whole = runner.worker.call(_lowered, evidence.instance, one.settings, limits=_LIMITS)
    ir = shrink_ir(whole, _test(runner, fault, suspect, exact if fault.reference else None), deadline)
    if ir is None:
        return evidence
    result = asked(runner, suspect, carried(ir))
    transcript = runner.worker.call(_transcript, carried(ir), suspect.settings, result, limits=_LIMITS)
    if transcript is None or len(transcript.text) >= len(evidence.transcript.text):
        return evidence
    solution = runner.worker.call(_solution, ir, exact.solver, limits=_LIMITS)
    return replace(evidence, transcript=transcript, solution=solution)


# What follows runs in the worker.
def _encoded(instance: Instance, settings: Settings) -> "IR":
    encoding = settings.chosen_encoding(instance, to_ir=True)
    assert encoding.encode is not None
    return encoding.encode(instance, **keywords(encoding.options, settings.options)).ir


def _lowered(instance: Instance, settings: Settings) -> "IR":
    ir = _encoded(instance, settings)
    format = settings.external.format if settings.external else libraries.format_of(settings.chosen_backend())
    return format.prepare(ir).ir if format else ir


def _solution(ir: "IR", backend: str) -> str:
    from reductions.ir.evaluate import require_satisfied

    found = BACKENDS[backend].open(ir).solve()
    if found is None:
        return f"none, says {backend}"
    require_satisfied(ir, found)
    literals = [number if true else -number for number, true in enumerate(found.booleans.tolist())][1:]
    return f"the Booleans {literals} and the integers {found.integers.tolist()}, checked"


def _exports(instance: Instance, settings: Settings) -> dict[str, str]:
    texts = {}
    for format in FORMATS.values() if getattr(settings.encoding, "encode", None) else ():
        with suppress(TamisError):  # Not every format holds every IR.
            if not format.native:
                export = exchange.prepared(instance, settings, format)
                texts[f"export-{export.encoding}{export.suffix}"] = export.text()
    return texts


def _transcript(instance: Instance, settings: Settings, result: Result) -> Transcript | None:
    external, backend = settings.external, settings.chosen_backend()
    if external is None:
        if backend is None or not libraries.is_library(backend) or not getattr(settings.encoding, "encode", None):
            return None
        ir = _encoded(instance, settings)
        (suffix, text), arguments = libraries.file_for(backend, ir), libraries.arguments(backend, ir)
        output = _run_alone(arguments, text, min(settings.timeout or GRACE_SECONDS, 30))
        return Transcript(suffix, text, ("python", "alone.py", *arguments), _release(backend.distribution), output)
    export, details = exchange.prepared(instance, settings, external.format), result.details or {}
    output = _output(details.get("output", ""), details.get("stderr", ""), ending(result))
    if isinstance(external, Oracle):
        version = _release("z3-solver" if external.library == "z3" else external.library)
        return Transcript(export.suffix, external.options + export.text(), external.words, version, output)
    return Transcript(export.suffix, export.text(), external.words, _version(external.words), output)


def _run_alone(arguments: list[str], text: str, seconds: float) -> str:
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "input").write_text(text, "utf-8")
        ended = forked([word.replace("{}", os.path.join(folder, "input")) for word in arguments], seconds)
    how = {"signal": -ended.returncode} if ended.returncode < 0 else {"exit_status": ended.returncode}
    printed, complaints = (data[-4000:].decode(errors="replace") for data in (ended.stdout, ended.stderr))
    return _output(printed, complaints, ending(Result(details=how)))


def _output(printed: str, complaints: str, how: str) -> str:
    sections = {"standard output": printed, "standard error": complaints}
    return "".join(f"[{name}]\n{text.rstrip()}\n" for name, text in sections.items() if text.strip()) + f"[{how}]\n"


def _release(distribution: str) -> str:
    return f"{distribution} {metadata.version(distribution)}"


def _version(words: tuple[str, ...]) -> str:
    """Programs have no one way to tell their version, so the hash of the file goes with it."""
    program = shutil.which(words[0]) or words[0]
    with open(program, "rb") as file:
        digest = f"{program} has SHA-256 {hashlib.file_digest(file, 'sha256').hexdigest()[:16]}"
    scripts = [word for word in words[1:2] if os.path.isfile(word)]
    with suppress(OSError, subprocess.SubprocessError):
        command = [program, *scripts, "--version"]
        run = subprocess.run(command, stdin=subprocess.DEVNULL, capture_output=True, timeout=3, check=True)
        if line := re.search(r".*[0-9].*", (run.stdout + run.stderr).decode(errors="replace")):
            return f"{line[0].strip()[:200]} (by --version); {digest}"
    return f"not told by --version; {digest}"
