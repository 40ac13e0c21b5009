"""The walk over all of a generator's paths: a block for each worker, and a tile at a time."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from itertools import accumulate, pairwise

import numpy as np

from nhedge.arrays import Floats, Ints
from nhedge.parallel import Threads, Workers
from nhedge.simulate.compiling import plain_if_numba_fails
from nhedge.simulate.scenarios import Scenarios
from nhedge.simulate.sources import Departure, walked
from nhedge.simulate.walk import Tile
from nhedge.streams import BLOCK, Draws
from nhedge.value.analytic.central import by_lag
from nhedge.value.cash_flows.weights import Weights
from nhedge.value.instruments.instrument import Instrument
from nhedge.value.needs import DETAILED, Needs, detailed_paths
from nhedge.value.on_paths.lapse_nodes import LapseNodes, lapse_nodes
from nhedge.value.on_paths.plan import Plan, make_plan
from nhedge.value.on_paths.survivors import Survivors, Tracking, walk

TILE_CELLS = 500_000  # lives times columns
NARROWEST, WIDEST = 250, 10_000  # columns in a tile
SUBSAMPLES = 20  # of the first block's detailed paths: their spread is a stressed value's error

Progress = Callable[[int], None]  # is told of each further number of paths that are done


@dataclass(frozen=True)
class MeanSurvival:
    """The mean of S over the paths."""

    whole: Floats  # [life, t]
    stressed: Floats  # [unstressed and each stress, life, t], over the detailed paths alone
    subsamples: Floats  # with a first axis more: the same on each part of the first block's


@dataclass(frozen=True)
class Walked:
    """What the walk finds."""

    figures: dict[str, Floats]  # each [horizon, instrument, path]
    _means: MeanSurvival  # of the plan's lives
    _places: dict[Weights, Ints]  # where each instrument's own lives are among them

    def mean_survival(self, weights: Weights) -> MeanSurvival:
        """Of the lives that these weights are on. Past the end of the walk it is 0."""
        places, times = self._places[weights], weights.years + 1

        def own(curves: Floats) -> Floats:
            found = np.zeros((*curves.shape[:-2], len(places), times))
            found[..., : curves.shape[-1]] = curves[..., places, :times]
            return found

        return MeanSurvival(*map(own, vars(self._means).values()))


def walk_all_paths(
    scenarios: Scenarios,
    instruments: Sequence[Instrument],
    needs: Needs,
    horizons: Sequence[int | None],
    workers: Workers | None = None,
    progress: Progress | None = None,
) -> Walked:
    """Value the instruments' weights as seen at each horizon, of which the longest comes first."""
    has_lapse_risk = any(source.on_lapses for source in walked(scenarios.sources))
    nodes, weights = lapse_nodes(instruments, scenarios.lapse_risk * has_lapse_risk)
    plan = make_plan(scenarios, weights, needs.duration)
    matched = None
    if scenarios.interest:
        matched = np.zeros((len(instruments), plan.certain.shape[1]))
        for row, each in zip(matched, instruments, strict=True):
            if scenarios.interest.matched or (each.deal and each.deal.settles_as_due):
                _add_expected_payments(scenarios, each.weights, row)
                continue
            for swap in (treaty for treaty in each.signed.values() if treaty.is_swap):
                _add_expected_payments(scenarios, swap.legs.weights, row)
    in_place_of_central = not scenarios.has_central and (needs.book_size or needs.sensitivities)
    tracking = Tracking(
        derivatives=len(needs.derivatives),
        mean_survival=bool(needs.sampling or needs.stresses or in_place_of_central),
        stresses=needs.stresses,
    )
    task = Task(
        scenarios=scenarios,
        plan=plan,
        needs=needs,
        tracking=tracking,
        horizons=tuple(horizons),
        matched=matched,
        nodes=nodes,
    )

    shape = len(horizons), len(instruments), scenarios.paths
    figures = {name: np.empty(shape) for name in needs.walked_figures}
    whole = stressed = subsamples = np.zeros(())
    for number, block in enumerate((workers or Threads()).map(value_block, task, scenarios.blocks)):
        for name, figure in block.figures.items():
            figures[name][..., number * BLOCK : number * BLOCK + figure.shape[-1]] = figure
        if number == 0:
            subsamples = block.stressed_sums / block.stressed_sums[..., :1]  # as S[0] is 1
        whole, stressed = whole + block.survival_sum, stressed + block.stressed_sums.sum(axis=0)
        if progress:
            progress(scenarios.size(number))
    detailed = len(detailed_paths(scenarios.paths))
    of_all = MeanSurvival(whole / scenarios.paths, stressed / detailed, subsamples)
    return Walked(figures, of_all, dict(zip(weights, plan.places, strict=True)))


def _add_expected_payments(scenarios: Scenarios, weights: Weights, out: Floats) -> None:
    """The present value of the best-estimate cash flows in each year of payment."""
    values = by_lag(scenarios, weights)
    times = weights.lags[:, None] + np.arange(values.shape[1])
    np.add.at(out, np.clip(times, 0, len(out) - 1), values)


@dataclass(frozen=True, kw_only=True)
class Task:
    """All that a worker needs to value any block."""

    scenarios: Scenarios
    plan: Plan
    needs: Needs
    tracking: Tracking
    horizons: tuple[int | None, ...]  # longest first
    matched: Floats | None  # [instrument, year of payment]: the cash flows that bonds cover
    nodes: LapseNodes


