"""Some instruments valued under one generator: all that the later stages know of them."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import partial

import numpy as np

from nhedge.arrays import Floats
from nhedge.parallel import Workers
from nhedge.simulate.scenarios import Scenarios
from nhedge.value.analytic import central
from nhedge.value.analytic.sampling import Moments, draw, moments
from nhedge.value.analytic.sensitivities import sensitivities
from nhedge.value.analytic.stresses import StressLosses, stress_losses
from nhedge.value.instruments.instrument import Instrument
from nhedge.value.needs import Needs
from nhedge.value.on_paths.all_paths import Progress, uses_mean_survival, walk_all_paths


@dataclass(frozen=True)
class Valuation:
    """The mappings after `figures` are by instrument, and hold what `Needs` asked for."""

    scenarios: Scenarios
    names: tuple[str, ...]  # of the instruments
    figures: dict[str, Floats]  # each [instrument, path], under the names of Needs.figures
    best_estimates: dict[str, float] = field(default_factory=dict)  # none for a scenario file
    sensitivities: dict[str, Floats] = field(default_factory=dict)  # nor these
    sampling: dict[str, Moments] = field(default_factory=dict)
    stress_losses: dict[str, StressLosses] = field(default_factory=dict)

    def of(self, name: str, figure: str = "value") -> Floats:
        """One instrument's present value, or another of its figures, on each path."""
        return self.figures[figure][self.names.index(name)]


def value_books(
    scenarios: Scenarios,
    instruments: Mapping[str, Instrument],
    needs: Needs | None = None,
    workers: Workers | None = None,
    progress: Progress | None = None,
) -> Valuation:
    """Value portfolios, or any other instruments, on every path."""
    needs, horizon = needs or Needs(), scenarios.horizon
    walked = walk_all_paths(
        scenarios, list(instruments.values()), needs, [horizon], workers, progress
    )
    figures = {name: figure[0] for name, figure in walked.figures.items()}
    found = Valuation(scenarios, tuple(instruments), figures)
    for (name, instrument), mean in zip(instruments.items(), walked.mean_survival, strict=True):
        book = instrument.book
        if scenarios.has_central:
            found.best_estimates[name] = central.best_estimate(scenarios, instrument)
            found.of(name)[:] += _correction(scenarios, instrument, found.best_estimates[name])
            if needs.sensitivities:
                found.sensitivities[name] = sensitivities(scenarios, instrument)
        if needs.sampling or name in needs.book_size:
            if uses_mean_survival(needs, scenarios):
                survival = partial(book.simulated.blend, mean.whole[0])
            else:
                survival = partial(central.central_survival(scenarios, book))
            found.sampling[name] = moments(book, survival, horizon, third=needs.sampling)
        if needs.regime:
            found.stress_losses[name] = stress_losses(
                book, needs.regime, mean.whole, mean.subsamples, scenarios.paths
            )
    if needs.sampling:
        figures["sampling"] = np.empty_like(figures["value"])
        for name, own in found.sampling.items():
            draw(scenarios, name, own.sd, own.skewness, found.of(name, "sampling"))
        figures["value"] += figures["sampling"]
    return found


def horizon_values(
    scenarios: Scenarios,
    instruments: Mapping[str, Instrument],
    horizons: Sequence[int],
    best_estimates: Mapping[str, float],
    workers: Workers | None = None,
) -> Floats:
    """Values [horizon, instrument, path] as seen after each of some rising numbers of years.

    They are without sampling risk.
    """
    walked = walk_all_paths(scenarios, list(instruments.values()), Needs(), horizons[::-1], workers)
    values = walked.figures["value"][::-1]
    for row, (name, instrument) in enumerate(instruments.items()):
        values[:, row] += _correction(scenarios, instrument, best_estimates[name])
    return values


def _correction(scenarios: Scenarios, instrument: Instrument, best_estimate: float) -> float:
    """What makes a walk along the central projection give the best estimate exactly.

    The two differ a little where ratings are interpolated.
    """
    return best_estimate - central.value_of_weights(scenarios, instrument.weights)
