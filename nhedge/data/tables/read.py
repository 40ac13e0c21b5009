"""From a population's `table` and `improvement` to checked rates."""

from dataclasses import replace

import numpy as np

from nhedge.arrays import Floats
from nhedge.data.tables.grid import ULTIMATE, Grid, pick_part
from nhedge.data.tables.mortality_table import AGES, MortalityTable, Scale
from nhedge.data.tables.soa import is_soa, read_soa
from nhedge.errors import InputError, listed
from nhedge.files.contents import File, read_file
from nhedge.spec.own_basis import MortalityTableFile, ScaleFile

LARGEST_IMPROVEMENT = 0.2  # in a year, either way
ADULT = 30  # from this age, mortality rises
PLAUSIBLE = 30  # times the usual human rate at an age, or that much less
_WORKBOOKS = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")


def _grids(file: File, setting: ScaleFile, every_cell: bool) -> list[Grid]:
    text = "" if file.content.startswith(_WORKBOOKS) else file.text(setting.encoding)
    if is_soa(text):
        if not (grids := read_soa(file, text)):
            raise InputError("this holds no table. Download it again.", file.name)
        return grids
    from nhedge.data.tables.plain import read_plain  # pyarrow is slow to import

    return [read_plain(file, setting, every_cell)]


def _by_age(grid: Grid) -> Floats:
    rates = np.full((AGES, len(grid.labels)), np.nan)
    rates[grid.ages] = grid.values
    return rates


def read_mortality_table(setting: MortalityTableFile) -> MortalityTable:
    file = read_file(setting.file)
    grids = _grids(file, setting, every_cell=False)
    position = pick_part(grids, setting.part, file.name)
    grid = grids[position]
    if grid.improves:
        raise InputError("this is an improvement scale. Name it under improvement.", file.name)
    # The select periods that go with an ultimate table come just before it.
    first = position
    while grid.axis is None and first and grids[first - 1].axis == "duration":
        first -= 1
    for each in grids[first : position + 1]:
        _check_probabilities(each)
    if grid.axis == "year":
        table = MortalityTable(_by_age(grid), file.checksum(), grid.notices, int(grid.labels[0]))
    else:
        rates = _select_and_ultimate(grids[first : position + 1], setting.select_by)
        table = MortalityTable(rates, file.checksum(), grid.notices)
    held = table.rates[: table.last_age + 1, -1 if table.select_years else slice(None)]
    known = ~np.isnan(held.reshape(len(held), -1)).any(axis=1)
    if len(gaps := np.flatnonzero(~known & (np.cumsum(known) > 0))):
        raise InputError(f"there is no rate at age {listed(gaps, 4)}. Fill it in.", grid.place)
    return replace(table, title=grid.title)


def _select_and_ultimate(grids: list[Grid], select_by: str) -> Floats:
    """[attained age, duration]. In a table with no ultimate part, the last column is that."""
    *selects, last = grids
    if last.axis is None:
        ultimate = _by_age(last)[:, 0]
    else:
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
    rates[:AGES, -1] = ultimate
    return rates[:AGES]


def _check_probabilities(grid: Grid) -> None:
    if len(bad := np.argwhere((grid.values < 0) | (grid.values > 1))):
        raise InputError(
            f"{grid.values[tuple(bad[0])]:g} at age {grid.ages[bad[0, 0]]} is not a probability. "
            "Give q per life; or if it is per 1,000, say so in the column's heading.",
            grid.place,
        )
    typical = np.minimum(2e-4 + 4e-5 * np.exp(0.095 * grid.ages), 0.6)
    q = np.nanmin(grid.values, axis=1)
    older = grid.ages >= ADULT
    rises = older.sum() < 20 or q[older][-10:].mean() > 1.5 * q[older][:10].mean()
    if not (1 / PLAUSIBLE < np.median(q / typical) < PLAUSIBLE and rises):
        raise InputError(
            "these rates do not look like human mortality. Check that they are q, per life, and "
            "not an improvement scale.",
            grid.place,
        )


def read_scale(setting: ScaleFile) -> Scale:
    file = read_file(setting.file)
    grids = _grids(file, setting, every_cell=True)
    grid = grids[pick_part(grids, setting.part, file.name)]
    if grid.improves is False or grid.axis == "duration":
        raise InputError("this is a mortality table, not a scale. Name it under table.", file.name)
    if len(bad := np.argwhere(~(np.abs(grid.values) <= LARGEST_IMPROVEMENT))):
        age, value = grid.ages[bad[0, 0]], grid.values[tuple(bad[0])]
        what = "an empty cell" if np.isnan(value) else f"{value:g}"
        raise InputError(
            f"{what} at age {age} is not a year's improvement. Write 1.5% or 0.015.", grid.place
        )
    rates = grid.values[np.clip(np.arange(AGES) - grid.ages[0], 0, len(grid.ages) - 1)]
    return Scale(rates, int(grid.labels[0]) if grid.axis else 0, file.checksum(), grid.notices)
