"""Some instruments valued under one generator: all that the later stages know of them."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from nhedge.arrays import Floats
from nhedge.parallel import Workers
from nhedge.simulate.scenarios import Scenarios
from nhedge.spec.regimes import Regime
from nhedge.spec.sections import OLDEST
from nhedge.value.analytic import central
from nhedge.value.analytic.future_stresses import FutureLosses, future_losses
from nhedge.value.analytic.mean_survival import MeanSurvival
from nhedge.value.analytic.noise import Noise, draw_noise, noise_of_lives, noise_of_treaties
from nhedge.value.analytic.sampling import moments, retained_moments
from nhedge.value.analytic.sensitivities import lapse_sensitivities, own_lives_slopes, sensitivities
from nhedge.value.analytic.standard_formula import FutureCapital
from nhedge.value.analytic.stresses import StressLosses, stress_losses
from nhedge.value.instruments.instrument import Instrument, PolicyShare
from nhedge.value.needs import Needs
from nhedge.value.on_paths.all_paths import Progress, walk_all_paths
from nhedge.value.policies.book import Book, Survival


@dataclass(frozen=True)
class Valuation:
    """The mappings after `figures` are by instrument, and hold what `Needs` asked for.

    A deal's value is without its cost, which depends on the hedge that holds it.
    """

    scenarios: Scenarios
    names: tuple[str, ...]  # of the instruments
    figures: dict[str, Floats]  # each [instrument, path], under the names of Needs.figures
    sampling: dict[str, Noise] = field(default_factory=dict)
    stress_losses: dict[str, StressLosses] = field(default_factory=dict)
    own_lives_slopes: dict[str, Floats] = field(default_factory=dict)
    # The rest need a central projection, so a scenario file has none of them.
    best_estimates: dict[str, float] = field(default_factory=dict)
    sensitivities: dict[str, Floats] = field(default_factory=dict)
    lapse_sensitivities: dict[str, float] = field(default_factory=dict)
    future_capital: FutureCapital | None = None

    def of(self, name: str, figure: str = "value") -> Floats:
        """One instrument's present value, or another of its figures, on each path."""
        return self.figures[figure][self.names.index(name)]

    def sampling_covariance(self, names: Sequence[str]) -> Floats:
        """The covariance between these instruments that comes from who dies and who lapses."""
        noises = [self.sampling[name] for name in names]
        return np.array([[one.covariance(other) for other in noises] for one in noises], float)


@dataclass(frozen=True)
class _Portfolio:
    """A book, and every instrument that holds a share of its policies."""

    name: str
    book: Book
    shares: dict[str, PolicyShare]
    mean_survival: MeanSurvival
    survival: Survival  # central; or for a scenario file, mean


def value_books(
    scenarios: Scenarios,
    instruments: Mapping[str, Instrument],
    needs: Needs | None = None,
    workers: Workers | None = None,
    progress: Progress | None = None,
) -> Valuation:
    """Value portfolios, and any other instruments on them, on every path."""
    needs = needs or Needs()
    walked = walk_all_paths(
        scenarios, list(instruments.values()), needs, [scenarios.horizon], workers, progress
    )
    means = dict(zip(instruments, walked.mean_survival, strict=True))
    portfolios = [
        _portfolio(name, scenarios, instruments, means[name])
        for name, instrument in instruments.items()
        if not instrument.deal
    ]
    figures = {name: figure[0] for name, figure in walked.figures.items()}
    found = Valuation(scenarios, tuple(instruments), figures)
    if scenarios.has_central:
        for name, instrument in instruments.items():
            found.best_estimates[name] = central.best_estimate(scenarios, instrument)
            found.of(name)[:] += _correction(scenarios, instrument, found.best_estimates[name])
    if needs.sampling or needs.book_size:
        found = _with_sampling_risk(found, portfolios, needs)
    if needs.sensitivities:
        _add_sensitivities(found, instruments, portfolios, means)
    if needs.regime:
        found = _with_stresses(found, portfolios, needs.regime)
    return found


