"""Outside solver programs as contestants."""

import os
import shlex
import shutil
import subprocess
from dataclasses import dataclass
from typing import TYPE_CHECKING

from backends.formats.registry import FORMATS, Format
from backends.runtime import exchange
from backends.runtime.result import Result
from backends.runtime.settings import Settings
from reductions.contract import Instance
from reductions.errors import Undecided, UsageError, quoted
from reductions.registry import named
from reductions.source import Source

if TYPE_CHECKING:
    from reductions.ir import IR


@dataclass(frozen=True)
class External:
    """`FORMAT:COMMAND`. In the command, `{}` is the exported file, and `{out}` a file that takes the answer."""

    text: str
    format: Format
    words: tuple[str, ...]

    @staticmethod
    def parse(text: str) -> "External":
        format, _, command = text.partition(":")
        try:
            words = shlex.split(command)
        except ValueError as error:
            raise UsageError(f"--external {quoted(text)}: {error}") from None
        if not words:
            raise UsageError(f"--external takes FORMAT:COMMAND, such as 'dimacs:cadical {{}}', not {quoted(text)}")
        if shutil.which(words[0]) is None:
            raise UsageError(f"--external: there is no program {quoted(words[0])}")
        if not any("{}" in word for word in words):
            words.append("{}")
        return External(text, named(FORMATS, format, "export format"), tuple(words))

    def __call__(self, instance: Instance, settings: Settings, folder: str) -> Result:
        """Runs in a worker, whose process group the program joins: killing the worker kills it too."""
        return exchange.judged(instance, None, settings, self.format, lambda ir: self._run(ir, folder), bare_sat=True)

    def _run(self, ir: "IR", folder: str) -> Source:
        problem, answer = os.path.join(folder, "problem" + self.format.suffix), os.path.join(folder, "answer")
        with open(problem, "w", encoding="utf-8") as file:
            file.writelines(self.format.write(ir))
        words = [word.replace("{out}", answer).replace("{}", problem) for word in self.words]
        to_file = any("{out}" in word for word in self.words)
        try:
            with open(os.devnull if to_file else answer, "wb") as output:
                status = subprocess.run(words, stdin=subprocess.DEVNULL, stdout=output).returncode
        except OSError as error:
            raise Undecided(f"{self.words[0]} could not be run: {error.strerror}") from None
        if status < 0:
            raise Undecided(f"{self.words[0]} died of signal {-status}")
        return Source(f"the output of {self.words[0]}", Source(answer).stored())
