"""Some instruments valued under one generator: all that the later stages know of them."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING

import numpy as np

from nhedge.arrays import Floats, Ints
from nhedge.parallel import Workers
from nhedge.simulate.scenarios import Scenarios
from nhedge.simulate.sources import SAMPLING, SOURCES, Source
from nhedge.spec.regimes import STRESSES, Regime
from nhedge.spec.sections import OLDEST
from nhedge.value.analytic import central
from nhedge.value.analytic.central import Projection
from nhedge.value.analytic.sensitivities import lapse_sensitivities, own_lives_slopes, sensitivities
from nhedge.value.analytic.standard_formula import FutureCapital
from nhedge.value.instruments.instrument import Instrument
from nhedge.value.needs import Needs
from nhedge.value.on_paths.blocks import MeanSurvival, Progress, Walked, walk_all_paths
from nhedge.value.policies.book import Survival

if TYPE_CHECKING:  # many runs need neither sampling risk nor stresses, so those load when used
    from nhedge.value.analytic.sampling import Noise


@dataclass(frozen=True)
class Valuation:
    """The mappings after `figures` are by instrument, and hold what `Needs` asked for.

    A deal's value is without its cost, which depends on the hedge that holds it. The part of a
    source on the force of mortality is NaN except on the detailed paths.
    """

    scenarios: Scenarios
    names: tuple[str, ...]  # of the instruments
    figures: dict[str, Floats]  # each [instrument, path], under the names of Needs.figures
    new_lives: tuple[str, ...] = ()  # the instruments of which a ratio h means h times the lives
    sampling: "dict[str, Noise]" = field(default_factory=dict)
    stress_losses: dict[str, Floats] = field(default_factory=dict)  # [stress, bought and sold]
    stress_errors: dict[str, Floats] = field(default_factory=dict)  # draws of their errors
    own_lives_slopes: dict[str, Floats] = field(default_factory=dict)
    lapse_sensitivities: dict[str, float] = field(default_factory=dict)
    # The rest need a central projection, so a scenario file has none of them.
    best_estimates: dict[str, float] = field(default_factory=dict)
    sensitivities: dict[str, Floats] = field(default_factory=dict)
    future_capital: FutureCapital | None = None

    def of(self, name: str, figure: str = "value") -> Floats:
        """One instrument's present value, or another of its figures, on each path."""
        return self.figures[figure][self.names.index(name)]

    @property
    def sources(self) -> list[Source]:
        """The sources of risk whose parts are among the figures. The trend's is what they leave."""
        return [source for source in SOURCES if source.name in self.figures]

    def noise_of_new_lives(self) -> dict[str, Floats]:
        """The sampling risk that is drawn for each new business, by path."""
        return {
            name: self.of(name, "sampling") for name in self.new_lives if SAMPLING in self.sources
        }

    def sampling_covariance(self, names: Sequence[str]) -> Floats:
        """The covariance between these instruments that comes from who dies and who lapses."""
        noises = [self.sampling[name] for name in names]
        return np.array([[one.covariance(other) for other in noises] for one in noises], float)


def value_books(
    scenarios: Scenarios,
    instruments: Mapping[str, Instrument],
    needs: Needs | None = None,
    workers: Workers | None = None,
    progress: Progress | None = None,
) -> Valuation:
    """Value portfolios, and any other instruments on them, at the scenarios' own horizon."""
    seen = [scenarios.horizon], Projection(scenarios)
    return value_at_horizons(scenarios, instruments, needs or Needs(), *seen, workers, progress)[0]


def value_at_horizons(
    scenarios: Scenarios,
    instruments: Mapping[str, Instrument],
    needs: Needs,
    horizons: Sequence[int | None],
    projection: Projection,
    workers: Workers | None = None,
    progress: Progress | None = None,
) -> list[Valuation]:
    """The instruments' values on every path, as seen after each of some rising numbers of years.

    None is the whole run-off. Every value on a path comes from here. What rests on mean survival
    can be asked for only with a single horizon.
    """
    instruments = {name: projection.struck(own) for name, own in instruments.items()}
    walked = walk_all_paths(
        scenarios, list(instruments.values()), needs, horizons[::-1], workers, progress
    )
    best_estimates = {}
    for row, (name, instrument) in enumerate(instruments.items() if scenarios.has_central else ()):
        # A walk along the central projection must give the best estimate. For a portfolio, they
        # differ a little where ratings are interpolated. For a deal, this leaves its surprise.
        best_estimates[name] = projection.best_estimate(instrument)
        on_central = central.value_of_weights(scenarios, instrument.weights)
        walked.figures["value"][:, row] += best_estimates[name] - on_central

    portfolios = [
        _Portfolio(name, scenarios, instruments, walked.mean_survival(instrument.weights))
        for name, instrument in instruments.items()
        if not instrument.deal
    ]
    new_lives, found = tuple(name for name, own in instruments.items() if own.other_lives), []
    for number, horizon in enumerate(horizons, 1):
        figures = {name: figure[-number] for name, figure in walked.figures.items()}
        own = replace(scenarios, horizon=horizon)
        valuation = Valuation(
            own, tuple(instruments), figures, new_lives, best_estimates=best_estimates
        )
        if needs.sampling or needs.book_size:
            valuation = _with_sampling_risk(valuation, portfolios, needs)
        if needs.sensitivities:
            _add_sensitivities(valuation, instruments, portfolios, walked)
        if needs.regime:
            valuation = _with_stresses(valuation, portfolios, needs.regime, needs.todays_stresses)
        found.append(valuation)
    return found


