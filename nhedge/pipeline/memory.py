"""Refusing work that cannot fit in memory, before it starts.

The estimates err low, so as not to refuse what would fit. The exception is a rebalanced hedge,
whose last periods are counted though they may be merged.
"""

from nhedge.calibrate.methods import METHODS
from nhedge.errors import InputError
from nhedge.machine import MEGABYTE, SMALL, Memory
from nhedge.pipeline.inputs import Inputs
from nhedge.pipeline.inputs.combinations import why_no_later_value
from nhedge.pipeline.rebalancing import Schedule
from nhedge.spec import Spec
from nhedge.spec.sections import MIN_PATHS

BASE = 150 * MEGABYTE  # Python, the libraries and the blocks in hand


def check_paths(inputs: Inputs, memory: Memory) -> None:
    paths, each = inputs.spec.paths, 8 * arrays_kept(inputs)
    if paths * each <= SMALL or all(g.file for g in inputs.spec.generators.values()):
        return
    base, room = max(0, BASE - memory.held), memory.room
    if base + paths * each > room.free:
        most = max(0, room.free - base) // each
        most -= most % 10 ** max(0, len(str(most)) - 2)
        fewer = f"Lower paths to {most:,}" if most >= MIN_PATHS else "Lower paths"
        raise InputError(
            f"{paths:,} paths need {room.shortage(base + paths * each)}. {fewer}, use fewer "
            "portfolios or generators, or allow more memory.",
            key=("paths",),
        )


def arrays_kept(inputs: Inputs) -> int:
    """Of a number for each path. A scenario file's are left out: its rates are far larger."""
    spec = inputs.spec
    fitted = [name for name, generator in spec.generators.items() if not generator.file]
    arrays = len(inputs.books) * sum(_figures(spec, name) for name in fitted)
    horizon, periods = spec.seen_after.years if spec.seen_after else None, 0
    for hedge in (hedge for hedge in spec.hedges.values() if hedge.rebalance):
        judged = [name for name in hedge.evaluators if name in fitted]
        seen = [name for name in hedge.calibrate_on if name in fitted]
        samples = len(seen + judged) if spec.evaluation.fresh_paths else len({*seen, *judged})
        rows = 1 + len(Schedule.of(hedge, inputs.books, horizon).parts)
        arrays += len(judged)
        periods = max(periods, samples * rows)  # one hedge's at a time
    return arrays + periods


def _figures(spec: Spec, generator: str) -> int:
    """For each book, in all of a generator's valuations."""
    calibrated = [hedge for hedge in spec.hedges.values() if generator in hedge.calibrate_on]
    evaluated = any(generator in hedge.evaluators for hedge in spec.hedges.values())
    fresh = spec.evaluation.fresh_paths and bool(calibrated)
    one_year = (
        bool(spec.evaluation.capital and evaluated)
        and not (spec.seen_after and spec.seen_after.years == 1)
        and not why_no_later_value(spec.generators[generator])
    )
    return (
        (1 + fresh + one_year) * (1 + bool(spec.sampling_risk))
        + len({need for hedge in calibrated for need in METHODS[hedge.method].needs})
        + any(population.level_risk for population in spec.populations.values())
        + bool(spec.stochastic_interest)
    )
