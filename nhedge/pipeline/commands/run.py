"""What `run` does; and `check` and `plot`, which are its first and its last steps."""

from contextlib import nullcontext
from dataclasses import replace
from pathlib import Path

from nhedge.errors import InputError
from nhedge.machine import Memory
from nhedge.parallel import Threads, Workers, granted_cpus
from nhedge.pipeline.compute import compute
from nhedge.pipeline.context import working_on
from nhedge.pipeline.doubts import generator_notices, spec_notices
from nhedge.pipeline.generators import Generators
from nhedge.pipeline.inputs import Inputs, read_inputs
from nhedge.pipeline.inputs.combinations import check_combinations, check_runnable
from nhedge.pipeline.listener import Listener
from nhedge.pipeline.memory import check_paths, check_policy_files
from nhedge.pipeline.one_study import replacing_with
from nhedge.pipeline.publish import Publisher, write_tables
from nhedge.spec import Spec
from nhedge.store.folder import Folder, holds_run
from nhedge.store.run import FinishedRun, read_run, write_run
from nhedge.store.swap import Swap


def run(
    spec: Spec,
    out: Path | None = None,
    *,
    publisher: Publisher | None = None,
    workers: Workers | None = None,
    listener: Listener | None = None,
) -> FinishedRun:
    """Read, simulate and compute. With `out`, write the results; with a publisher, the report."""
    listener = listener or Listener()
    positions = sum(len(hedge.evaluators) for hedge in spec.hedges.values())
    drawing = publisher.start_for(positions) if publisher and out else nullcontext()
    with drawing as drawers, working_on(spec):
        check_runnable(spec)
        check_policy_files(spec)
        inputs = read_inputs(spec)
        check_paths(inputs, Memory())
        folder = Folder(out, "run", "figures", warn=listener.warn) if out else None
        scenarios = Generators(folder, listener).scenarios(inputs)
        finished = compute(inputs, scenarios, workers or Threads(granted_cpus()), listener)
        if folder:
            with replacing_with(inputs.experience, folder, "run", "figures") as stages:
                write_run(finished, stages["run"])
                _keep_frames(spec, stages["run"])
                write_tables(finished.results, stages["run"])
                if publisher and drawers:
                    publisher.report(finished, stages["figures"], drawers)
    return finished


def _keep_frames(spec: Spec, folder: Path) -> None:
    """Each table that came from Python, where the resolved spec looks for it."""
    for frame in spec.origin.frames:
        (folder / frame.name).parent.mkdir(exist_ok=True)
        (folder / frame.name).write_bytes(frame.content)


def check(spec: Spec) -> Inputs:
    """Read all that a run would, and give every notice that needs no simulation."""
    with working_on(spec):
        check_combinations(spec)
        check_policy_files(spec)
        inputs = read_inputs(spec)
        supplied = [name for name, setting in spec.generators.items() if setting.model == "file"]
        notices = generator_notices(inputs, Generators().scenarios(inputs, supplied))
        return replace(inputs, notices=[*inputs.notices, *notices, *spec_notices(inputs)])


def open_run(folder: Path) -> FinishedRun:
    """Only a folder whose files are half replaced needs its lock, so a read-only one opens too."""
    _require_run(folder)
    with Folder(folder).locked() if Swap(folder).journal.exists() else nullcontext():
        return read_run(folder)


def _require_run(folder: Path) -> None:
    if not holds_run(folder):
        raise InputError(
            "there is no finished run here. Use `nhedge run` first, or name the run's folder.",
            str(folder),
        )


def plot(source: Path, out: Path, publisher: Publisher) -> None:
    """Draw the run in `source` into `out`, which is usually the same folder."""
    _require_run(source)
    if holds_run(out) and not out.samefile(source):
        raise InputError("this holds another run. Choose another --out.", str(out))
    with Folder(out, "figures", warn=publisher.listener.warn).replacing("figures") as stages:
        stored = read_run(source)
        with publisher.start_for(len(stored.results.hedges)) as drawers:
            publisher.report(stored, stages["figures"], drawers)