class _Portfolio:
    """A book, and every instrument whose legs are on it."""

    def __init__(
        self,
        name: str,
        scenarios: Scenarios,
        instruments: Mapping[str, Instrument],
        mean_survival: MeanSurvival,
    ) -> None:
        self.name, self.mean_survival = name, mean_survival
        self._scenarios = scenarios
        self.legs = {
            other: own.policies
            for other, own in instruments.items()
            if own.policies and own.policies.portfolio == name
        }
        self.instruments = {other: instruments[other] for other in self.legs}
        books = [own.book for own in self.legs.values()]
        self.book = next((book for book in books if book.central), books[0])  # with every kind

    def on_mean_survival(self, lives: Ints) -> Floats:
        """A `Survival`, averaged over the paths."""
        return self.book.simulated.blend(self.mean_survival.whole, lives)

    @property
    def survival(self) -> Survival:
        """Central; or for a scenario file, mean."""
        if self._scenarios.has_central:
            return central.central_survival(self._scenarios, self.book)
        return self.on_mean_survival


def _with_sampling_risk(
    valuation: Valuation, portfolios: Sequence[_Portfolio], needs: Needs
) -> Valuation:
    """If it is drawn, it is found on mean survival. If it is only measured, central will do."""
    from nhedge.value.analytic.sampling import Noise, draw_noise, sampling_noises

    noises = dict.fromkeys(valuation.names, Noise())
    horizon, drawn = valuation.scenarios.horizon, needs.sampling
    for own in portfolios:
        if drawn or not own.legs.keys().isdisjoint(needs.book_size):
            survival = own.on_mean_survival if drawn else own.survival
            noises |= sampling_noises(
                own.name, own.book, own.instruments, survival, horizon, third=drawn
            )
    if drawn:
        valuation.figures["sampling"] = draw_noise(valuation.scenarios, noises)
        valuation.figures["value"] += valuation.figures["sampling"]
    return replace(valuation, sampling=noises)


def _add_sensitivities(
    valuation: Valuation,
    instruments: Mapping[str, Instrument],
    portfolios: Sequence[_Portfolio],
    walked: Walked,
) -> None:
    scenarios = valuation.scenarios
    for name, instrument in instruments.items():
        if scenarios.has_central:
            valuation.sensitivities[name] = sensitivities(scenarios, instrument)
            survival = central.weighted_survival(scenarios, instrument.weights)
        else:
            survival = walked.mean_survival(instrument.weights).whole
        valuation.own_lives_slopes[name] = own_lives_slopes(instrument.weights, survival)
    for own in portfolios:
        changes = lapse_sensitivities(own.book, own.survival, list(own.legs.values()))
        valuation.lapse_sensitivities.update(zip(own.legs, changes, strict=True))


def _with_stresses(
    valuation: Valuation, portfolios: Sequence[_Portfolio], regime: Regime, on_paths: bool
) -> Valuation:
    """An instrument that holds no policies gets no credit in the formula, and no charge."""
    from nhedge.value.analytic.stresses_later import future_losses
    from nhedge.value.analytic.stresses_today import stress_losses

    scenarios = valuation.scenarios
    today = dict.fromkeys(valuation.names, np.zeros((len(STRESSES), 2)))
    errors, later = (
        dict(today),
        dict.fromkeys(valuation.names, np.zeros((OLDEST, len(STRESSES), 2))),
    )
    for own in portfolios:
        legs = list(own.legs.values())
        if on_paths:
            losses, draws = stress_losses(
                own.book, regime, legs, own.mean_survival, scenarios.paths
            )
            today.update(zip(own.legs, losses, strict=True))
            errors.update(zip(own.legs, draws, strict=True))
        if scenarios.has_central:
            future = future_losses(own.book, regime, own.survival, legs)
            later.update(zip(own.legs, future, strict=True))
    discount = portfolios[0].book.basis.interest.discount(np.arange(1.0, OLDEST + 1))
    future_capital = FutureCapital(regime, later, discount) if scenarios.has_central else None
    return replace(
        valuation, stress_losses=today, stress_errors=errors, future_capital=future_capital
    )
