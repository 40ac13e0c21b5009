"""Natural hedging of longevity risk. The names in `__all__` are the public Python API."""

from pathlib import Path
from typing import TYPE_CHECKING

from nhedge.errors import InputError
from nhedge.version import __version__

if TYPE_CHECKING:
    from collections.abc import Iterable

    from nhedge.store.run import Run

__all__ = ["InputError", "__version__", "run"]


def run(
    spec: str | Path,
    overrides: "Iterable[str]" = (),
    *,
    data: str | Path | None = None,
    out: str | Path | None = None,
    plots: bool = True,
    workers: int | None = None,
) -> "Run":
    """Run a spec, as `nhedge run` does, writing files only if `out` is given.

    `overrides` are `dotted.key=value`, and `data` replaces every population's source. The result
    has `results`, with the fields of results.json, and `values[generator][portfolio]`.
    """
    from nhedge.parallel import Threads, granted_cpus
    from nhedge.pipeline.commands.run import run as run_spec
    from nhedge.pipeline.publish import Publisher
    from nhedge.spec import load_spec

    return run_spec(
        load_spec(spec, overrides, data=data),
        Path(out) if out else None,
        publisher=Publisher() if plots else None,
        workers=Threads(workers or granted_cpus()),
    )
