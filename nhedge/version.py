"""The versions of nhedge and its libraries."""

import sys
from importlib import import_module
from importlib.util import find_spec
from pathlib import Path

__version__ = "0.4.0"


def library_versions() -> dict[str, str]:
    """The versions of Python and of the libraries that the numbers rest on.

    Importing these, or even importlib.metadata, would add a twentieth to a short run, so an
    installer's folder is looked for first.
    """
    versions = {"python": sys.version.split()[0]}
    for name in ("numpy", "scipy", "numba"):
        spec = find_spec(name)
        home = Path(spec.origin).parents[1] if spec and spec.origin else Path()
        if len(folders := list(home.glob(f"{name}-*.dist-info"))) == 1:
            versions[name] = folders[0].stem.removeprefix(f"{name}-")
        else:
            versions[name] = _imported_version(name)
    return versions


def _imported_version(name: str) -> str:
    try:
        return import_module(name).__version__
    except Exception:  # a run can do without Numba
        return "none"
