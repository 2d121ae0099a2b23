"""A finding, and the folder that makes it a bug report."""

import json
import os
import re
import shlex
import sys
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import asdict, dataclass, replace
from itertools import count
from pathlib import Path

from backends.files import made_folder, numbered, written_whole
from backends.runtime.result import Result
from reductions.contract import Instance, Written
from reductions.errors import TamisError, UsageError
from reductions.registry import OPTIONS, PROBLEMS
from verify import alone
from verify.comparison import Comparison
from verify.faults import CLAIM, COSTLIER, MEASURES, is_proof, verdict
from verify.findings.evidence import Evidence

MAX_REPEATS = 20
"""So many later instances are kept as they came. Two bugs can have one symptom, and these are where to look."""


@dataclass(frozen=True)
class Finding:
    origin: str
    """The file and index, or the generated instance's header, where it was first met."""
    answers: dict[str, str]
    """What each contestant said of the shrunk instance."""
    wrong: list[str]
    """The runs that are proven wrong. It is empty where nothing that was checked settles that."""
    constraints: int
    """How many the shrunk instance has."""
    file: str
    """The shrunk instance, as tamis reads it."""
    command: str
    """Shows the finding again."""
    kind: str
    solver: str
    input: str
    """The shrunk file as that solver reads it."""
    times: int
    """On how many instances it was met."""
    signature: str
    why: str
    version: str
    folder: str


class Folder:
    """Written as soon as a fault is met, and again whenever more is known. It never takes the place of another."""

    def __init__(self, parent: str, origin: str, evidence: Evidence, comparison: Comparison) -> None:
        self._origin, self._comparison, self._times = origin, comparison, 1
        name = re.sub(r"[^\w]+", "-", evidence.fault.solver, flags=re.ASCII).strip("-")[:40]
        self._path = _new_folder(parent, f"{evidence.fault.symptom.kind}-{name}")
        self._files: set[str] = set()
        whole = _written(evidence.instance)
        self._write("original" + whole.suffix, whole.text)
        self.save(evidence)

    def save(self, evidence: Evidence) -> None:
        small, transcript = _written(evidence.instance), evidence.transcript
        file = "shrunk" + small.suffix
        given = "input" + transcript.suffix if transcript else file
        flags = ["diff", *_flags(evidence, small, self._comparison)]
        fault, path = evidence.fault, os.path.join(self._path, file)
        blamed = [str(one) for one, _ in fault.suspects] if fault.suspects else [CLAIM]
        claims = {CLAIM: str(evidence.instance.expected)} if evidence.instance.expected else {}
        self.finding = Finding(
            origin=self._origin,
            answers={str(one): _said(result) for one, result in evidence.opinions} | claims,
            wrong=blamed if fault.proven else [],
            constraints=len(PROBLEMS[evidence.instance.problem].parts(evidence.instance)),
            file=path,
            command=shlex.join(["tamis", *flags, "--", os.path.abspath(path)]),
            kind=fault.symptom.kind,
            solver=fault.solver,
            input=os.path.join(self._path, given),
            times=self._times,
            signature=fault.symptom.signature,
            why=_why(evidence),
            version=transcript.version if transcript else "",
            folder=self._path,
        )
        texts = {file: small.text, **evidence.exports, "repeat.sh": _script(evidence, flags, file, given)}
        if transcript:
            texts |= {given: transcript.text, "output.txt": transcript.output}
            texts |= {"alone.py": Path(alone.__file__).read_text("utf-8")} if "alone.py" in transcript.words else {}
        texts["report.txt"] = "\n".join(_report(self.finding, evidence))
        for name, text in texts.items():
            self._write(name, text)
        for stale in self._files - set(texts):
            os.remove(os.path.join(self._path, stale))
        self._files = set(texts)
        os.chmod(os.path.join(self._path, "repeat.sh"), 0o755)
        self._record()

    def repeated(self, instance: Instance) -> None:
        self._times += 1
        self.finding = replace(self.finding, times=self._times)
        if self._times <= 1 + MAX_REPEATS:
            made_folder(os.path.join(self._path, "repeats"))
            written = _written(instance)
            self._write(os.path.join("repeats", f"{self._times}{written.suffix}"), written.text)
        self._record()

    def _record(self) -> None:
        self._write("finding.json", json.dumps(asdict(self.finding), indent=1) + "\n")

    def _write(self, name: str, text: str) -> None:
        with written_whole(os.path.join(self._path, name)) as stream:
            stream.write(text.encode(errors="backslashreplace"))


def _new_folder(parent: str, name: str) -> str:
    made_folder(parent)
    for number in count():
        path = os.path.join(parent, numbered(name, number))
        try:
            os.mkdir(path)
            break
        except FileExistsError:
            continue
        except OSError as error:
            raise UsageError(f"{path}: cannot be made a folder: {error.strerror or error}") from None
    return path


def _written(instance: Instance) -> Written:
    """A list of its constraints stands in for an instance that its own format cannot hold."""
    problem = PROBLEMS[instance.problem]
    with suppress(TamisError):
        return problem.write(instance)
    return Written("".join(f"{part.text}\n" for part in problem.parts(instance)), ".txt", "")


def _said(result: Result) -> str:
    if not result.decided:
        return f"{result.status}: {result.reason}"
    facts = {"checked": result.checked, "certified": result.certified, "valid": result.valid}
    facts |= {f"{result.count} solutions": bool(result.count)}
    facts |= {f"repair of cost {result.repair['cost']}": True} if result.repair else {}
    return ", ".join([result.status, *(fact for fact, holds in facts.items() if holds)])


