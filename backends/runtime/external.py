"""An outside solver program in the place of a backend. It runs in the worker's process group, and dies with it."""

from __future__ import annotations

import os
import re
import shlex
import shutil
import signal
import subprocess
import tempfile
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Any

from backends.formats.registry import FORMATS, Format
from backends.runtime.result import Result
from backends.runtime.worker import Stopped
from reductions.contract import Answer, Instance
from reductions.errors import InputError, NoModel, Refusal, Undecided, UsageError, quoted
from reductions.registry import named
from reductions.source import Source, decode

if TYPE_CHECKING:
    from backends.formats.export import Export
    from backends.runtime.settings import Settings
    from backends.runtime.task import Clock

MAX_KEPT = 4000
"""The most characters of a program's output that a record keeps."""
_NORMAL_ENDS = (0, 10, 20, 30)
"""By the competitions' rules: unknown, satisfiable, unsatisfiable, optimum."""
_FAULTS = (signal.SIGILL, signal.SIGABRT, signal.SIGBUS, signal.SIGFPE, signal.SIGSEGV)
_LIMITS = (-signal.SIGXCPU, 128 + signal.SIGXCPU, -signal.SIGALRM, 124)
"""How a program ends under `ulimit -t`, an alarm or the command `timeout`."""


@dataclass(frozen=True)
class External:
    """`[NAME=]FORMAT:COMMAND`. In the command, `{}` is the exported file, and `{out}` a file that takes the answer."""

    text: str
    format: Format
    words: tuple[str, ...]
    name: str

    @staticmethod
    def parse(text: str, *, check: bool = True) -> External:
        """Without `check`, the program need not be on this machine."""
        head, _, command = text.partition(":")
        name, _, format = head.rpartition("=")
        try:
            words = shlex.split(command)
        except ValueError as error:
            raise UsageError(f"--external {quoted(text)}: {error}") from None
        if not words:
            example = "such as 'dimacs:cadical {}'"
            raise UsageError(f"--external takes [NAME=]FORMAT:COMMAND, {example}, not {quoted(text)}")
        target = named(FORMATS, format.strip(), "export format")
        if target.name == "opb" and "clasp" in map(os.path.basename, words):
            target = FORMATS["opb-legacy"]  # Every version of clasp reads that header.
        if check and shutil.which(words[0]) is None:
            raise UsageError(f"--external: there is no program {quoted(words[0])}")
        if check and os.sep in words[0]:
            words[0] = os.path.join(os.getcwd(), words[0].removeprefix("./"))
        if not any("{}" in word for word in words):
            words.append("{}")
        return External(text, target, tuple(words), name.strip() or text)

    def command(self, problem: str, answer: str) -> list[str]:
        return [answer.join(part.replace("{}", problem) for part in word.split("{out}")) for word in self.words]

    def run(self, problem: str, folder: str) -> subprocess.CompletedProcess[bytes]:
        """Its `stdout` is the answer: the file `{out}` if the program wrote one, else what it printed."""
        answer, printed, complaints = (os.path.join(folder, name) for name in ("answer", "stdout", "stderr"))
        words = self.command(problem, answer)
        try:
            # Files, not pipes: a process that the program leaves behind would hold a pipe open.
            with open(printed, "wb") as output, open(complaints, "wb") as errors:
                status = subprocess.run(words, stdin=subprocess.DEVNULL, stdout=output, stderr=errors).returncode
        except OSError as error:
            raise Refusal(f"{self.words[0]} could not be run: {error.strerror}") from None
        said = answer if os.path.isfile(answer) and os.path.getsize(answer) else printed
        return subprocess.CompletedProcess(words, status, Source(said).stored(), Source(complaints).stored())

    def solve(
        self,
        instance: Instance,
        settings: Settings,
        result: Result | None = None,
        progress: Callable[[Result], None] = lambda result: None,
    ) -> Result:
        """What `pipeline.solve` does for `Settings.external`. The seconds to `solve` are those of the program alone."""
        from backends.runtime import exchange

        details: dict[str, Any] = {"command": shlex.join(self.words)}
        known = [replace(result or Result(), backend=self.name, details=dict(details))]

        def heard(result: Result) -> None:
            known[0] = result
            progress(result)

        def answer(export: Export, clock: Clock) -> Answer[Any]:
            if settings.want in ("count", "all"):
                raise Refusal("an outside solver gives one solution, so it cannot count or list them")
            with tempfile.TemporaryDirectory(prefix="tamis-", ignore_cleanup_errors=True) as folder:
                problem = os.path.join(folder, "problem" + export.suffix)
                with clock.timed("encode"), open(problem, "w", encoding="utf-8") as file:
                    file.writelines(export.pieces())
                progress(replace(known[0], seconds=clock.seconds))
                with clock.timed("solve"):
                    ended = self.run(problem, folder)
            details.update(_details(ended, folder))
            return _answer(export, ended, details, self.name)

        result = exchange.answered(instance, settings, self.format, answer, known[0], heard)
        return replace(
            result,
            cause="unreadable" if result.cause == "input" and "output" in details else result.cause,
            details={**(result.details or {}), **details},
        )


def _details(ended: subprocess.CompletedProcess[bytes], folder: str) -> dict[str, Any]:
    """A shell reports the signal that ended its command as an exit status."""

    def kept(data: bytes) -> str:
        if len(data) > MAX_KEPT:
            data = b"%b\n[...]\n%b" % (data[: MAX_KEPT // 2], data[-MAX_KEPT // 2 :])
        return data.decode(errors="replace").replace(folder + os.sep, "")

    status = 128 - ended.returncode if ended.returncode - 128 in _FAULTS else ended.returncode
    ending = {"signal": -status} if status < 0 else {"exit_status": status}
    return {"output": kept(ended.stdout), "stderr": kept(ended.stderr), **ending}


def _answer(
    export: Export, ended: subprocess.CompletedProcess[bytes], details: dict[str, Any], name: str
) -> Answer[Any]:
    # cvc5 aborts at its time limit, once it has said so.
    at_limit = ended.returncode in _LIMITS or re.search(r"interrupted by timeout", details["stderr"])
    if "signal" in details and not at_limit:
        raise _crash(name, f"signal {details['signal']}, {signal.strsignal(details['signal'])}", details["stderr"])
    try:
        return export.read(decode(ended.stdout, exact=True))
    except NoModel as error:
        return Answer("sat", facts={"warnings": [f"not checked: the output of {name} {error.message}"]})
    except InputError as error:
        if at_limit:
            raise Undecided(f"{name} was stopped at a limit of its own") from None
        if ended.returncode not in _NORMAL_ENDS:
            raise _crash(name, f"exit status {ended.returncode}", details["stderr"] or details["output"]) from None
        error.file = f"the output of {name}"
        raise


def _crash(name: str, how: str, complaints: str) -> Stopped:
    return Stopped("crash", ": ".join([f"{name} died ({how})", *complaints.strip()[-300:].splitlines()[-1:]]))
