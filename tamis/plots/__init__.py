"""`--plot`. The module named after a problem has `draw(figure, instance, model, result)`.

The model is None for an unsat, whose `result.core` is filled in. A module raises `Refusal` if it has nothing to draw.
"""

import re
import warnings
from dataclasses import dataclass
from importlib.util import find_spec
from typing import Any

from backends.files import numbered, written_whole
from backends.runtime.repair import Repaired
from backends.runtime.result import Result
from backends.runtime.settings import Settings
from reductions.contract import Instance
from reductions.errors import Refusal, UsageError, quoted

KINDS = (".png", ".svg", ".pdf")


@dataclass(frozen=True)
class Plot:
    """Draws each instance of a file to `path`, numbered by the instance's index."""

    path: str

    def __post_init__(self) -> None:
        if not self.path.lower().endswith(KINDS):
            raise UsageError(f"the name of a plot must end in {', '.join(KINDS)}")
        if find_spec("matplotlib") is None:
            raise UsageError("plots need matplotlib: install tamis with its extra [plot]")

    def __call__(self, instance: Instance, model: Any, result: Result, settings: Settings) -> Result:
        import matplotlib
        from matplotlib.figure import Figure

        from reductions.qualitative.model import Network
        from tamis.plots import qualitative, sets, trees

        module = {"qualitative": qualitative, "sets": sets, "trees": trees}.get(instance.problem)
        if module is None:
            raise Refusal(f"there is no plot for the problem {instance.problem}")
        # Names from the input stay text: a dollar sign starts no formula.
        style = matplotlib.rc_context({"text.parse_math": False, "svg.fonttype": "none"})
        with style, warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always")
            figure = Figure(layout="constrained")
            if not isinstance(model, Repaired):
                module.draw(figure, instance, model, result)
            elif isinstance(instance, Network):
                qualitative.draw_repair(figure, instance, model)
            else:
                module.draw(figure, model.rest, model.model, result)
            with written_whole(numbered(self.path, result.index)) as stream:
                figure.savefig(stream, format=self.path[-3:].lower(), dpi=120)
        glyphs = (re.match(r"Glyph (\d+) .*missing", str(warning.message)) for warning in caught)
        missing = "".join(dict.fromkeys(chr(int(found[1])) for found in glyphs if found))
        if missing:
            return result.warned(f"the plot's font lacks {quoted(missing)}; an .svg leaves the font to its viewer")
        return result
