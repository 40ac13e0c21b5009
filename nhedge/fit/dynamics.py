"""From fits to a generator's parameters: time series, jump-off and parameter uncertainty."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from nhedge.arrays import Bools, Floats
from nhedge.data.mortality.dataset import Mortality
from nhedge.errors import InputError, listed
from nhedge.fit.history import History
from nhedge.fit.joint import fit_history, require_converged, resample
from nhedge.fit.jumps import estimate_jumps, mortality_level
from nhedge.fit.likelihood import Fit
from nhedge.fit.models import LOGIT, Link
from nhedge.fit.parameters import Parametric, smoothed_factor
from nhedge.fit.time_series import MAX_PERSISTENCE, covariance_root, fit_arima, fit_trend
from nhedge.notices import Notice, Severity
from nhedge.spec.generators import Generator, Jumps
from nhedge.streams import Streams

DEFAULT_REFITS = 100
FORECAST_COHORTS = 320  # covers the longest gap and the longest run-off
MIN_CONVERGED = 0.9  # of the refits
CHECK_YEARS, PLAUSIBLE = 20, (0.25, 1.5)  # the central projection's change over that time


def fit_dynamics(
    setting: Generator, history: History, fits: Sequence[Fit], seed: int
) -> Parametric:
    require_converged(fits, history)
    jumps, ordinary, notices = _jumps(setting, history)
    if not ordinary.all():  # or the age and cohort effects would keep a part of the jumps for ever
        history = replace(history, datasets=tuple(d.in_years(ordinary) for d in history.datasets))
        fits = fit_history(setting, history)
        require_converged(fits, history)
    years, uncertainty = history.years, setting.parameter_uncertainty or ()
    every = [fits]
    if "resample" in uncertainty:
        every += _refits(setting, history, fits, seed, notices)
    parts = [_parameters(setting, history, each) for each in every]
    stacked: dict[str, Any] = {name: np.array([part[name] for part in parts]) for name in parts[0]}
    generator = Parametric(
        start_year=int(years[-1]),
        logit=fits[0].model.link is LOGIT,
        ages=history.ages,
        dataset=np.repeat(np.arange(len(fits)), [len(fit.alpha) for fit in fits]),
        drift_error=float(("drift" in uncertainty) / np.sqrt(years[-1] - years[0])),
        jumps=jumps,
        flat_jumps=isinstance(setting.jumps, Jumps) and setting.jumps.shape == "flat",
        **stacked,
    )
    if setting.jump_off == "smoothed":
        factor = [_smoothed(_fitted_start(generator, i), history, fits) for i in range(len(every))]
        generator = replace(generator, factor=np.array(factor))
    elif setting.jump_off != "fitted":
        observed = np.concatenate([_observed(d, fits[0].model.link) for d in history.datasets])
        factor = [observed / _fitted_start(generator, fit) for fit in range(len(every))]
        generator = replace(generator, factor=np.nan_to_num(factor, nan=1.0))
        notices += [
            Notice(
                "fitted_jump_off",
                f"{history.label(dataset)} has no usable rate in {years[-1]} at age "
                f"{listed(ages)}, so the projection starts there from the fitted rate.",
                Severity.NOTE,
            )
            for dataset in range(len(fits))
            if len(ages := history.ages[np.isnan(observed) & (generator.dataset == dataset)])
        ]
    return replace(generator, notices=(*notices, *_doubts(generator, history)))


def _observed(data: Mortality, link: Link) -> Floats:
    """m or q in the last year, NaN where it is zero, missing or a q of 1."""
    deaths = data.deaths[:, -1]
    exposure = link.exposure(deaths, data.exposures[:, -1])
    usable = (deaths > 0) & ((deaths < exposure) | (link is not LOGIT))
    return deaths / np.where(usable, exposure, np.nan)


def _smoothed(start: Floats, history: History, fits: Sequence[Fit]) -> Floats:
    factors = []
    for dataset, data in enumerate(history.datasets):
        deaths = data.deaths[:, -1]
        exposure = fits[0].model.link.exposure(deaths, data.exposures[:, -1])
        factors.append(smoothed_factor(deaths, exposure * start[history.rows(dataset)]))
    return np.concatenate(factors)


def _fitted_start(generator: Parametric, fit: int) -> Floats:
    gamma = None if generator.gamma is None else generator.gamma[fit:]
    one = replace(
        generator, loadings=generator.loadings[fit:], kappa=generator.kappa[fit:], gamma=gamma
    )
    return one.central(0)[:, 0]


def _parameters(setting: Generator, history: History, fits: Sequence[Fit]) -> dict[str, Any]:
    """One fit's share of Parametric. A common index comes first, then each data set's own."""
    shared = int(fits[0].model.common is not None)
    kappa = np.vstack([fits[0].kappa[:shared], *(fit.kappa[shared:] for fit in fits)])
    trend = fit_trend(kappa, history.years, (np.arange(len(kappa)) > 0) & bool(shared))
    loadings, column = np.zeros((len(history.ages), 1 + len(kappa))), 1 + shared
    for dataset, fit in enumerate(fits):
        rows, own = history.rows(dataset), len(fit.kappa) - shared
        loadings[rows, 0], loadings[rows, 1 : 1 + shared] = fit.alpha, fit.beta[:, :shared]
        loadings[rows, column : column + own] = fit.beta[:, shared:]
        column += own
    found = {
        "loadings": loadings,
        "factor": np.ones(len(loadings)),
        "direction": np.concatenate([fit.beta[:, 0] / fit.beta[:, 0].mean() for fit in fits]),
        "kappa": kappa[:, -1],
        **vars(trend),
    }
    oldest = int(history.years[-1] - history.ages.max())
    return found | (_cohorts(setting, fits, oldest) if len(fits[0].gamma) else {})


def _cohorts(setting: Generator, fits: Sequence[Fit], oldest: int) -> dict[str, Any]:
    """Each data set's ARIMA, with shocks correlated as they were on the common cohorts."""
    order = setting.cohort_arima or fits[0].model.cohort_arima
    born = oldest + np.arange(FORECAST_COHORTS)
    gamma, response, residuals = [], [], []
    for fit in fits:
        known = np.arange(fit.cohorts[0], fit.cohorts[-1] + 1)
        if len(known) < 2 * sum(order) + 4:
            raise InputError(
                f"{len(known)} cohorts are too few for this ARIMA. Lower its order, or add data.",
                key=("cohort_arima",),
            )
        series = np.interp(known, fit.cohorts, fit.gamma)
        arima = fit_arima(series, order, FORECAST_COHORTS)
        whole = np.concatenate([series, arima.mean])
        gamma.append(np.interp(born, known[0] + np.arange(len(whole)), whole))
        response.append(arima.response)
        residuals.append(dict(zip(known[order[1] :].tolist(), arima.residuals, strict=True)))
    common, mix = sorted(set.intersection(*map(set, residuals))), np.eye(len(fits))
    if len(common) > 2:
        root = covariance_root(np.array([[own[c] for c in common] for own in residuals]))
        mix = root / np.maximum(np.linalg.norm(root, axis=1, keepdims=True), 1e-300)
    first = [max(0, int(fit.cohorts[-1]) + 1 - oldest) for fit in fits]
    return {"gamma": gamma, "response": response, "first_forecast": first, "cohort_mix": mix}


