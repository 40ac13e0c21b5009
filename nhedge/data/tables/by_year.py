"""Tables by calendar year, and by year of birth."""

from datetime import date

import numpy as np

from nhedge.arrays import Floats
from nhedge.data.tables.grid import Grid
from nhedge.errors import InputError
from nhedge.notices import Notice, Severity

_LIFETIME = 80  # years of birth must reach back about this far, to cover those alive today
_FEWEST_STEPS = 3


def is_by_birth_year(
    grid: Grid, stated: str | None, of_survivors: bool, notices: list[Notice]
) -> bool:
    """By the key `across`, or else the file's words, or else the shape of its empty corner."""
    evidence = grid.years or ("birth_year" if _starts_in_one_year(grid) else None)
    span = f"{grid.labels[0]}-{grid.labels[-1]}"
    if stated:
        if grid.years == "birth_year" and stated == "year":
            notices.append(
                Notice(
                    "years_against_file",
                    f"{grid.place} says that {span} are years of birth, but they are read as "
                    "calendar years. Remove the key across, or correct the file's words.",
                    Severity.SERIOUS,
                )
            )
        return stated == "birth_year"
    if evidence:
        return evidence == "birth_year"
    remedy = "Add across: birth_year for years of birth, or across: year for calendar years."
    if of_survivors:
        raise InputError(f"nothing says what the years {span} are. {remedy}", grid.place)
    today = date.today().year
    spans_the_living = grid.labels[0] <= today - _LIFETIME and grid.labels[-1] <= today
    if spans_the_living or "cohort" in grid.about.lower():
        notices.append(
            Notice(
                "years_in_doubt",
                f"the years {span} in {grid.place} are read as calendar years, but they look "
                f"like years of birth. {remedy}",
                Severity.SERIOUS,
            )
        )
    return False


def _starts_in_one_year(grid: Grid) -> bool:
    """Whether the first columns start ever younger, as generations first seen in one year do."""
    first_ages = np.argmax(grid.values > 0, axis=0)[: _FEWEST_STEPS + 1]
    return len(first_ages) > _FEWEST_STEPS and bool((np.diff(first_ages) == -1).all())


def by_calendar_year(grid: Grid) -> tuple[Floats, int]:
    """Rates by [row of the grid, calendar year] from those by year of birth; and the first year.

    A life aged x as year t starts was born in t - x. Generations beyond the grid's take the
    nearest one's rates. The years start when every generation that is alive has a rate.
    """
    given = grid.values > 0
    started = np.logical_or.accumulate(given)
    ended = ~np.logical_or.accumulate(given[::-1])[::-1]
    rates = np.where(started, grid.values, np.nan)
    closes = np.nanmax(np.where(given, grid.values, 0), axis=0) >= 1
    rates[ended & closes] = 1
    rates[ended & ~closes] = np.nan
    for column in range(1, len(grid.labels)):  # a generation that stops where a projection does
        stopped = np.isnan(rates[:, column]) & ended[:, column]
        rates[stopped, column] = rates[stopped, column - 1]

    years = np.arange(grid.labels[0] + grid.ages[0], grid.labels[-1] + grid.ages[-1] + 1)
    born = years - grid.ages[:, None]
    columns = np.clip(born - grid.labels[0], 0, len(grid.labels) - 1)
    rates = np.take_along_axis(rates, columns, axis=1)
    unseen = ~np.take_along_axis(started, columns, axis=1) & given.any(axis=1, keepdims=True)
    first = int(np.flatnonzero(unseen.any(axis=0)).max(initial=-1)) + 1
    first = min(first, len(years) - 1)
    return rates[:, first:], int(years[first])
