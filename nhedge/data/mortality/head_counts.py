"""A count of people, standing in for their exposure."""

from dataclasses import replace

import numpy as np

from nhedge.arrays import Floats
from nhedge.data.mortality.reading import Reading
from nhedge.data.mortality.series import Series
from nhedge.errors import InputError
from nhedge.notices import Notice


def is_head_count(series: Series, reading: Reading) -> bool:
    return series.quantity == "exposures" and (reading.accepts_population or bool(series.counted))


def as_exposure(counts: Series, other: Series, reading: Reading) -> tuple[Series, int | None]:
    """Central exposure, and the year, if any, whose closing count had to be estimated."""
    when = reading.population_date or counts.counted
    if when is None:
        reading.notices.append(
            Notice(
                "population_as_exposure",
                f"the population in {counts.file} is taken as the exposure, which is right for "
                "mid-year counts. If they are for 1 January, as HMD's and Eurostat's are, add "
                "population_date: january_1; if not, population_date: mid_year.",
            )
        )
    if when != "january_1":
        reading.notes.append("Exposure is the population, taken as at mid-year")
        return counts, None
    reading.notes.append("Exposure is the mean of the populations on 1 January and a year later")
    closing = np.full(counts.values.shape, np.nan)
    following = counts.values if counts.before_change is None else counts.before_change
    closing[:, :-1] = np.where(np.diff(counts.years) == 1, following[:, 1:], np.nan)
    last = int(counts.years[-1])
    estimable = other.quantity == "deaths" and last in other.years
    if estimable:
        closing[:, -1] = _survivors(counts, other)
    elif len(counts.years) == 1:
        raise InputError("there is one year's population. Give every year's.", counts.file)
    kept = slice(None if estimable else -1)
    exposure = replace(
        counts,
        years=counts.years[kept],
        values=((counts.values + closing) / 2)[:, kept],
        present=counts.present[:, kept],
    )
    return exposure, last if estimable else None


def _survivors(counts: Series, deaths: Series) -> Floats:
    """The population a year after the last count: a year older, less half of two ages' deaths."""
    year = int(np.searchsorted(deaths.years, counts.years[-1]))
    dying = np.interp(counts.ages, deaths.ages, deaths.values[:, year], np.nan, np.nan)
    opening = counts.values[:, -1]
    older = np.maximum(opening[:-1] - (dying[:-1] + dying[1:]) / 2, 0)
    return np.concatenate([opening[:1], older])  # nobody younger was counted
