"""How a best estimate depends on mortality at each age and in each year."""

from collections.abc import Collection

import numpy as np

from nhedge.arrays import Floats
from nhedge.fit.history import History
from nhedge.simulate.scenarios import Scenarios
from nhedge.spec.sections import OLDEST
from nhedge.value.analytic.central import attained_ages, central_force, weighted_survival
from nhedge.value.instruments.instrument import Instrument


def sensitivities(scenarios: Scenarios, instrument: Instrument) -> Floats:
    """The best estimate's derivative in the log of the force: [population, attained age, year].

    The force m in year y multiplies every later S[t] by exp(-m). So the derivative is -m times
    the value of all the weights after y.
    """
    weights = instrument.weights
    lives, years, survival = weights.lives, weights.years, weighted_survival(scenarios, weights)
    at_stake = weights.single.sum(axis=1) * survival
    of_pairs = weights.joint.sum(axis=1) * survival[weights.pairs].prod(axis=1)
    for life in weights.pairs.T:
        np.add.at(at_stake, life, of_pairs)
    at_stake_later = np.cumsum(at_stake[:, :0:-1], axis=1)[:, ::-1]
    found = np.zeros((len(scenarios.populations), OLDEST + 1, years))
    cells = lives.population[:, None], attained_ages(lives, years), np.arange(years)
    np.add.at(found, cells, -central_force(scenarios, lives, years) * at_stake_later)
    return found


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