def _jumps(setting: Generator, history: History) -> tuple[Floats | None, Bools, list[Notice]]:
    """The jumps to simulate, the years free of them, and what to tell the user."""
    given, ordinary = setting.jumps, np.ones(len(history.years), dtype=bool)
    if not setting.estimates_jumps:
        sizes = (
            np.array([given.frequency, given.mean, given.sd]) if isinstance(given, Jumps) else None
        )
        return sizes, ordinary, []
    found = estimate_jumps(mortality_level(history.datasets), history.years)
    if found is None:
        notice = Notice(
            "no_jumps",
            "the history shows no jumps, so none are simulated. Use years that hold one, or give "
            "jumps: {frequency: , mean: , sd: }.",
        )
        return None, ordinary, [notice]
    notice = Notice(
        "jumps_estimated",
        f"jumps are estimated at {found.frequency:.3f} a year, of mean {found.mean:.3f} and sd "
        f"{found.sd:.3f} in log mortality. The jump years "
        f"({listed(history.years[found.years], most=12)}) are kept out of the fit and the "
        "jump-off.",
        Severity.NOTE,
    )
    return np.array([found.frequency, found.mean, found.sd]), ~found.years, [notice]


def _refits(
    setting: Generator, history: History, fits: Sequence[Fit], seed: int, notices: list[Notice]
) -> list[Sequence[Fit]]:
    for dataset, data in enumerate(history.datasets):
        if not data.has_counts:
            raise InputError(
                f"resampling needs real death counts, and {history.label(dataset)} is a life "
                "table. Use deaths and exposures, or parameter_uncertainty: drift.",
                key=("parameter_uncertainty",),
            )
    random, wanted = Streams(seed, "", 0).random("resample"), setting.refits or DEFAULT_REFITS
    refits = [fit_history(setting, resample(history, random), fits) for _ in range(wanted)]
    good: list[Sequence[Fit]] = [each for each in refits if all(fit.converged for fit in each)]
    failed = f"{wanted - len(good)} of {wanted} refits did not converge"
    if len(good) < MIN_CONVERGED * wanted:
        raise InputError(
            f"{failed}. Drop sparse ages, or use parameter_uncertainty: drift.",
            key=("parameter_uncertainty",),
        )
    if len(good) < wanted:
        notices.append(Notice("refits_left_out", f"{failed} and are left out."))
    return good


def _doubts(generator: Parametric, history: History) -> list[Notice]:
    rates, doubts = generator.central(CHECK_YEARS), []
    for dataset, data in enumerate(history.datasets):
        change = (rates[:, -1] / rates[:, 0])[history.rows(dataset)]
        worst = int(change.argmax() if change.max() > PLAUSIBLE[1] else change.argmin())
        if not PLAUSIBLE[0] <= change[worst] <= PLAUSIBLE[1]:
            doubts.append(
                Notice(
                    "implausible_projection",
                    f"the central projection for {history.label(dataset)} is implausible: "
                    f"mortality at {data.ages[worst]} is multiplied by {change[worst]:.2f} in "
                    f"{CHECK_YEARS} years. Look at `nhedge fit` before relying on it.",
                )
            )
    if (generator.persistence[0] == MAX_PERSISTENCE).any():
        doubts.append(
            Notice(
                "index_does_not_revert",
                "a population's own index shows no sign of reverting to the common trend. Its "
                f"persistence is held at {MAX_PERSISTENCE}.",
            )
        )
    return doubts
