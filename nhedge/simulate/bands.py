"""Prediction bands of the death rates."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from nhedge.arrays import Floats
from nhedge.simulate.scenarios import BlockRates, Scenarios

BAND_PATHS = 20_000  # at most
PERCENTILES = (5, 25, 50, 75, 95)


def yearly_rates(scenarios: Scenarios, population: int, years: int) -> Iterator[Floats]:
    """A population's force of mortality [fitted age, path] in each policy year in turn."""
    fitted_ages = scenarios.populations[population].fitted_ages
    first_paths = replace(scenarios, paths=min(scenarios.paths, BAND_PATHS))
    blocks = [BlockRates(first_paths, number) for number in first_paths.blocks]
    for _ in range(years):
        for block in blocks:
            block.advance()
        ages = range(fitted_ages.first_age, fitted_ages.last_age + 1)
        yield np.hstack([block.rates(population, ages) for block in blocks])


def percentiles(rates: Floats) -> Floats:
    """The PERCENTILES [percentile, age] of rates [age, path], without interpolation."""
    ranks = np.ceil(np.array(PERCENTILES) * rates.shape[1] / 100).astype(int) - 1
    return np.sort(rates, axis=1)[:, ranks].T