def _portfolio(
    name: str, scenarios: Scenarios, instruments: Mapping[str, Instrument], mean: MeanSurvival
) -> _Portfolio:
    book = instruments[name].book
    shares = {n: i.policies for n, i in instruments.items() if i.policies and i.book is book}
    if scenarios.has_central:
        return _Portfolio(name, book, shares, mean, central.central_survival(scenarios, book))
    return _Portfolio(name, book, shares, mean, _on_mean_survival(book, mean))


def _on_mean_survival(book: Book, mean: MeanSurvival) -> Survival:
    return lambda lives: book.simulated.blend(mean.whole[0], lives)


def _with_sampling_risk(
    valuation: Valuation, portfolios: Sequence[_Portfolio], needs: Needs
) -> Valuation:
    """If it is drawn, it is found on mean survival. If it is only measured, central will do."""
    noises = dict.fromkeys(valuation.names, Noise())
    horizon, drawn = valuation.scenarios.horizon, needs.sampling
    for own in portfolios:
        if not drawn and own.shares.keys().isdisjoint(needs.book_size):
            continue
        survival = _on_mean_survival(own.book, own.mean_survival) if drawn else own.survival
        whole = moments(own.book, survival, horizon, third=drawn)
        treaties = {name: share for name, share in own.shares.items() if share.is_ceded}
        noises |= {name: noise_of_lives(name, whole) for name in own.shares}
        if treaties:
            retained = retained_moments(own.book, list(treaties.values()), survival, horizon, drawn)
            noises |= noise_of_treaties(own.name, list(treaties), whole, *retained)
    if drawn:
        valuation.figures["sampling"] = draw_noise(valuation.scenarios, noises)
        valuation.figures["value"] += valuation.figures["sampling"]
    return replace(valuation, sampling=noises)


def _add_sensitivities(
    valuation: Valuation,
    instruments: Mapping[str, Instrument],
    portfolios: Sequence[_Portfolio],
    means: Mapping[str, MeanSurvival],
) -> None:
    scenarios = valuation.scenarios
    for name, instrument in instruments.items():
        if scenarios.has_central:
            valuation.sensitivities[name] = sensitivities(scenarios, instrument)
            survival = central.weighted_survival(scenarios, instrument.weights)
        else:
            survival = means[name].whole[0]
        valuation.own_lives_slopes[name] = own_lives_slopes(instrument.weights, survival)
    for own in portfolios if scenarios.has_central else ():
        changes = lapse_sensitivities(own.book, own.survival, list(own.shares.values()))
        valuation.lapse_sensitivities.update(zip(own.shares, changes, strict=True))


def _with_stresses(
    valuation: Valuation, portfolios: Sequence[_Portfolio], regime: Regime
) -> Valuation:
    """An instrument that holds no policies gets no credit in the formula, and no charge."""
    scenarios = valuation.scenarios
    today = dict.fromkeys(valuation.names, StressLosses({}, {}))
    later: dict[str, FutureLosses] = {name: {} for name in valuation.names}
    for own in portfolios:
        shares = list(own.shares.values())
        losses = stress_losses(own.book, regime, shares, own.mean_survival, scenarios.paths)
        today.update(zip(own.shares, losses, strict=True))
        if scenarios.has_central:
            future = future_losses(own.book, regime, own.survival, shares)
            later.update(zip(own.shares, future, strict=True))
    discount = portfolios[0].book.basis.interest.discount(np.arange(1.0, OLDEST + 1))
    future_capital = FutureCapital(regime, later, discount) if scenarios.has_central else None
    return replace(valuation, stress_losses=today, future_capital=future_capital)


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

    For a portfolio, the two differ a little where ratings are interpolated. For a deal, this is
    what makes its value a surprise.
    """
    return best_estimate - central.value_of_weights(scenarios, instrument.weights)
