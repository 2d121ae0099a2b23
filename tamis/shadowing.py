"""tamis's other packages have common names, so a user's own `verify.py` can hide one of them."""

import os
import sys
from importlib.machinery import PathFinder


def refuse_shadows() -> None:
    """Name the file that Python would import in the place of one of our packages."""
    home = os.path.dirname(os.path.dirname(os.path.realpath(__file__)))
    for name in ("reductions", "backends", "verify"):
        spec = sys.modules[name].__spec__ if name in sys.modules else PathFinder.find_spec(name)
        found = spec and spec.origin
        if found and os.path.realpath(found) != os.path.realpath(os.path.join(home, name, "__init__.py")):
            path = os.path.dirname(found) if os.path.basename(found) == "__init__.py" else found
            message = f"{path} hides tamis's own package `{name}`; rename it"
            if sys.argv[:1] == ["-m"] or os.path.basename(sys.argv[0]) == "tamis":
                print(f"tamis: {message}", file=sys.stderr)
                raise SystemExit(2)
            raise ImportError(message, name=name, path=path)
