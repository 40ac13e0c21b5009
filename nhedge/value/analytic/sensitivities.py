"""How a best estimate depends on mortality at each age and in each year, and on lapses."""

from collections.abc import Collection, Sequence

import numpy as np

from nhedge.arrays import Floats
from nhedge.fit.history import History
from nhedge.simulate.scenarios import Scenarios
from nhedge.spec.sections import OLDEST
from nhedge.value.analytic.by_policy import sample_by_size
from nhedge.value.analytic.central import (
    attained_ages,
    central_force,
    central_rates,
    weighted_survival,
)
from nhedge.value.cash_flows.batches import unit_values
from nhedge.value.cash_flows.flows import ByKind
from nhedge.value.cash_flows.weights import Weights
from nhedge.value.instruments.instrument import Instrument
from nhedge.value.instruments.legs import PolicyLegs
from nhedge.value.policies.book import Book, Survival

LAPSE_FALL = 0.1
MOST_POINTS = 5000  # the sensitivity to lapses of a book with more model points is from a sample


def _by_life(weights: Weights, survival: Floats, force: Floats) -> Floats:
    """The value's derivative in the log of each life's force in each year: [life, year].

    The force m in year y multiplies every later S[t] by exp(-m). So the derivative is -m times
    the value of all the weights after y.
    """
    at_stake = weights.single.sum(axis=1) * survival
    of_pairs = weights.joint.sum(axis=1) * survival[weights.pairs].prod(axis=1)
    for life in weights.pairs.T:
        np.add.at(at_stake, life, of_pairs)
    return -force * np.cumsum(at_stake[:, :0:-1], axis=1)[:, ::-1]


def sensitivities(scenarios: Scenarios, instrument: Instrument) -> Floats:
    """The best estimate's derivative in the log of the force: [population, attained age, year]."""
    weights = instrument.weights
    lives, years = weights.lives, weights.years
    force, survival = central_force(scenarios, lives, years), weighted_survival(scenarios, weights)
    found = np.zeros((len(scenarios.populations), OLDEST + 1, years))
    cells = lives.population[:, None], attained_ages(lives, years), np.arange(years)
    np.add.at(found, cells, _by_life(weights, survival, force))
    for on_rate in weights.death_rates:
        m = central_rates(scenarios, on_rate)
        slopes = on_rate.weight * m * np.exp(-m) / len(m)
        found[on_rate.population, on_rate.ages, on_rate.year - 1] += slopes
    return found


def own_lives_slopes(weights: Weights, survival: Floats) -> Floats:
    """The value's derivative in the log of its own lives' force, in each of OLDEST years.

    `survival` [life, t] is central or mean. A weight on the source's rates has no part in this.
    """
    force = -np.diff(np.log(np.maximum(survival, 1e-300)), axis=1)
    found = np.zeros(OLDEST)
    found[: weights.years] = _by_life(weights, survival, force).sum(axis=0)
    return found


def lapse_sensitivities(
    book: Book, survival: Survival, instruments: Sequence[PolicyLegs]
) -> list[float]:
    """Each one's change in value if the book's lapse rates fall by LAPSE_FALL of themselves."""
    if not book.contracts.lapse.any():
        return [0.0] * len(instruments)
    rows, stands_for = sample_by_size(book.totals["amount"], MOST_POINTS)
    before = unit_values(book, survival, rows)
    after = unit_values(book, survival, rows, lambda rates: (1 - LAPSE_FALL) * rates)

    def change(totals: ByKind) -> float:
        by_kind = (totals[kind] * (after[kind] - before[kind]) for kind in before if kind in totals)
        return float(sum(by_point[rows] @ stands_for for by_point in by_kind))

    return [change(own.totals) for own in instruments]


def jump_off_noise(
    scenarios: Scenarios, instrument: Instrument, history: History, on_own_tables: Collection[str]
) -> float:
    """The standard deviation of a best estimate that starts from one year's observed rates.

    With D Poisson deaths at an age, the log of its rate has variance 1 / D, and that error stays
    in every later year. Populations on their own tables do not take their level from those rates.
    """
    by_age = sensitivities(scenarios, instrument).sum(axis=2)
    variance = 0.0
    for dataset, data in enumerate(history.datasets):
        exposed = [
            own == dataset and population not in on_own_tables
            for population, own in history.dataset_of.items()
        ]
        deaths = data.deaths[:, np.searchsorted(data.years, scenarios.generator.start_year)]
        known = (deaths > 0) & data.has_counts & (data.ages < by_age.shape[1])
        variance += (by_age[exposed].sum(axis=0)[data.ages[known]] ** 2 / deaths[known]).sum()
    return variance**0.5