@dataclass(frozen=True)
class ValuedBlock:
    """What a worker sends back."""

    figures: dict[str, Floats]  # each [horizon, instrument, path]
    survival_sum: Floats  # [life, t], over all its paths
    stressed_sums: Floats  # [subsample, unstressed and each stress, life, t]


@plain_if_numba_fails
def value_block(task: Task, number: int) -> ValuedBlock:
    """Value the block of this number. The result does not depend on where, or when."""
    scenarios, size = task.scenarios, task.scenarios.size(number)
    draws = Draws(scenarios.streams(number))
    sources = walked(scenarios.sources)
    drawn = [(own, own.on_force(scenarios, draws)) for own in sources if own.on_force]
    on_lapses = [own.on_lapses(scenarios, draws) for own in sources if own.on_lapses]
    has_detail = task.tracking.stresses or task.needs.walks > 1
    detailed = min(size, DETAILED) if has_detail else size
    subsamples = min(SUBSAMPLES, detailed) if number == 0 and task.tracking.stresses else 1
    starts = np.linspace(0, detailed, subsamples + 1).astype(int)[:-1]

    shape = len(task.horizons), task.nodes.instruments, size
    figures = {name: np.empty(shape) for name in task.needs.walked_figures}
    curves = task.tracking.mean_survival + len(task.tracking.stresses)
    sums = np.zeros((subsamples, curves, len(task.plan.lives), len(task.plan.years) + 1))
    whole = np.zeros(())
    for own in (*_tiles(task, 0, detailed), *_tiles(task, detailed, size)):
        tile, in_detail = scenarios.tile(draws, own, task.horizons), own.start < detailed
        # The subsamples that its paths are in. After the detailed paths, that is just the last.
        parts = slice(starts.searchsorted(own.start, "right") - 1, starts.searchsorted(own.stop))
        tracking = replace(
            task.tracking,
            stresses=task.tracking.stresses if in_detail else (),
            subsamples=tuple(np.maximum(starts[parts] - own.start, 0).tolist()),
        )
        departure = Departure(drawn, tile, task.horizons) if drawn else None
        lapses = [tile.spread(z) for z in on_lapses]
        found, summed = _value_tile(task, tile, tracking, departure, lapses, in_detail)
        for name, figure in figures.items():
            figure[..., own] = found[name].reshape(shape[1], shape[0], -1).swapaxes(0, 1)
        whole = whole + summed[:, :1].sum(axis=(0, 1))  # there is none, unless it is tracked
        if in_detail:
            sums[parts] += summed
    return ValuedBlock(figures, whole, sums)


def _tiles(task: Task, start: int, stop: int) -> list[slice]:
    """Some of a block's paths, cut into equal parts."""
    widest = min(max(TILE_CELLS // len(task.plan.lives), NARROWEST), WIDEST)
    count = min(math.ceil((stop - start) * len(task.horizons) / widest), stop - start)
    edges = np.linspace(start, stop, count + 1).astype(int).tolist()
    return [slice(*pair) for pair in pairwise(edges)]


def _value_tile(
    task: Task,
    tile: Tile,
    tracking: Tracking,
    departure: Departure | None,
    on_lapses: Sequence[Floats],
    in_detail: bool,
) -> tuple[dict[str, Floats], Floats]:
    """Each figure by [instrument, column]; and survival, as in `stressed_sums`."""
    scenarios, plan, count = task.scenarios, task.plan, task.nodes.instruments
    kind = Survivors
    if tile.arithmetic.compiled:
        from nhedge.value.on_paths.compiled_survivors import CompiledSurvivors  # slow to import

        kind = CompiledSurvivors
    sources = walked(scenarios.sources)
    every = [kind(plan, tile.width, departure, tracking)]
    # A walk without the last source, and so on.
    while departure and task.needs.sources and in_detail:
        departure = departure.without_last()
        every.append(kind(plan, tile.width, departure, Tracking()))
    walk(scenarios, tile, every)

    # The value as each source is added in turn. Its part is the difference that it makes.
    steps = [each.by_payment_year()[0, :count].sum(axis=1) for each in reversed(every[1:])]
    steps = steps or [np.full((count, tile.width), np.nan)] * (task.needs.walks - 1)
    paid, factors = every[0].by_payment_year(), np.ones(())
    totals, by_bonds = paid.sum(axis=2), np.zeros(())
    for on_discount in (source.on_discount for source in sources if source.on_discount):
        steps.append(totals[0, :count] - by_bonds)
        factors = factors * on_discount(scenarios, tile, task.horizons, paid.shape[2] - 1)
        totals = np.einsum("drtp,tp->drp", paid, factors)
        if task.matched is not None:
            by_bonds = task.matched @ factors - task.matched.sum(axis=1, keepdims=True)
    rows = totals.reshape(len(totals), -1, len(plan.places), tile.width)  # values, then durations
    own = rows[:, :, :count]
    for log_factors in accumulate(on_lapses):
        steps.append(own[0, 0] - by_bonds)
        own = rows[:, :, :count] + task.nodes.changes(rows, log_factors)
    figures = {"value": own[0, 0] - by_bonds, "duration": own[0, -1]}
    figures |= dict(zip(task.needs.derivatives, own[1:, 0], strict=True))
    if task.needs.sources:
        parts = np.diff([*steps, figures["value"]], axis=0)
        figures |= {source.name: part for source, part in zip(sources, parts, strict=True)}
    return figures, every[0].survival_sums.T
