"""One block of paths, valued a tile at a time. This is the piece of work that a worker gets."""

import math
from dataclasses import dataclass

import numpy as np

from nhedge.arrays import Floats
from nhedge.simulate.compiling import plain_if_numba_fails
from nhedge.simulate.departures import Departure, draw_departure
from nhedge.simulate.scenarios import Scenarios
from nhedge.simulate.walk import Tile
from nhedge.streams import Draws
from nhedge.value.needs import Needs
from nhedge.value.on_paths.plan import Plan
from nhedge.value.on_paths.survivors import Survivors, Tracking, walk

TILE_CELLS = 500_000  # lives times columns
NARROWEST, WIDEST = 250, 10_000  # columns in a tile
SUBSAMPLES = 20  # of the first block, whose spread gives the error of a stressed value


@dataclass(frozen=True, kw_only=True)
class Task:
    """All that a worker needs to value any block."""

    scenarios: Scenarios
    plan: Plan
    needs: Needs
    tracking: Tracking
    horizons: tuple[int | None, ...]  # longest first
    matched: Floats | None  # [instrument, year of payment]: the cash flows that bonds cover


@dataclass(frozen=True)
class ValuedBlock:
    """What a worker sends back."""

    figures: dict[str, Floats]  # each [horizon, instrument, path]
    subsample_paths: list[int]
    survival_sums: Floats  # [subsample, unstressed and each stress, life, t]


@plain_if_numba_fails
def value_block(task: Task, number: int) -> ValuedBlock:
    """Value the block of this number. The result does not depend on where, or when."""
    scenarios, size = task.scenarios, task.scenarios.size(number)
    draws = Draws(scenarios.streams(number))
    departure = draw_departure(scenarios, draws)
    subsamples = min(SUBSAMPLES, size) if number == 0 and task.tracking.stresses else 1
    widest = min(max(TILE_CELLS // len(task.plan.lives), NARROWEST), WIDEST)
    count = math.ceil(size * len(task.horizons) / widest)
    count = min(subsamples * math.ceil(count / subsamples), size)
    edges = np.linspace(0, size, count + 1).astype(int).tolist()

    shape = len(task.horizons), len(task.plan.places), size
    figures = {name: np.empty(shape) for name in task.needs.walked_figures}
    paths, sums = [0] * subsamples, [np.zeros(())] * subsamples
    for i in range(count):
        own = slice(edges[i], edges[i + 1])
        tile = scenarios.tile(draws, own, task.horizons)
        found, summed = _value_tile(task, tile, departure and departure.on(tile, task.horizons))
        for name, figure in figures.items():
            figure[..., own] = found[name].reshape(shape[1], shape[0], -1).swapaxes(0, 1)
        paths[i % subsamples] += tile.width
        sums[i % subsamples] = sums[i % subsamples] + summed
    return ValuedBlock(figures, paths, np.array(sums))


def _value_tile(
    task: Task, tile: Tile, departure: Departure | None
) -> tuple[dict[str, Floats], Floats]:
    """Each figure by [instrument, column]; and survival, summed over the columns."""
    scenarios, plan, count = task.scenarios, task.plan, len(task.plan.places)
    kind = Survivors
    if tile.arithmetic.compiled:
        from nhedge.value.on_paths.compiled_survivors import CompiledSurvivors  # slow to import

        kind = CompiledSurvivors
    own_sources = task.needs.sources_in_mortality
    every = [kind(plan, tile.width, departure, task.tracking)]
    for source in own_sources:
        departure = departure and departure.without(source)
        every.append(kind(plan, tile.width, departure, Tracking()))
    walk(scenarios, tile, every)

    paid = every[0].by_payment_year()
    totals = on_todays_curve = paid.sum(axis=2)
    if scenarios.interest:
        factors = scenarios.interest.factors(tile, task.horizons, paid.shape[2] - 1)
        totals = np.einsum("drtp,tp->drp", paid, factors)
        if task.matched is not None:
            totals[0, :count] -= task.matched @ factors - task.matched.sum(axis=1, keepdims=True)
    figures = {"value": totals[0, :count], "duration": totals[0, count:]}
    figures |= dict(zip(task.needs.derivatives, totals[1:, :count], strict=True))
    if "interest" in task.needs.sources:
        figures["interest"] = figures["value"] - on_todays_curve[0, :count]
    with_it = on_todays_curve[0, :count]
    for source, survivors in zip(own_sources, every[1:], strict=True):
        without_it = survivors.by_payment_year()[0, :count].sum(axis=1)
        figures[source], with_it = with_it - without_it, without_it
    return figures, every[0].survival_sums
