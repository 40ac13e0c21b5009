"""How well a model fits: its information criteria and its residuals."""

import numpy as np

from nhedge.arrays import Floats
from nhedge.fit.likelihood import Fit
from nhedge.fit.models import LOGIT


def _cells(fit: Fit) -> tuple[Floats, Floats, Floats]:
    deaths = fit.data.deaths[fit.used]
    exposure = fit.model.link.exposure(deaths, fit.data.exposures[fit.used])
    return deaths, exposure * fit.rates[fit.used], exposure


def criteria(fit: Fit) -> dict[str, float | None]:
    """Log-likelihood, AIC and BIC. They mean nothing without real death counts."""
    if not (fit.data.has_counts and fit.converged):
        return dict.fromkeys(("log_likelihood", "aic", "bic"))
    from scipy.special import gammaln, xlogy

    deaths, expected, exposure = _cells(fit)
    if fit.model.link is LOGIT:
        q, survivors = expected / exposure, exposure - deaths
        ways = gammaln(exposure + 1) - gammaln(deaths + 1) - gammaln(survivors + 1)
        total = float(np.sum(ways + xlogy(deaths, q) + xlogy(survivors, 1 - q)))
    else:
        total = float(np.sum(xlogy(deaths, expected) - expected - gammaln(deaths + 1)))
    return {
        "log_likelihood": total,
        "aic": 2 * fit.parameters - 2 * total,
        "bic": float(np.log(len(deaths))) * fit.parameters - 2 * total,
    }


def residuals(fit: Fit) -> Floats:
    """Deviance residuals [age, year], scaled by the dispersion; NaN where there is no weight."""
    deaths, expected, exposure = _cells(fit)
    deviance = np.maximum(fit.model.link.deviance(deaths, expected, exposure), 0)
    dispersion = deviance.sum() / max(len(deaths) - fit.parameters, 1) or 1.0
    found = np.full(fit.used.shape, np.nan)
    found[fit.used] = np.sign(deaths - expected) * np.sqrt(deviance / dispersion)
    return found
