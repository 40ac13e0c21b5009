"""A sheet for each year or span of years, as in the ONS's national life tables."""

import re
from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import pyarrow as pa

from nhedge.data.mortality import long_table
from nhedge.data.mortality.cells import chosen_rows
from nhedge.data.mortality.headings import is_quantity, key_columns, one_header
from nhedge.data.mortality.reading import Reading
from nhedge.data.mortality.series import Series
from nhedge.errors import InputError
from nhedge.files.table import InputTable
from nhedge.notices import Notice


def fits(cells: Sequence[str], reading: Reading) -> bool:
    return bool(key_columns(cells, "age", reading)) and any(map(is_quantity, cells))


def span(table: InputTable) -> range | None:
    """The years that the sheet is named for."""
    match = re.fullmatch(r"(\d{4})(?: ?(?:[-–]|to) ?(\d{4}))?", table.sheet.strip())
    return range(int(match[1]), int(match[2] or match[1]) + 1) if match else None


def read(tables: list[InputTable], reading: Reading) -> list[Series]:
    sheets: dict[tuple[str | None, str | None], list[Series]] = {}
    widest = 1
    for table in tables:
        years = span(table) or range(0)
        if len(years) % 2 == 0:
            raise InputError(
                "these years have no middle one. Name the sheet for the year that it stands for.",
                table.name,
            )
        widest = max(widest, len(years))
        dated = _with_year(chosen_rows(one_header(table, reading), reading), years[len(years) // 2])
        for series in long_table.read(_one_age_column(dated, reading), reading):
            if series.quantity != "lived" or "L" in series.heading:  # lx is not years lived
                sheets.setdefault((series.quantity, series.sex), []).append(series)
    if widest > 1:
        reading.notices.append(
            Notice(
                "averaged_years",
                f"each sheet averages {widest} years, and is taken as the middle one. Such "
                f"averages understate volatility, and so the risk. Use single years if you can.",
            )
        )
    return [_side_by_side(parts) for parts in sheets.values()]


def _with_year(table: InputTable, year: int) -> InputTable:
    years = pa.array([str(year)] * len(table.rows), pa.string())
    return replace(table, header=[*table.header, "year"], columns=[*table.columns, years])


def _one_age_column(table: InputTable, reading: Reading) -> InputTable:
    """Each sex's half of a sheet may repeat the ages."""
    first, *others = key_columns(table.header, "age", reading)
    repeats = [c for c in others if table.columns[c].equals(table.columns[first])]
    return replace(table, header=["" if c in repeats else h for c, h in enumerate(table.header)])


def _side_by_side(parts: list[Series]) -> Series:
    ages = np.unique(np.concatenate([part.ages for part in parts]))
    years = np.unique([part.years[0] for part in parts])
    values = np.full((len(ages), len(years)), np.nan)
    present = np.zeros(values.shape, dtype=bool)
    for part in parts:
        rows, column = np.searchsorted(ages, part.ages), np.searchsorted(years, part.years[0])
        if present[:, column].any():
            raise InputError(f"another sheet is also for {part.years[0]}. Keep one.", part.file)
        values[rows, column], present[rows, column] = part.values[:, 0], True
    return replace(
        parts[0],
        file=parts[0].file.split(", sheet ")[0],
        ages=ages,
        years=years,
        values=values,
        present=present,
        open_age=min((part.open_age for part in parts if part.open_age), default=None),
    )
