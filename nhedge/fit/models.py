"""The parametric models, each a declaration of

    link(rate[x, t]) = alpha[x] + sum over i of beta_i[x] kappa_i[t] + gamma[t - x].

With an age effect alpha, each kappa sums to 0. An estimated beta sums to 1.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from nhedge.arrays import Floats

AgeShape = Callable[[Floats], Floats] | None
ESTIMATED: AgeShape = None


@dataclass(frozen=True)
class Link:
    name: str
    exposure: Callable[[Floats, Floats], Floats]  # from deaths and central exposure
    predictor: Callable[[Floats], Floats]  # from the rate
    rate: Callable[[Floats], Floats]  # m or q, from the predictor
    variance: Callable[[Floats], Floats]  # of deaths per unit of exposure, from the rate
    deviance: Callable[[Floats, Floats, Floats], Floats]  # by cell: deaths, expected, exposure


def _log_ratio_term(actual: Floats, expected: Floats) -> Floats:
    """x log(x / y), which is zero at x = 0."""
    ratio = np.divide(actual, expected, out=np.ones_like(actual), where=actual > 0)
    return actual * np.log(ratio)


def _initial_exposure(deaths: Floats, central: Floats) -> Floats:
    """Central exposure plus half the deaths; but m can pass 2, and no more can die than start."""
    return np.maximum(central + deaths / 2, deaths)


def _central_exposure(deaths: Floats, central: Floats) -> Floats:
    return central


def _logit(q: Floats) -> Floats:
    return np.log(q / (1 - q))


def _expit(predictor: Floats) -> Floats:
    return 1 / (1 + np.exp(-predictor))


def _poisson_variance(m: Floats) -> Floats:
    return m


def _binomial_variance(q: Floats) -> Floats:
    return q * (1 - q)


def _poisson_deviance(deaths: Floats, expected: Floats, exposure: Floats) -> Floats:
    return 2 * (_log_ratio_term(deaths, expected) - deaths + expected)


def _binomial_deviance(deaths: Floats, expected: Floats, exposure: Floats) -> Floats:
    survivors = _log_ratio_term(exposure - deaths, exposure - expected)
    return 2 * (_log_ratio_term(deaths, expected) + survivors)


LOG = Link("log", _central_exposure, np.log, np.exp, _poisson_variance, _poisson_deviance)
LOGIT = Link("logit", _initial_exposure, _logit, _expit, _binomial_variance, _binomial_deviance)


def level(ages: Floats) -> Floats:
    return np.ones_like(ages)


def slope(ages: Floats) -> Floats:
    return ages - ages.mean()


def falling(ages: Floats) -> Floats:
    return -slope(ages)


def curvature(ages: Floats) -> Floats:
    return slope(ages) ** 2 - ages.var()


@dataclass(frozen=True)
class Model:
    link: Link
    age_effect: bool
    betas: tuple[AgeShape, ...]
    cohort_degree: int | None = None  # gamma has no polynomial trend up to this degree
    cohort_arima: tuple[int, int, int] = (1, 1, 0)
    common: "Model | None" = None  # fitted to the pooled populations first; kappa then reverts


# Lee and Carter (1992), by Poisson likelihood as in Brouhns, Denuit and Vermunt (2002).
LEE_CARTER = Model(LOG, age_effect=True, betas=(ESTIMATED,))

MODELS = {
    "lee_carter": LEE_CARTER,
    # Cairns, Blake and Dowd (2006).
    "cbd": Model(LOGIT, age_effect=False, betas=(level, slope)),
    # Currie (2006).
    "apc": Model(LOG, age_effect=True, betas=(level,), cohort_degree=1),
    # Renshaw and Haberman (2006). Degree 1 is the added constraint of Hunt and Villegas (2015).
    "renshaw_haberman": Model(LOG, age_effect=True, betas=(ESTIMATED,), cohort_degree=1),
    # Cairns and others (2009).
    "m6": Model(LOGIT, age_effect=False, betas=(level, slope), cohort_degree=1),
    "m7": Model(LOGIT, False, (level, slope, curvature), cohort_degree=2, cohort_arima=(2, 0, 0)),
    # Plat (2009), in its two-index form for older ages.
    "plat": Model(LOG, True, (level, falling), cohort_degree=2, cohort_arima=(2, 0, 0)),
    # Li and Lee (2005).
    "li_lee": Model(LOG, age_effect=True, betas=(ESTIMATED,), common=LEE_CARTER),
}
