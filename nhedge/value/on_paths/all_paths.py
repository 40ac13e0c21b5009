"""The walk over all of a generator's paths, shared out among the workers."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from nhedge.arrays import Floats, Ints
from nhedge.parallel import Threads, Workers
from nhedge.simulate.scenarios import Scenarios
from nhedge.streams import BLOCK
from nhedge.value.analytic.central import weighted_survival
from nhedge.value.cash_flows.weights import Weights
from nhedge.value.instruments.instrument import Instrument
from nhedge.value.needs import Needs
from nhedge.value.on_paths.blocks import Task, value_block
from nhedge.value.on_paths.plan import make_plan
from nhedge.value.on_paths.survivors import Tracking

Progress = Callable[[int], None]  # is told of each further number of paths that are done


@dataclass(frozen=True)
class MeanSurvival:
    """The mean of S over the paths, by [unstressed and each stress, life, t]."""

    whole: Floats
    subsamples: Floats  # with a first axis more: the same on each part of the first block

    def of(self, places: Ints, years: int) -> "MeanSurvival":
        """For some of the lives, and t up to `years`. Past the end of the walk it is 0."""

        def own(curves: Floats) -> Floats:
            found = np.zeros((*curves.shape[:-2], len(places), years + 1))
            found[..., : curves.shape[-1]] = curves[..., places, : years + 1]
            return found

        return MeanSurvival(own(self.whole), own(self.subsamples))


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
    if scenarios.interest and scenarios.interest.matched:
        payment_years = plan.certain.shape[1]
        matched = np.array([_expected_payments(scenarios, w, payment_years) for w in weights])
    tracking = Tracking(
        derivatives=len(needs.derivatives),
        mean_survival=uses_mean_survival(needs, scenarios) or needs.regime is not None,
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


def uses_mean_survival(needs: Needs, scenarios: Scenarios) -> bool:
    """Whether sampling risk is found on mean survival. If it is only measured, central will do."""
    return needs.sampling or (bool(needs.book_size) and not scenarios.has_central)


def _expected_payments(scenarios: Scenarios, weights: Weights, payment_years: int) -> Floats:
    """The present value of the best-estimate cash flows in each year of payment."""
    by_lag = weights.value(weighted_survival(scenarios, weights))
    times = weights.lags[:, None] + np.arange(by_lag.shape[1])
    found = np.zeros(payment_years)
    np.add.at(found, np.clip(times, 0, payment_years - 1), by_lag)
    return found
