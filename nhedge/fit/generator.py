"""Fitting any one of a spec's generators. The bootstrap needs no more than is here."""

import numpy as np

from nhedge.arrays import Floats
from nhedge.data.mortality.dataset import Mortality
from nhedge.errors import InputError, counted
from nhedge.fit.dynamics import fit_dynamics
from nhedge.fit.history import History
from nhedge.fit.joint import fit_history, require_converged
from nhedge.fit.likelihood import Fit, fit_model
from nhedge.fit.models import MODELS
from nhedge.fit.parameters import Bootstrap, Fitted, smoothed_factor
from nhedge.notices import Notice
from nhedge.spec.generators import Generator

DEFAULT_BLOCK_YEARS = 2
MIN_BLOCKS = 5
NOISY = 0.5


def fit_generator(setting: Generator, history: History, seed: int) -> Fitted:
    """Fit one generator to the history."""
    if setting.model == "bootstrap":
        return fit_bootstrap(setting, history)
    return fit_dynamics(setting, history, fit_history(setting, history), seed)


def noise_share(data: Mortality) -> float:
    """The share of the log ratios' variance that Poisson deaths alone would cause: at each age,
    the mean of 1 / D[t] + 1 / D[t + 1] over the variance; then the mean over ages.

    A life table has no counts to judge by, and gives 0.
    """
    shares = []
    for deaths, rates in zip(data.deaths, data.rates, strict=True):
        t = np.flatnonzero((np.diff(data.years) == 1) & (deaths[:-1] > 0) & (deaths[1:] > 0))
        if data.has_counts and len(t) > 2:
            noise = np.mean(1 / deaths[t] + 1 / deaths[t + 1])
            shares.append(noise / max(noise, np.log(rates[t + 1] / rates[t]).var(ddof=1)))
    return float(np.mean(shares)) if shares else 0.0


def _smoothed_start(fit: Fit) -> Floats:
    fitted = fit.rates[:, -1]
    return fitted * smoothed_factor(fit.data.deaths[:, -1], fitted * fit.data.exposures[:, -1])


def fit_bootstrap(setting: Generator, history: History) -> Bootstrap:
    length, years = setting.block or DEFAULT_BLOCK_YEARS, history.years
    first_years = np.flatnonzero(years[length:] - years[:-length] == length)
    if len(first_years) < MIN_BLOCKS:
        raise InputError(
            f"the data has {len(first_years)} runs of {length} yearly changes, and at least "
            f"{MIN_BLOCKS} are needed. Shorten the block, or add years.",
            key=("block",),
        )
    rates = np.concatenate([data.rates for data in history.datasets])
    usable = rates > 0
    start, notices = rates[:, -1], []
    if setting.jump_off in ("fitted", "smoothed") or not usable.all():
        fits = [fit_model(MODELS["lee_carter"], data) for data in history.datasets]
        require_converged(fits, history)
        fitted = np.concatenate([fit.rates for fit in fits])
        rates = np.where(usable, rates, fitted)
        start = (fitted if setting.jump_off == "fitted" else rates)[:, -1]
        if setting.jump_off == "smoothed":
            start = np.concatenate([_smoothed_start(fit) for fit in fits])
    for dataset in range(len(history.datasets)):
        if repaired := int((~usable[history.rows(dataset)]).sum()):
            notices.append(
                Notice(
                    "rates_repaired",
                    f"{history.label(dataset)} has {counted(repaired, 'cell')} "
                    "with a zero or missing rate. "
                    "Lee-Carter fitted rates stand in for them in the ratios and the jump-off.",
                )
            )
        if (share := noise_share(history.datasets[dataset])) > NOISY:
            notices.append(
                Notice(
                    "noisy_bootstrap",
                    f"about {share:.0%} of the variance of {history.label(dataset)}'s year-on-year "
                    f"ratios is sampling noise. The bootstrap compounds it as if it were trend, "
                    f"and so overstates the risk. Prefer a fitted model, or a larger population.",
                )
            )
    return Bootstrap(
        start_year=int(years[-1]),
        ages=history.ages,
        start=start,
        ratios=rates[:, 1:] / rates[:, :-1],
        first_years=first_years,
        block_years=length,
        notices=tuple(notices),
    )
