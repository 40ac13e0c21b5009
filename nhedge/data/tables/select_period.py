"""Select and ultimate rates as one array, and whether they fit together as they were read."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from nhedge.arrays import Floats
from nhedge.data.tables.grid import ULTIMATE, Grid
from nhedge.data.tables.mortality_table import AGES
from nhedge.notices import Notice, Severity
from nhedge.spec.insured import SelectBy

_COMPARED = slice(35, 85)  # attained ages at which mortality rises steadily
# Limits on the ratio of one duration's rates to those of the duration before, at the same age.
_FALLS, _LEVEL = 0.95, 0.99
_LEAST_TO_ULTIMATE, _MOST_TO_ULTIMATE = 0.5, 2.5
_SMOOTH = 1.3


def select_and_ultimate(
    grids: Sequence[Grid], stated: SelectBy | None, notices: list[Notice]
) -> tuple[Floats, SelectBy]:
    """Rates by [attained age, duration], and the age that the select rows were taken to be by."""
    said = grids[0].select_by
    select_by = stated or said or "issue_age"
    rates = _by_attained_age(grids, select_by)
    if rates.shape[1] == 1:
        return rates, select_by
    place = grids[0].place
    if stated and said not in (None, stated):
        notices.append(
            Notice(
                "select_age_against_file",
                f"{place} says that its select rates are by {_spaced(said)}, but they are read by "
                f"{_spaced(stated)}. Remove the key select_by, or correct the file's words.",
                Severity.SERIOUS,
            )
        )
    if grids[-1].axis is None and _steps(rates)[-1] > _MOST_TO_ULTIMATE:
        rates = _with_ultimate_by_issue_age(grids, select_by, rates, notices)
    if not stated:
        notices += _other_reading_fits(grids, select_by, rates)
    if (last := _steps(rates)[-1]) < _LEAST_TO_ULTIMATE or last > _MOST_TO_ULTIMATE:
        notices.append(
            Notice(
                "select_far_from_ultimate",
                f"in {place}, the ultimate rates are {last:.2g} times the last select rates at "
                "the same age. Check that they belong together, in one unit and by the same ages.",
                Severity.SERIOUS,
            )
        )
    return rates, select_by


def _spaced(select_by: str | None) -> str:
    return str(select_by).replace("_", " ")


def _by_attained_age(grids: Sequence[Grid], select_by: SelectBy) -> Floats:
    """In a table with no ultimate part, the last column is that."""
    *selects, last = grids
    if last.axis is not None:
        selects = [last]
    period = max((int((grid.labels != ULTIMATE).sum()) for grid in selects), default=0)
    rates = np.full((AGES + period, period + 1), np.nan)
    for grid in selects:
        for duration, column in enumerate(grid.values.T):
            held = ~np.isnan(column)
            shift = duration if select_by == "issue_age" else 0
            rates[grid.ages[held] + shift, duration] = column[held]
    if last.axis is not None:
        return rates[:AGES, : len(last.labels)]
    rates[last.ages, -1] = last.values[:, 0]
    return rates[:AGES]


def _steps(rates: Floats) -> Floats:
    """For each duration after the first, the median of q over q of the one before; or NaN."""
    compared = np.where(rates > 0, rates, np.nan)[_COMPARED]
    ratios = (column[~np.isnan(column)] for column in (compared[:, 1:] / compared[:, :-1]).T)
    return np.array([np.median(known) if len(known) else np.nan for known in ratios])


def _with_ultimate_by_issue_age(
    grids: Sequence[Grid], select_by: SelectBy, rates: Floats, notices: list[Notice]
) -> Floats:
    """The rates with the ultimate ones moved on by the select period, if they then run smoothly.

    A printed table has them in a last column, in the row of the issue age.
    """
    *selects, ultimate = grids
    period = rates.shape[1] - 1
    if ultimate.ages[-1] + period >= AGES:
        return rates
    moved = _by_attained_age([*selects, replace(ultimate, ages=ultimate.ages + period)], select_by)
    if not _FALLS < _steps(moved)[-1] < _SMOOTH:
        return rates
    notices.append(
        Notice(
            "ultimate_by_issue_age",
            f"the ultimate rates in {ultimate.place} are taken to be labelled by issue age, and so "
            f"for lives {period} years older. They then run on from the select rates; as "
            f"labelled, they would be {_steps(rates)[-1]:.1f} times as high.",
        )
    )
    return moved


def _other_reading_fits(grids: Sequence[Grid], select_by: SelectBy, rates: Floats) -> list[Notice]:
    """Selection wears off, so at one attained age q should not fall with duration."""
    other: SelectBy = "attained_age" if select_by == "issue_age" else "issue_age"
    here, there = _steps(rates), _steps(_by_attained_age(grids, other))
    if not ((here < _FALLS).any() and (there >= _LEVEL).all()):
        return []
    return [
        Notice(
            "select_age_in_doubt",
            f"the select rates in {grids[0].place} are read by {_spaced(select_by)}. At one age "
            f"they then fall with duration, by up to {1 - np.nanmin(here):.0%} a year, which by "
            f"{_spaced(other)} they do not. Add select_by: {other}, or select_by: {select_by} to "
            "confirm it.",
            Severity.SERIOUS,
        )
    ]
