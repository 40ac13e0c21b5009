"""What `plot` does."""

from pathlib import Path

from nhedge.errors import InputError
from nhedge.pipeline.publish import Publisher
from nhedge.store.folder import Folder, holds_run
from nhedge.store.run import read_run


def plot(source: Path, out: Path, publisher: Publisher) -> None:
    """Draw the run in `source` into `out`, which is usually the same folder."""
    if not holds_run(source):
        raise InputError(
            "there is no finished run here. Use `nhedge run` first, or name the run's folder.",
            str(source),
        )
    if holds_run(out) and not out.samefile(source):
        raise InputError("this holds another run. Choose another --out.", str(out))
    with Folder(out, "figures", warn=publisher.listener.warn).replacing("figures") as stages:
        stored = read_run(source)
        with publisher.start_for(len(stored.results.hedges)) as drawers:
            publisher.report(stored, stages["figures"], drawers)
