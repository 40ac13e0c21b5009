"""One block of paths, valued a tile at a time. This is the piece of work that a worker gets."""

import math
from dataclasses import dataclass

import numpy as np

from nhedge.arrays import Floats
from nhedge.simulate.scenarios import Scenarios
from nhedge.simulate.walk import Tile
from nhedge.streams import Draws
from nhedge.value.on_paths.plan import Plan
from nhedge.value.on_paths.survivors import Survivors, walk

TILE_CELLS = 500_000  # lives times columns
NARROWEST, WIDEST = 250, 10_000
BATCHES = 20  # of the first block, whose spread gives the error of a mean survival curve


@dataclass(frozen=True)
class Task:
    scenarios: Scenarios
    plan: Plan
    horizons: tuple[int | None, ...]  # longest first
    orders: int = 0  # of derivatives in the period index
    curves: int = 0  # mean survival curves: the unstressed, then each stress's
    split: bool = False  # find the parts that come from level risk and from interest
    expected: Floats | None = None  # [book, time]: the cash flows that bonds cover


@dataclass(frozen=True)
class ValuedBlock:
    figures: dict[str, Floats]  # each [horizon, book, path]
    sums: list[tuple[int, Floats]]  # for each batch, its paths and its sums of survival


def value_block(task: Task, number: int) -> ValuedBlock:
    scenarios, size = task.scenarios, task.scenarios.size(number)
    draws = Draws(scenarios.streams(number))
    levels = scenarios.levels(draws)
    width = min(max(TILE_CELLS // len(task.plan.lives), NARROWEST), WIDEST)
    count = math.ceil(size * len(task.horizons) / width)
    batched = number == 0 and task.curves > 1
    count = min(BATCHES * math.ceil(count / BATCHES) if batched else count, size)
    edges = np.linspace(0, size, count + 1).astype(int).tolist()
    tiles, batches = [], min(BATCHES, count) if batched else 1
    sums: list[tuple[int, Floats]] = [(0, np.zeros(()))] * batches
    for i in range(count):
        tile = scenarios.tile(draws, slice(edges[i], edges[i + 1]), task.horizons)
        figures, summed = _value_tile(task, tile, None if levels is None else tile.spread(levels))
        tiles.append(
            {name: f.reshape(len(f), len(task.horizons), -1) for name, f in figures.items()}
        )
        paths, total = sums[i % batches]
        sums[i % batches] = paths + tile.width, total + summed
    joined = {name: np.concatenate([tile[name] for tile in tiles], axis=-1) for name in tiles[0]}
    return ValuedBlock({name: figure.swapaxes(0, 1) for name, figure in joined.items()}, sums)


def _value_tile(task: Task, tile: Tile, levels: Floats | None) -> tuple[dict[str, Floats], Floats]:
    scenarios, books = task.scenarios, len(task.plan.places)

    kind = Survivors
    if scenarios.compiled:
        from nhedge.value.on_paths.compiled_survivors import (
            CompiledSurvivors,  # Numba is slow to import
        )

        kind = CompiledSurvivors
    every = [kind(task.plan, tile.width, levels, task.orders, task.curves)]
    if task.split and levels is not None:
        every.append(kind(task.plan, tile.width, None))
    walk(scenarios, tile, every)
    paid = every[0].by_time()
    rows = at_todays_rates = paid.sum(axis=2)
    if scenarios.interest:
        factors = scenarios.interest.factors(tile, task.horizons, paid.shape[2] - 1)
        rows = np.einsum("drtp,tp->drp", paid, factors)
        if task.expected is not None:
            rows[0, :books] -= task.expected @ factors - task.expected.sum(axis=1, keepdims=True)
    figures = {"value": rows[0, :books]}
    if rows.shape[1] > books:
        figures["duration"] = rows[0, books:]
    figures |= dict(zip(("delta", "gamma"), rows[1:, :books], strict=False))
    if task.split and scenarios.interest:
        figures["interest"] = figures["value"] - at_todays_rates[0, :books]
    if len(every) > 1:
        figures["level"] = at_todays_rates[0, :books] - every[1].by_time()[0, :books].sum(axis=1)
    return figures, every[0].sums
