"""Refusing work that cannot fit in memory, before it starts.

The estimates err low, so as not to refuse what would fit. The exception is a rebalanced hedge,
whose last periods are counted though they may be merged. A number of paths that is offered instead
errs the other way, so that it does fit.
"""

from nhedge.calibrate.schedule import make_schedule
from nhedge.errors import InputError
from nhedge.machine import MEGABYTE, SMALL, Memory, Room
from nhedge.parallel import granted_cpus
from nhedge.pipeline.inputs import Inputs
from nhedge.pipeline.jobs import Purpose, plan_jobs
from nhedge.spec.sections import MIN_PATHS

BASE = 150 * MEGABYTE  # Python, the libraries and the blocks in hand
LATER = 300 * MEGABYTE  # at most, for what is still to be loaded: Numba, and the drawing of figures
WORKING_ARRAYS = 4  # by path, while a hedge is calibrated and evaluated; and a copy of its rows


def check_paths(inputs: Inputs, memory: Memory) -> None:
    """Refuse more paths than there is room for, and say how many would fit."""
    paths, each = inputs.spec.paths, 8 * arrays_kept(inputs)
    if paths * each <= SMALL or all(g.file for g in inputs.spec.generators.values()):
        return
    base, room = max(0, BASE - memory.held), memory.room
    if base + paths * each > room.free:
        most = _surely_fitting(inputs, room)
        fewer = f"Lower paths to {most:,}" if most >= MIN_PATHS else "Lower paths"
        raise InputError(
            f"{paths:,} paths need {room.shortage(base + paths * each)}. {fewer}, use fewer "
            "portfolios or generators, or allow more memory.",
            key=("paths",),
        )


def _surely_fitting(inputs: Inputs, room: Room) -> int:
    """A number of paths, to two significant figures."""
    arrays = arrays_kept(inputs) + WORKING_ARRAYS + len(inputs.instruments)
    free = room.free - LATER - room.for_each_thread * granted_cpus()
    most = max(0, free) // (8 * arrays)
    return most - most % 10 ** max(0, len(str(most)) - 2)


def arrays_kept(inputs: Inputs) -> int:
    """Of a number for each path. A scenario file's are left out: its rates are far larger."""
    spec = inputs.spec
    jobs = [job for job in plan_jobs(inputs) if not spec.generators[job.generator].file]
    arrays = len(inputs.instruments) * sum(len(job.needs.figures) for job in jobs)
    horizon, in_hand = spec.seen_after.years if spec.seen_after else None, 0
    for hedge in (hedge for hedge in spec.hedges.values() if hedge.rebalance):
        calibrating = [j for j in jobs if j.serves(Purpose.CALIBRATION, hedge.calibrate_on)]
        evaluating = [j for j in jobs if j.serves(Purpose.EVALUATION, hedge.evaluators)]
        arrays += len(evaluating)  # its instruments, as held
        rows = len(hedge.liability) + len(make_schedule(hedge, inputs.books, horizon).parts)
        in_hand = max(in_hand, rows * len({*calibrating, *evaluating}))  # one hedge's at a time
    return arrays + in_hand
