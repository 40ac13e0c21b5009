"""What a generator keeps of its history: all that is needed to draw any block of paths."""

from dataclasses import dataclass

import numpy as np

from nhedge.arrays import Floats, Ints
from nhedge.fit.models import LOG, LOGIT
from nhedge.notices import Notice

MAX_Q = 1 - 1e-9  # a jump-off factor can lift q to 1 or more
# The penalty on a step between neighbouring ages, in deaths: a step of 2% costs what one standard
# deviation of Poisson noise does.
SMOOTHNESS = 2500.0


@dataclass(frozen=True)
class Parametric:
    """predictor = loadings @ (1, kappa) + gamma + jump, and rate = factor * its inverse link.

    Along a `fit` axis, the first is the fit to the data and any others are to resampled deaths.
    """

    start_year: int
    logit: bool
    ages: Ints
    dataset: Ints  # [age]
    loadings: Floats  # [fit, age, 1 + index]
    factor: Floats  # [fit, age]: observed over fitted, in the jump-off year
    direction: Floats  # [fit, age]: how the predictor moves with the level index, 1 on average
    kappa: Floats  # [fit, index], in the jump-off year
    intercept: Floats  # this and the next two are each fit's Trend
    persistence: Floats
    shock: Floats
    drift_error: float = 0.0  # the drift's standard error, as a multiple of the shock
    jumps: Floats | None = None  # frequency, mean and standard deviation
    flat_jumps: bool = False  # a jump multiplies every age alike, rather than moving the index
    gamma: Floats | None = None  # [fit, dataset, cohort]: estimates, then the central forecast
    response: Floats | None = None  # [fit, dataset, lag]: see Arima
    first_forecast: Ints | None = None  # [fit, dataset]: a position in gamma
    cohort_mix: Floats | None = None  # [fit, dataset, dataset]: correlates the cohort shocks
    notices: tuple[Notice, ...] = ()

    def cohort(self, year: int, ages: Ints) -> Ints:
        """Positions in gamma, which starts with the oldest life of the jump-off year."""
        return year - self.start_year + int(self.ages.max()) - ages

    def central(self, years: int) -> Floats:
        """Rates [age, year] with no shocks, from the jump-off year on: m, or for the logit q."""
        kappa = np.ones((years + 1, self.loadings.shape[2]))  # with a 1 for the age effect
        kappa[0, 1:] = self.kappa[0]
        for t in range(years):
            kappa[t + 1, 1:] = self.intercept[0] + self.persistence[0] * kappa[t, 1:]
        predictors = kappa @ self.loadings[0].T
        if self.gamma is not None:
            born = self.cohort(self.start_year, self.ages) + np.arange(years + 1)[:, None]
            predictors += self.gamma[0, self.dataset, born]
        rates = self.factor[0] * (LOGIT if self.logit else LOG).rate(predictors)
        return (np.minimum(rates, MAX_Q) if self.logit else rates).T


@dataclass(frozen=True)
class Bootstrap:
    """m[x, t + 1] = m[x, t] * ratios[x, a sampled year]. One draw serves every age."""

    start_year: int
    ages: Ints
    start: Floats  # [age]
    ratios: Floats  # [age, year]
    first_years: Ints  # the columns of `ratios` at which a block may begin
    block_years: int
    notices: tuple[Notice, ...] = ()

    def log_ratios(self) -> Floats:
        """[age, year], for the years that can be sampled."""
        years = np.unique(self.first_years[:, None] + np.arange(self.block_years))
        return np.log(self.ratios[:, years])

    def central(self, years: int) -> Floats:
        """m [age, year] from the jump-off year on, continuing each age's mean log ratio."""
        drift = self.log_ratios().mean(axis=1, keepdims=True)
        return self.start[:, None] * np.exp(drift * np.arange(years + 1))


Fitted = Parametric | Bootstrap


def smoothed_factor(deaths: Floats, expected: Floats) -> Floats:
    """Actual over expected deaths by age, graduated by Whittaker and Henderson's method.

    It minimises sum(expected * (factor - deaths / expected)^2) + SMOOTHNESS * sum(diff(factor)^2),
    which keeps the total deaths, and smooths most where they are fewest.
    """
    steps = np.diff(np.eye(len(deaths)), axis=0)
    return np.linalg.solve(np.diag(expected) + SMOOTHNESS * steps.T @ steps, deaths).astype(float)
