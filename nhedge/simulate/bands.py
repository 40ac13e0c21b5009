"""Prediction bands of the death rates, and how well they forecast held-out years."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from nhedge.arrays import Floats
from nhedge.data.mortality.dataset import Mortality
from nhedge.simulate.scenarios import BlockRates, Scenarios
from nhedge.streams import BLOCK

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


@dataclass(frozen=True)
class Score:
    """How well a forecast did. Percentages and coverages are fractions, so 0.05 is 5%.

    Errors are of the median forecast against the observed rate, where that is above zero.
    """

    cells: int  # the pairs of age and held-out year that have exposure
    mean_absolute_percentage_error: float
    mean_percentage_error: float
    root_mean_square_log_error: float
    coverage: float  # of observed rates, by the 90% band of the underlying rate
    coverage_with_sampling: float | None  # by the band widened for Poisson deaths


def score_forecast(
    scenarios: Scenarios, population: int, held_out: Mortality
) -> tuple[Score, Floats]:
    """Compare one population's paths with the rates that were observed.

    Gives the score, and the percentiles of m [percentile, age, year] from the first projected year.
    """
    random = scenarios.streams(0).random("backtest")
    bands, ratios, inside, inside_with_sampling = [], [], [], []
    years = int(held_out.years[-1]) - scenarios.first_year + 1
    for year, rates in enumerate(yearly_rates(scenarios, population, years), scenarios.first_year):
        bands.append(percentiles(rates))
        if year in held_out.years:
            t = int(np.searchsorted(held_out.years, year))
            exposure, known = held_out.exposures[:, t], held_out.exposures[:, t] > 0
            deaths, observed = held_out.deaths[known, t], held_out.rates[known, t]
            low, _, median, _, high = bands[-1][:, known]
            ratios.append(median[observed > 0] / observed[observed > 0])
            inside.append((low <= observed) & (observed <= high))
            if held_out.has_counts:
                expected = np.minimum(rates[known, :BLOCK] * exposure[known, None], 1e12)
                counts = percentiles(random.poisson(expected).astype(float))
                inside_with_sampling.append((counts[0] <= deaths) & (deaths <= counts[-1]))
    ratio, covered = np.concatenate(ratios), np.concatenate(inside)
    score = Score(
        cells=len(covered),
        mean_absolute_percentage_error=float(np.abs(ratio - 1).mean()),
        mean_percentage_error=float((ratio - 1).mean()),
        root_mean_square_log_error=float(np.sqrt((np.log(ratio) ** 2).mean())),
        coverage=float(covered.mean()),
        coverage_with_sampling=float(np.concatenate(inside_with_sampling).mean())
        if inside_with_sampling
        else None,
    )
    return score, np.stack(bands, axis=-1)
