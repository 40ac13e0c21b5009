"""From a population's `table` and `improvement` to checked rates."""

from dataclasses import replace
from datetime import date

import numpy as np

from nhedge.arrays import Floats, Ints
from nhedge.data.tables.extension import extended
from nhedge.data.tables.grid import Grid, age_basis_named, is_of_accidents, pick_part, sign_named
from nhedge.data.tables.mortality_table import AGES, MortalityTable, Scale
from nhedge.data.tables.plausibility import (
    check_human,
    check_improvements,
    check_probabilities,
    worsening,
)
from nhedge.data.tables.select_period import select_and_ultimate
from nhedge.data.tables.soa import is_soa, read_soa
from nhedge.errors import InputError, listed
from nhedge.files.contents import File, is_binary_table, read_table_file
from nhedge.notices import Notice, Severity
from nhedge.spec.insured import MortalityTableFile, RatesFile, ScaleFile

_LIFETIME = 80  # years of birth must reach back about this far, to cover those alive today
_FEWEST_STEPS = 3


def read_mortality_table(setting: MortalityTableFile, sex: str | None = None) -> MortalityTable:
    """`sex` is the population's, which picks the rates in a file that has each sex's."""
    file = read_table_file(setting.file)
    grids = _chosen(_grids(file, setting, sex), setting, file.name)
    grid, notices = grids[-1], list(grids[-1].notices)
    of_survivors = grid.holds_survivors or setting.values == "lx"
    grids = [_from_survivors(each) if of_survivors else _unpadded(each) for each in grids]
    for each in grids:
        check_probabilities(each, setting.unit)
    check_human(grids[-1], setting.unit)

    first_year, birth_years, select_by = None, None, None
    if grid.axis != "year":
        rates, select_by = select_and_ultimate(grids, setting.select_by, notices)
    elif _is_by_birth_year(grid, setting.across, of_survivors, notices):
        values, first_year = _by_calendar_year(grids[-1])
        rates = _at_every_age(grid.ages, values)
        birth_years = range(grid.labels[0], grid.labels[-1] + 1)
    else:
        rates, first_year = _at_every_age(grid.ages, grids[-1].values), int(grid.labels[0])
    table = MortalityTable(
        rates,
        file.checksum(),
        tuple(notices),
        first_year,
        title=grid.title,
        select_by=select_by,
        birth_years=birth_years,
        sex=grid.sex,
        age_basis=age_basis_named(grid.about),
    )
    _refuse_gaps(table, grid.place)
    return extended(table) if setting.extend else table


def read_scale(setting: ScaleFile, sex: str | None = None) -> Scale:
    """`sex` is the population's, which picks the rates in a file that has each sex's."""
    file = read_table_file(setting.file)
    grids = _grids(file, setting, sex)
    grid = grids[pick_part(grids, setting.part, file.name)]
    if grid.improves is False or grid.axis == "duration" or grid.holds_survivors:
        raise InputError("this is a mortality table, not a scale. Name it under table.", file.name)
    if grid.axis and grid.years == "birth_year":
        raise InputError(
            "this says that it is by year of birth. Give a scale by calendar year.", grid.place
        )
    check_improvements(grid, setting.unit)
    sign = setting.sign or sign_named(grid.about) or "positive"
    rates = grid.values[np.clip(np.arange(AGES) - grid.ages[0], 0, len(grid.ages) - 1)]
    scale = Scale(
        rates if sign == "positive" else -rates,
        int(grid.labels[0]) if grid.axis else 0,
        file.checksum(),
        sex=grid.sex,
    )
    doubts = [] if setting.sign == "positive" else worsening(scale, grid.place, sign)
    return replace(scale, notices=(*grid.notices, *doubts))


def _grids(file: File, setting: RatesFile, sex: str | None) -> list[Grid]:
    file = file.unpacked()
    text = "" if file.parts or is_binary_table(file.content) else file.text(setting.encoding)
    if is_soa(text, setting):
        if not (grids := read_soa(file, text, setting)):
            raise InputError("this holds no table. Download it again.", file.name)
        return grids
    from nhedge.data.tables.plain import read_plain  # pyarrow is slow to import

    return [read_plain(file, setting, sex)]


def _chosen(grids: list[Grid], setting: MortalityTableFile, file: str) -> list[Grid]:
    """The table that `part` names, after the select periods that come just before it."""
    position = first = pick_part(grids, setting.part, file)
    grid = grids[position]
    if grid.improves:
        raise InputError("this is an improvement scale. Name it under improvement.", file)
    if is_of_accidents(grid.title):
        raise InputError(
            "its title says that it counts accidental deaths only. Name a table of all deaths.",
            grid.place,
        )
    if setting.across and grid.axis != setting.across.removeprefix("birth_"):
        held = f"{grid.axis}s {grid.labels[0]} and up" if grid.axis else "one rate for each age"
        raise InputError(f"{grid.place} has {held}. Remove this key.", key=("across",))
    while grid.axis is None and first and grids[first - 1].axis == "duration":
        first -= 1
    return grids[first : position + 1]


def _from_survivors(grid: Grid) -> Grid:
    """q(x) = 1 - l(x + 1) / l(x), down each column.

    Zeros before a column's first survivors are padding. Nobody outlives its last survivors, so q
    is 1 there.
    """
    if grid.axis == "duration":
        raise InputError(
            "survivors by duration are not read. Give the select table as q.", grid.place
        )
    lives = np.where(grid.values > 0, grid.values, np.nan)
    following = np.vstack([grid.values[1:], np.zeros(len(grid.labels))])
    seen_later = np.logical_or.accumulate(~np.isnan(lives)[::-1])[::-1]
    following[:-1][~seen_later[1:]] = 0
    if len(bad := np.argwhere((following > lives) | (grid.values < 0))):
        raise InputError(
            f"the figures rise or are negative after age {grid.ages[bad[0, 0]]}, so they are not "
            "survivors. Correct them; or if they are q, do not name them as lx.",
            grid.place,
        )
    return replace(grid, values=1 - following / lives)


def _unpadded(grid: Grid) -> Grid:
    """Zeros after a column's last rate only fill up the page: nobody is immortal."""
    has_more = np.logical_or.accumulate((np.abs(grid.values) > 0)[::-1])[::-1]
    is_padding = ~has_more & has_more.any(axis=0)
    return replace(grid, values=np.where(is_padding, np.nan, grid.values))


def _is_by_birth_year(
    grid: Grid, stated: str | None, of_survivors: bool, notices: list[Notice]
) -> bool:
    """Whether the columns are years of birth: by `across`, the file's words, or its empty cells."""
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


def _by_calendar_year(grid: Grid) -> tuple[Floats, int]:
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


def _at_every_age(ages: Ints, values: Floats) -> Floats:
    rates = np.full((AGES, values.shape[1]), np.nan)
    rates[ages] = values
    return rates


def _refuse_gaps(table: MortalityTable, place: str) -> None:
    held = table.rates[: table.last_age + 1, -1:] if table.select_years else table.rates
    known = ~np.isnan(held[: table.last_age + 1])
    # A rate that is missing after certain death is never used.
    closed = np.logical_or.accumulate(held[: table.last_age + 1] >= 1)
    complete = (known | closed).all(axis=1)
    if len(gaps := np.flatnonzero(~complete & (np.cumsum(complete) > 0))):
        raise InputError(f"there is no rate at age {listed(gaps, 4)}. Fill it in.", place)
