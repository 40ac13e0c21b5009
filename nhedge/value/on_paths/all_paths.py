"""The walk over all of a generator's paths, shared out among the workers."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from nhedge.arrays import Floats
from nhedge.parallel import Threads, Workers
from nhedge.simulate.scenarios import Scenarios
from nhedge.streams import BLOCK
from nhedge.value.analytic.central import by_lag
from nhedge.value.analytic.mean_survival import MeanSurvival
from nhedge.value.cash_flows.weights import Weights
from nhedge.value.instruments.instrument import Instrument
from nhedge.value.needs import Needs
from nhedge.value.on_paths.blocks import Task, value_block
from nhedge.value.on_paths.plan import make_plan
from nhedge.value.on_paths.survivors import Tracking

Progress = Callable[[int], None]  # is told of each further number of paths that are done


@dataclass(frozen=True)
class Walked:
    """What the walk finds."""

    figures: dict[str, Floats]  # each [horizon, instrument, path]
    mean_survival: list[MeanSurvival]  # by instrument, of its own lives


def walk_all_paths(
    scenarios: Scenarios,
    instruments: Sequence[Instrument],
    needs: Needs,
    horizons: Sequence[int | None],
    workers: Workers | None = None,
    progress: Progress | None = None,
) -> Walked:
    """Value the instruments' weights as seen at each horizon, of which the longest comes first."""
    weights = [each.weights for each in instruments]
    plan = make_plan(scenarios, weights, needs.duration)
    matched = None
    if scenarios.interest:
        matched = np.zeros((len(instruments), plan.certain.shape[1]))
        for row, each in zip(matched, instruments, strict=True):
            if scenarios.interest.matched or (each.deal and each.deal.settles_as_due):
                _add_expected_payments(scenarios, each.weights, row)
    in_place_of_central = not scenarios.has_central and (needs.book_size or needs.sensitivities)
    tracking = Tracking(
        derivatives=len(needs.derivatives),
        mean_survival=bool(needs.sampling or needs.regime or in_place_of_central),
        stresses=needs.regime.mortality_stresses if needs.regime else (),
    )
    task = Task(
        scenarios=scenarios,
        plan=plan,
        needs=needs,
        tracking=tracking,
        horizons=tuple(horizons),
        matched=matched,
    )

    shape = len(horizons), len(instruments), scenarios.paths
    figures = {name: np.empty(shape) for name in needs.walked_figures}
    whole = subsamples = np.zeros(())
    for number, block in enumerate((workers or Threads()).map(value_block, task, scenarios.blocks)):
        for name, figure in block.figures.items():
            figures[name][..., number * BLOCK : number * BLOCK + figure.shape[-1]] = figure
        if number == 0:
            subsamples = block.survival_sums / np.reshape(block.subsample_paths, (-1, 1, 1, 1))
        whole = whole + block.survival_sums.sum(axis=0) / scenarios.paths
        if progress:
            progress(scenarios.size(number))
    of_all = MeanSurvival(whole, subsamples)
    own = [of_all.of(places, w.years) for places, w in zip(plan.places, weights, strict=True)]
    return Walked(figures, own)


def _add_expected_payments(scenarios: Scenarios, weights: Weights, out: Floats) -> None:
    """The present value of the best-estimate cash flows in each year of payment."""
    values = by_lag(scenarios, weights)
    times = weights.lags[:, None] + np.arange(values.shape[1])
    np.add.at(out, np.clip(times, 0, len(out) - 1), values)
