"""Outside solver programs as contestants."""

from backends.runtime import external
from backends.runtime.result import Result
from backends.runtime.settings import Settings
from reductions.contract import Instance


class External(external.External):
    @staticmethod
    def parse(text: str, *, check: bool = True) -> "External":
        return External(**vars(external.External.parse(text, check=check)))

    def __call__(self, instance: Instance, settings: Settings, folder: str) -> Result:
        return self.solve(instance, settings)
