"""A table in plain text, xlsx or Parquet: a row for each age, or for each age and duration or
year."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from nhedge.arrays import Floats
from nhedge.data.tables.grid import FIRST_YEAR, Axis, Grid, label, make_grid
from nhedge.data.tables.plain_columns import (
    Layout,
    across,
    find_layout,
    headings_for,
    one_header,
    sex_of,
)
from nhedge.data.tables.plain_rows import chosen_rows, labels_in, without_footnotes
from nhedge.data.tables.statements import select_by_named, sex_named, years_named
from nhedge.files.columns import read_numbers, refuse_rows
from nhedge.files.contents import File
from nhedge.files.readers import only_table, read_tables
from nhedge.files.table import Table
from nhedge.files.wording import LIVES_PER_UNIT, lives_per
from nhedge.spec.own_basis import RatesFile, ScaleFile

_MISSING = ("", ".", "-", "na", "n/a")
_WANTED = (
    "age and q, or with durations or years across. Name other headings with "
    "columns: {age: HEADING, q: HEADING}"
)


def read_plain(file: File, setting: RatesFile, sex: str | None) -> Grid:
    """`sex` is the population's, which picks among the sheets, rows or columns for each."""
    headings = headings_for(setting)

    def score(cells: Sequence[str]) -> int:
        fields = headings.fields(cells)
        is_grid = bool(across(cells)) and label(cells[0]) is None
        return 2 * len(fields) * ("age" in fields) + is_grid

    tables = read_tables(file, score, _WANTED, setting.sheet, setting.encoding, setting.range)
    for_the_sex = [table for table in tables if sex and sex_named(table.sheet) == sex]
    table = one_header(only_table(file, for_the_sex or tables))
    layout = find_layout(table, headings, setting, sex)
    table = without_footnotes(table, layout)
    table, sex_of_rows = chosen_rows(table, layout, setting, sex)
    field = _second_field(table, layout)
    axis, positions = _second_axis(table, layout, field)
    cells = _cells(table, layout, positions, setting)

    first = min(layout.rates)
    chosen = table.header[first] if "q" in headings.chosen or "lx" in headings.chosen else ""
    title = f"{table.title} {chosen}".strip()
    return replace(
        make_grid(table.name, title, cells, axis),
        about=f"{table.title} {table.header[layout.age]} {table.header[first]}",
        sex=sex_of_rows or sex_of(table, first) or sex_named(title),
        select_by=select_by_named(table.header[layout.age], table.title),
        years=_kind_of_years(table, layout, field),
        holds_survivors=layout.holds_survivors,
        notices=table.notices,
    )


def _second_field(table: Table, layout: Layout) -> str | None:
    """In a table with a row for each cell, the field that tells one age's rows apart."""
    varying = [
        f for f, c in layout.keys.items() if f != "sex" and len(table.columns[c].unique()) > 1
    ]
    if len(table.columns[layout.age].unique()) == len(table.rows):
        varying = [field for field in varying if field != "birth_year"]  # it only restates the age
    return varying[-1] if varying else None


def _second_axis(table: Table, layout: Layout, field: str | None) -> tuple[Axis, dict[int, Floats]]:
    """What the rates vary by besides age; and, for each column of them, its value in each row."""
    count = len(table.rows)
    if field is None:
        heads = {column: np.full(count, float(head)) for column, head in layout.rates.items()}
        if not layout.is_grid:
            return None, heads
        return "year" if min(layout.rates.values()) >= FIRST_YEAR else "duration", heads
    axis: Axis = "duration" if field == "duration" else "year"
    return axis, dict.fromkeys(layout.rates, labels_in(table, layout.keys[field], f"a {axis}"))


def _kind_of_years(table: Table, layout: Layout, field: str | None) -> str | None:
    if field == "birth_year":
        return field
    headings = (
        f"{table.header[layout.age]} {table.header[layout.keys.get('year', min(layout.rates))]}"
    )
    return years_named(headings) or years_named(table.title) or years_named(table.sheet)


def _cells(
    table: Table, layout: Layout, positions: dict[int, Floats], setting: RatesFile
) -> list[tuple[int, int, float]]:
    """Each figure that is given, with its age and its position on the second axis."""
    ages, cells = labels_in(table, layout.age, "an age"), []
    read = read_numbers(table, layout.rates, decimal=setting.decimal, missing=_MISSING)
    largest = max(np.nanmax(numbers.values, initial=0) for numbers in read.values())
    for column, numbers in read.items():
        empty = np.isnan(numbers.values)
        refuse_rows(table, column, numbers.unreadable, "is not a rate. Correct it.")
        if isinstance(setting, ScaleFile):
            refuse_rows(table, column, empty, "is no rate. Fill it in.")
        per = LIVES_PER_UNIT[setting.unit] if setting.unit else _per(table, column, largest)
        values = np.where(numbers.percent, numbers.values, numbers.values / per)
        cells += np.column_stack([ages, positions[column], values])[~empty].tolist()
    return cells


def _per(table: Table, column: int, largest: float) -> int:
    """The heading's unit; or else the title's, if the figures are too large to be without one."""
    per = lives_per(table.header[column])
    is_stated = any(word in table.title.lower() for word in ("per ", "percent", "(%)", "in %", "‰"))
    return lives_per(table.title) if per == 1 and largest > 1 and is_stated else per
