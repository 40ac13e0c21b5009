"""Time series: random walks or AR(1) for the period indexes, and ARIMA for the cohort index."""

from dataclasses import dataclass

import numpy as np

from nhedge.arrays import Bools, Floats, Ints
from nhedge.errors import InputError

MAX_PERSISTENCE = 0.99  # a reverting index must revert


@dataclass(frozen=True)
class Trend:
    """kappa[t + 1] = intercept + persistence * kappa[t] + shock @ z, with z standard normal."""

    intercept: Floats  # [index]
    persistence: Floats  # [index]: 1 for a random walk
    shock: Floats  # [index, index]


def fit_trend(kappa: Floats, years: Ints, reverting: Bools | None = None) -> Trend:
    """Random walks with drift, or AR(1) where `reverting`, with jointly normal shocks.

    A step over a gap of g years has the mean and variance of g yearly steps.
    """
    gaps = np.diff(years)
    intercept, persistence = (kappa[:, -1] - kappa[:, 0]) / gaps.sum(), np.ones(len(kappa))
    for index in [] if reverting is None else np.flatnonzero(reverting):
        before, after = kappa[index, :-1][gaps == 1], kappa[index, 1:][gaps == 1]
        if len(before) < 5:
            raise InputError("too few years are consecutive to fit an AR(1). Exclude fewer.")
        slope = np.cov(before, after)[0, 1] / before.var(ddof=1)
        persistence[index] = np.clip(slope, -MAX_PERSISTENCE, MAX_PERSISTENCE)
        intercept[index] = after.mean() - persistence[index] * before.mean()
    powers = persistence[:, None] ** np.arange(gaps.max())
    drifts, variances = (np.cumsum(p, axis=1)[:, gaps - 1] for p in (powers, powers**2))
    expected = intercept[:, None] * drifts + persistence[:, None] ** gaps * kappa[:, :-1]
    residuals = (kappa[:, 1:] - expected) / np.sqrt(variances)
    return Trend(intercept, persistence, covariance_root(residuals))


def covariance_root(residuals: Floats) -> Floats:
    """Lower triangular L with L L' the sample covariance (n - 1) of the rows.

    QR gives this even when the covariance is singular, where Cholesky fails.
    """
    count, length = residuals.shape
    upper = np.linalg.qr(residuals.T / np.sqrt(length - 1)).R
    root = np.zeros((count, count))
    root[:, : len(upper)] = upper.T * np.where(np.diag(upper) < 0, -1, 1)
    return root


@dataclass(frozen=True)
class Arima:
    """Future value h is mean[h] + the sum over j <= h of response[h - j] * z[j]."""

    mean: Floats
    response: Floats
    residuals: Floats  # standardised innovations of the differenced series


def fit_arima(series: Floats, order: tuple[int, int, int], horizon: int) -> Arima:
    """By exact Gaussian likelihood, with a constant (a mean, or for d = 1 a drift) unless d = 2.

    The series are short, so the likelihood is written with the full covariance matrix. That also
    gives the forecast directly, and is quick enough to repeat for every resampled fit.
    """
    from scipy.linalg import solve_triangular, toeplitz
    from scipy.optimize import minimize

    p, d, q = order
    steps = np.diff(series, d)
    count = len(steps)

    def whitened(free: Floats) -> tuple[Floats, float, Floats]:
        root = np.linalg.cholesky(toeplitz(_moments(free, p, count)[0]))
        data, ones = solve_triangular(root, np.column_stack([steps, np.ones(count)]), lower=True).T
        constant = float(data @ ones / (ones @ ones)) if d < 2 else 0.0
        return root, constant, data - constant * ones

    def deviance(free: Floats) -> float:
        try:
            root, _, residuals = whitened(free)
        except np.linalg.LinAlgError:  # too near a unit root to factor
            return 1e10
        return float(
            count * np.log(residuals @ residuals + 1e-30) + 2 * np.log(np.diag(root)).sum()
        )

    free = np.zeros(p + q)
    if len(free):
        # A simplex search: a gradient step can land on a unit root and stall there. A mixed model
        # has rival maxima where its AR and MA parts nearly cancel.
        simplex, bounds = np.eye(p + q + 1, p + q) / 2, [(-4, 4)] * (p + q)
        searches = (
            minimize(
                deviance,
                free,
                method="Nelder-Mead",
                bounds=bounds,
                options={"xatol": 1e-4, "fatol": 1e-7, "initial_simplex": simplex + shift},
            )
            for shift in ((0, 1.5, -1.5) if p and q else (0,))
        )
        free = min(searches, key=lambda search: search.fun).x
    root, constant, residuals = whitened(free)
    covariances, response = _moments(free, p, count + horizon)
    ahead = covariances[np.arange(count, count + horizon)[:, None] - np.arange(count)]
    mean = constant + ahead @ solve_triangular(root.T, residuals)
    sd = np.sqrt(residuals @ residuals / (count - p - q - (d < 2)))
    response = sd * response[:horizon]
    for differences in reversed(range(d)):
        mean = np.diff(series, differences)[-1] + np.cumsum(mean)
        response = np.cumsum(response)
    return Arima(mean, response, residuals / (sd or 1))


def _moments(free: Floats, p: int, lags: int) -> tuple[Floats, Floats]:
    """Autocovariances and impulse response of an ARMA with unit innovations."""
    ar, ma = _stationary(free[:p]), -_stationary(free[p:])
    size = max(p, len(ma) + 1)
    step, shock = np.eye(size, k=1), np.zeros(size)
    step[:p, 0], shock[: len(ma) + 1] = ar, [1, *ma]
    variance = np.linalg.solve(
        np.eye(size**2) - np.kron(step, step), np.outer(shock, shock).ravel()
    )
    state, found = np.column_stack([variance[:size], shock]), np.empty((lags, 2))
    for lag in range(lags):
        found[lag], state = state[0], step @ state
    return found[:, 0], found[:, 1]


def _stationary(free: Floats) -> Floats:
    """Coefficients from unbounded numbers, through partial autocorrelations."""
    coefficients = np.zeros(0)
    for partial in np.tanh(free):
        coefficients = np.append(coefficients - partial * coefficients[::-1], partial)
    return coefficients
