"""Whether a central projection is anything like the history that it was fitted to."""

from collections.abc import Iterable, Iterator

import numpy as np

from nhedge.arrays import Floats
from nhedge.data.mortality.dataset import Mortality
from nhedge.fit.dynamics import CHECK_YEARS, PLAUSIBLE
from nhedge.fit.history import History
from nhedge.fit.parameters import Fitted
from nhedge.notices import Notice
from nhedge.simulate.forces import at_every_age, fitted_central
from nhedge.simulate.life_tables import cohort_expectation, reference_age
from nhedge.simulate.scenarios import SimulatedPopulation, scenarios_of
from nhedge.spec.sections import OLDEST

FAR_FROM_TREND = 1.5  # years of life expectancy
RISE = 1.15  # the most that m may grow in CHECK_YEARS, at an age where it has been falling


def _yearly_changes(data: Mortality) -> Floats:
    """Each age's least-squares slope of log m on the year."""
    used = data.deaths > 0
    logs = np.log(np.where(used, data.rates, 1))
    years = used * (data.years - (used @ data.years / used.sum(axis=1))[:, None])
    return (years * logs).sum(axis=1) / (years**2).sum(axis=1)


def implausibilities(
    generator: Fitted, history: History, first_year: int, datasets: Iterable[int]
) -> Iterator[Notice]:
    """A notice for each of these data sets whose central projection is hard to believe.

    Either its life expectancy is far from what each age's own past trend would give, or mortality
    rises at an age where it has been falling.
    """
    populations = scenarios_of("", generator, history, first_year, 0, 0).populations
    central = fitted_central(generator, CHECK_YEARS)
    slopes = np.concatenate([_yearly_changes(data) for data in history.datasets])
    years = first_year - generator.start_year + np.arange(OLDEST)
    on_trend = central[:, :1] * np.exp(slopes[:, None] * years)
    for dataset in datasets:
        label, rows = history.label(dataset), history.rows(dataset)
        start = f"the central projection for {label} is implausible"
        remedy = "Look at `nhedge fit`, and do not rely on this generator alone."
        population = populations[list(history.dataset_of.values()).index(dataset)]
        fitted_ages = population.fitted_ages
        projected = cohort_expectation(population)
        by_trend = cohort_expectation(
            SimulatedPopulation("", fitted_ages, at_every_age(fitted_ages, on_trend))
        )
        if (
            projected is not None
            and by_trend is not None
            and abs(projected - by_trend) > FAR_FROM_TREND
        ):
            yield Notice(
                "implausible_projection",
                f"{start}: life expectancy at {reference_age(population)} is {projected:.1f} "
                f"years, where the history's own trend gives {by_trend:.1f}. {remedy}",
            )
            continue
        change = (central[rows, -1] / central[rows, 0]) * (slopes[rows] < 0)
        if RISE < change.max() <= PLAUSIBLE[1]:  # beyond which the fit has its own warning
            yield Notice(
                "implausible_projection",
                f"{start}: mortality at {history.ages[rows][change.argmax()]} rises by "
                f"{change.max() - 1:.0%} in {CHECK_YEARS} years, "
                f"though it has been falling. {remedy}",
            )
