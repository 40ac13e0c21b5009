"""Which layout a file of mortality data has, and the series in it."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial

from nhedge.data.mortality import eurostat, grid, long_table, wonder, yearly_sheets
from nhedge.data.mortality.cells import chosen_rows
from nhedge.data.mortality.headings import key_columns, one_header, with_letters
from nhedge.data.mortality.reading import Reading
from nhedge.data.mortality.series import Series
from nhedge.errors import InputError, listed
from nhedge.files.contents import File
from nhedge.files.readers import read_tables
from nhedge.files.table import InputTable

_PUBLISHERS = (eurostat, wonder)
# How sure it is that a row is a header.
_NO_YEAR, _GRID, _LONG, _PUBLISHED = range(1, 5)
_NAME_THEM = "columns: {year: HEADING, age: HEADING}"
_WANTED = f"year and age, so this is not mortality data, or it needs {_NAME_THEM}"


def read_series(file: File, decimal: str | None = None, sheet: str | None = None) -> list[Series]:
    return series_in(file, Reading(decimal, sheet))


def _score(reading: Reading, cells: Sequence[str]) -> int:
    if any(publisher.fits(cells) for publisher in _PUBLISHERS):
        return _PUBLISHED
    cells = with_letters(cells, reading)
    if len(cells) > 2 and all(key_columns(cells, key, reading) for key in ("year", "age")):
        return _LONG
    if grid.fits(cells):
        return _GRID
    return _NO_YEAR if yearly_sheets.fits(cells, reading) else 0


def series_in(file: File, reading: Reading) -> list[Series]:
    score = partial(_score, reading)
    tables = read_tables(file, score, _WANTED, reading.sheet, reading.encoding, reading.range)
    tables = [replace(table, header=with_letters(table.header, reading)) for table in tables]
    dated = [table for table in tables if score(table.header) > _NO_YEAR]
    yearly = [t for t in tables if score(t.header) == _NO_YEAR and yearly_sheets.span(t)]
    if len(yearly) > len(dated):  # a sheet of contents, listing the years, can pass for a grid
        return yearly_sheets.read(yearly, reading)
    if not dated:
        raise InputError(
            f"no column is the year, among {listed(filter(None, tables[0].header), 12)}. A source "
            "is a history of many years. If it has them, add columns: {year: HEADING}.",
            tables[0].name,
        )
    return [series for table in dated for series in _read(table, reading)]


def _read(table: InputTable, reading: Reading) -> list[Series]:
    for publisher in _PUBLISHERS:
        if publisher.fits(table.header):
            return publisher.read(table, reading)
    if _score(reading, table.header) == _GRID:
        return grid.read(chosen_rows(table, reading), reading)
    return long_table.read(chosen_rows(one_header(table, reading), reading), reading)
