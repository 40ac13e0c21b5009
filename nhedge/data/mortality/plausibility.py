"""Whether what was read looks like the observed mortality of one human population."""

from datetime import date

import numpy as np

from nhedge.arrays import Floats, Ints
from nhedge.data.mortality.dataset import Mortality
from nhedge.data.mortality.life_tables import is_expectation
from nhedge.data.mortality.series import Series
from nhedge.errors import InputError, listed, quoted
from nhedge.notices import Notice, Severity

_WIDEST = 30  # the ratio of any real population's rates to typical ones
_WIDEST_ALONE = 10  # at adult ages, for rates that no counts vouch for
_ADULTS = range(40, 96)
_AGES_FOR_A_SLOPE = 20
_SEXES = ("female", "male", "total")
_REVISIONS = 3e-4  # how far a later release moves the rate that the sexes imply for the total
_ONE_POPULATION = "Use two files for one population."


def _said(series: Series) -> str:
    return f"{quoted(series.heading)} in {series.file}" if series.heading else series.file


def check_shape(data: Mortality, first: Series, second: Series, alone: bool) -> None:
    """Catch swapped files, wrong columns and wrong units, by the rates' level and slope."""
    reading = f"{_said(first)} as {first.quantity}"
    if second.quantity != "lived":
        reading += f" and {_said(second)} as {second.quantity}"
    for series in (first, second):
        if series.quantity == "exposures" and is_expectation(series):
            raise InputError(
                f"{_said(series)} looks like expectations of life, not exposures. For a life "
                "table, read its rates or q alone."
            )
    rates = data.rates
    usable = rates > 0
    if not usable.any():
        return
    typical = np.minimum(2e-4 + 4e-5 * np.exp(0.095 * data.ages), 0.6)[:, None]
    multiple = float(np.median((rates / typical)[usable]))
    widest = _WIDEST_ALONE if alone and np.median(data.ages) >= _ADULTS.start else _WIDEST
    if not 1 / _WIDEST < multiple < widest or np.median(rates[usable]) >= 1:
        raise InputError(
            f"with {reading}, the median death rate is {np.median(rates[usable]):.3g}, which is "
            "not human mortality at these ages. Check that each file and column is in its slot, "
            "and that rates are per person; if not, say their unit, as in unit: per_1000."
        )
    adults = np.flatnonzero(np.isin(data.ages, _ADULTS) & usable.any(axis=1))
    if len(adults) >= _AGES_FOR_A_SLOPE:
        young, _, old = (
            data.deaths[part].sum() / data.exposures[part].sum()
            for part in np.array_split(adults, 3)
        )
        if old < young * (1.1 if alone else 0.9):
            raise InputError(
                f"with {reading}, the death rate does not rise with age, which is not human "
                "mortality. Check that each file and column holds what it is read as."
            )


def check_one_population(first: Series, second: Series, everyone: list[Series]) -> None:
    """Refuse two files of different countries. `everyone` has the series of every sex."""
    if first.country and second.country:
        if first.country != second.country:
            raise InputError(
                f"the titles of {first.file} and {second.file} name different countries or "
                f"series. {_ONE_POPULATION}"
            )
        return
    if first.code != second.code and _same_scheme(first.code, second.code):
        raise InputError(
            f"{first.file} is for {first.code}, but {second.file} for {second.code}. "
            + _ONE_POPULATION
        )
    if first.file != second.file and not _sexes_add_up(first, second, everyone):
        raise InputError(
            f"{first.file} and {second.file} are of different countries or series: the rates of "
            f"men and women, weighed by the other file, do not give the total's. {_ONE_POPULATION}"
        )


def _same_scheme(one: str, other: str) -> bool:
    """Codes of two letters and of more may be one country's, as HU and HUN are."""
    return bool(one and other) and (len(one) == len(other) or min(len(one), len(other)) > 2)


def _last_digit(values: Floats) -> Floats:
    """The place value of each figure's last digit that is not zero."""
    places = 10.0 ** np.arange(-9, 8)
    scaled = values[..., None] / places
    whole = (np.abs(scaled - scaled.round()) < 1e-6) & (scaled.round() > 0)
    return np.max(np.where(whole, places, 0), axis=-1)


def _on(series: Series, ages: Ints, years: Ints) -> Floats:
    return series.values[np.ix_(np.isin(series.ages, ages), np.isin(series.years, years))]


def _sexes_add_up(first: Series, second: Series, everyone: list[Series]) -> bool:
    """A total's rate is the mean of the sexes', weighed by exposures that no other country has."""
    rates, counts = (first, second) if first.quantity == "rates" else (second, first)
    held = {(s.file, s.quantity, s.sex): s for s in everyone}
    parts = [held.get((s.file, s.quantity, sex)) for s in (rates, counts) for sex in _SEXES]
    six = [part for part in parts if part]
    if rates.quantity != "rates" or counts.quantity == "lived" or len(six) < len(parts):
        return True
    ages, years = np.array(_ADULTS), rates.years
    for part in six:
        ages, years = np.intersect1d(ages, part.ages), np.intersect1d(years, part.years)
    cells = np.array([_on(part, ages, years).ravel() for part in six])
    cells = cells[:, (cells > 0).all(axis=0)]
    (female, male, total), sizes = cells[:3], cells[3:5]
    if not cells.size or np.mean((total - female) * (total - male) > 0) > 0.5:
        return True  # the third column is no total
    exposures = sizes if counts.quantity == "exposures" else sizes / cells[:2]
    implied = (exposures * cells[:2]).sum(axis=0) / exposures.sum(axis=0)
    rounding = _last_digit(cells[:3]).max(axis=0)
    rounding += np.abs(male - female) * (_last_digit(sizes) / sizes).max(axis=0) / 2
    return bool(np.mean(np.abs(implied - total) > rounding + _REVISIONS * total) < 0.5)


def future_years(years: Ints) -> list[Notice]:
    """A notice if the years run past today, so that a projection is fitted as history."""
    this_year = date.today().year
    if years[-1] <= this_year:
        return []
    remedy = "Use a source of past years."
    if years[0] < this_year - 1:
        remedy = (
            f"End the years at the last that was observed, as in years: {years[0]}-{this_year - 1}."
        )
    return [
        Notice(
            "future_years",
            f"its years run to {years[-1]}, so {(years > this_year).sum()} or more of its "
            f"{len(years)} are a projection, which is fitted as if it were history. That "
            f"understates the risk. {remedy}",
            Severity.SERIOUS,
        )
    ]


def repeated_exposures(exposures: Floats, years: Ints, used: Ints) -> list[Notice]:
    """A notice of the `used` years whose exposures, [age, year], are those of the year before.

    Exposures that are the same at every age are only weights, and are expected to repeat.
    """
    repeats = []
    for column in np.flatnonzero(np.isin(years[1:], used) & (np.diff(years) == 1)) + 1:
        now, before = exposures[:, column], exposures[:, column - 1]
        known = (now > 0) & (before > 0)
        if len(set(now[known])) > 1 and np.allclose(now[known], before[known], rtol=1e-9, atol=0):
            repeats.append(int(years[column]))
    if not repeats:
        return []
    return [
        Notice(
            "repeated_exposures",
            f"the exposures for {listed(repeats)} are the year before's at every age, as in a "
            "provisional release. The rates are then out by however much each age's population "
            "changed, often several percent. Use final figures, or add exclude_years: "
            f"[{', '.join(map(str, repeats))}].",
            Severity.SERIOUS,
        )
    ]