def _why(evidence: Evidence) -> str:
    fault = evidence.fault
    theirs = fault.suspects[0][1] if fault.suspects else None
    sentences = [] if evidence.recurs else ["It does not happen every time, so it was not shrunk."]
    if theirs and theirs.cause == "wrong" and " line " in str(theirs.reason):
        sentences.append("That line is in tamis's own file.")
    if fault.reference is None or not (fault.on_verdict or fault.symptom in MEASURES):
        assert theirs is not None
        reason = str(theirs.reason).rstrip(".")
        if fault.symptom.kind == "crash":
            answers = {result.status for _, result in evidence.opinions if result.decided}
            reason = "It gave no answer" + (f", where the others say {min(answers)}" if len(answers) == 1 else "")
        return " ".join([f"{reason[0].upper()}{reason[1:]}.", *sentences])
    witness, right = fault.reference
    measure = MEASURES.get(fault.symptom, verdict)
    agreeing = [str(one) for one, result in evidence.opinions if result.decided and measure(result) == measure(right)]
    names = "; ".join(agreeing[:4]) + (f" and {len(agreeing) - 4} more" if len(agreeing) > 4 else "")
    claim = f"It gives {_said(theirs)}" if theirs and fault.symptom in MEASURES else f"It {fault.symptom.signature}"
    if fault.symptom not in MEASURES and is_proof(right):
        proof = "model" if right.status == "sat" else "proof of unsat"
        reason = f"{claim}, but the {proof} from {witness} passed its check."
    elif fault.symptom == COSTLIER:
        reason = f"{claim} as the optimum, but {witness} gives {_said(right)}, with a model that passed its check."
    elif theirs and theirs.cause == "wrong":
        reason = f"{claim}, but {theirs.reason}. Unsat is the answer of: {names}."
    else:
        reason = f"{claim}, against {_said(right)} from: {names}. Nobody can be proved wrong."
    return " ".join([reason, *sentences])


def _report(finding: Finding, evidence: Evidence) -> Iterator[str]:
    def block(title: str, text: str) -> str:
        return "\n".join([f"\n{title}:", *(f"    {line}" for line in text.splitlines())])

    yield f"{finding.kind} of {finding.solver}: {finding.signature}\n\n{finding.why}\n\nFirst met on: {finding.origin}"
    if transcript := evidence.transcript:
        name = os.path.basename(finding.input)
        yield f"Version: {transcript.version}"
        yield block(name, transcript.text if len(transcript.text) < 10_000 else "(too long to show)")
        yield block(
            "Command", shlex.join(word.replace("{}", name).replace("{out}", "out") for word in transcript.words)
        )
        yield block("Output", transcript.output)
    if evidence.solution:
        yield block("That file is the shrunk encoding of the instance. A solution of it", evidence.solution)
    shrunk = os.path.basename(finding.file)
    if model := next((result.model for _, result in evidence.opinions if result.checked), None):
        yield block(f"A checked model of {shrunk}", json.dumps(model, ensure_ascii=False))
    yield block(f"The answers to {shrunk}", "\n".join(f"{name}: {said}" for name, said in finding.answers.items()))
    yield ""


def _flags(evidence: Evidence, written: Written, comparison: Comparison) -> Iterator[str]:
    fault, base = evidence.fault, comparison.base
    involved = [*fault.suspects[:1], *filter(None, [fault.reference])]
    involved = [pair for pair in involved if pair[0].disguised][:1] or involved  # Two backends would leave it out.
    yield from dict.fromkeys(flag for one, _ in involved for flag in one.flags())
    for name, value in {**base.options, **written.options}.items():
        if value is not None:
            yield OPTIONS[name].spelled(value)
    yield from ["--certify"] * (base.certifier is not None) + ["--repair"] * base.repair
    if base.timeout:
        yield f"--timeout={base.timeout:g}"


def _script(evidence: Evidence, flags: list[str], file: str, given: str) -> str:
    """It finds its files beside itself, and runs in the folder of the hunt, which a solver's command may rely on."""
    lines = [
        "#!/bin/sh",
        "# Runs the solver alone, and then the comparison. The exit status is 1 while the finding stands.",
        'here=$(CDPATH= cd -- "$(dirname -- "$0")" && pwd) && scratch=$(mktemp -d) || exit 2',
        "trap 'rm -rf \"$scratch\"' EXIT",
        f'python={shlex.quote(sys.executable)}; [ -x "$python" ] || python=python3',
        f"cd {shlex.quote(os.getcwd())} 2>/dev/null",
    ]
    if transcript := evidence.transcript:
        places = {"{}": f'"$here"/{given}', "{out}": '"$scratch"/out'}
        words = [
            "".join(places.get(piece) or shlex.quote(piece) for piece in re.split(r"(\{\}|\{out\})", word) if piece)
            for word in transcript.words
        ]
        words[:2] = ['"$python"', '"$here"/alone.py'] if transcript.words[:2] == ("python", "alone.py") else words[:2]
        lines += [" ".join(word or "''" for word in words) + " </dev/null", 'echo "[exit status $?]"']
        lines += ['[ ! -f "$scratch"/out ] || cat "$scratch"/out'] * any("{out}" in word for word in transcript.words)
    return "\n".join([*lines, f'"$python" -P -m tamis {shlex.join(flags)} -o "$scratch" -- "$here"/{file}', ""])
