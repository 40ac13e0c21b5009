"""What `run` does."""

from contextlib import nullcontext
from pathlib import Path

from nhedge.machine import Memory
from nhedge.parallel import Threads, Workers, granted_cpus
from nhedge.pipeline.compute import compute
from nhedge.pipeline.context import working_on
from nhedge.pipeline.generators import Generators
from nhedge.pipeline.inputs import read_inputs
from nhedge.pipeline.inputs.combinations import check_runnable
from nhedge.pipeline.listener import Listener
from nhedge.pipeline.memory import check_paths, check_policy_files
from nhedge.pipeline.publish import Publisher, write_tables
from nhedge.spec import Spec
from nhedge.store.folder import Folder
from nhedge.store.run import FinishedRun, write_run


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
            with folder.replacing("run", "figures") as stages:
                write_run(finished, stages["run"])
                write_tables(finished.results, stages["run"])
                if publisher and drawers:
                    publisher.report(finished, stages["figures"], drawers)
    return finished
