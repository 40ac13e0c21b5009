"""A table in plain CSV or xlsx: a row for each age, or for each age and duration or year."""

import re
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from nhedge.arrays import Floats
from nhedge.data.tables.grid import FIRST_YEAR, ULTIMATE, Axis, Grid, label, make_grid
from nhedge.errors import InputError, listed, quoted
from nhedge.files.columns import read_numbers, refuse_rows, translate
from nhedge.files.contents import File
from nhedge.files.headings import Headings, bare
from nhedge.files.readers import read_table
from nhedge.files.table import Table
from nhedge.spec.own_basis import ScaleFile

_SPELLINGS = {
    "age": ["age", "x", "ages", "attained age", "issue age", "age at entry", "entry age", "age x"],
    "duration": ["duration", "dur", "policy year"],
    "year": ["year", "calendar year"],
    "q": [
        *("q", "qx", "rate", "rates", "mortality", "mortality rate", "probability of death"),
        *("improvement", "improvement rate", "scale"),
    ],
}
_MISSING = ("", ".", "-", "na", "n/a")
_PER_THOUSAND = re.compile(r"1[,. ]?000|‰|per ?mille|thousand", re.IGNORECASE)


def _across(cells: Sequence[str]) -> dict[int, int]:
    """The columns that are headed by a duration or a year."""
    found = {}
    for column, cell in enumerate(cells):
        number = label(re.sub(r"(?i)^(duration|dur|d|year|yr|x)[ _.]*(?=\d)", "", cell))
        if number is not None or re.fullmatch(r"(?i)ult\.?|ultimate", cell):
            found[column] = ULTIMATE if number is None else number
    numbers = sorted(set(found.values()) - {ULTIMATE})
    counts_up = bool(numbers) and numbers == list(range(numbers[0], numbers[-1] + 1))
    plausible = counts_up and (numbers[0] <= 1 or numbers[0] >= FIRST_YEAR)
    return found if plausible and len(found) > 1 else {}


def read_plain(file: File, setting: ScaleFile, every_cell: bool) -> Grid:
    chosen = {"q" if name == "rate" else name: heading for name, heading in setting.columns.items()}
    headings = Headings(_SPELLINGS, chosen)

    def score(cells: Sequence[str]) -> int:
        has_age = any(headings.field(cell) == "age" for cell in cells)
        return headings.score(cells) * has_age + bool(_across(cells) and label(cells[0]) is None)

    wanted = "age and q, or with durations or years across"
    table = read_table(file, score, wanted, setting.sheet, setting.encoding, setting.range)
    found = headings.locate(table)
    across = {} if "q" in found else _across(table.header)
    ages = _labels(table, found.get("age", 0), "an age")
    axis: Axis = None
    if across:
        _refuse_strays(table, {found.get("age", 0), *across})
        axis = "year" if min(across.values()) >= FIRST_YEAR else "duration"
        columns = {column: np.full(len(ages), number) for column, number in across.items()}
    else:
        column, at = _rate_column(table, found), np.zeros(len(ages))
        for name in ("duration", "year"):
            if name in found and len(set(own := _labels(table, found[name], f"a {name}"))) > 1:
                axis, at = name, own
        columns = {column: at}
    cells = []
    read = read_numbers(table, columns, decimal=setting.decimal, missing=_MISSING)
    for column, numbers in read.items():
        refuse_rows(table, column, numbers.unreadable, "is not a rate. Correct it.")
        refuse_rows(table, column, np.isnan(numbers.values) & every_cell, "is no rate. Fill it in.")
        values = np.where(numbers.percent, numbers.values, numbers.values / _unit(table, column))
        cells += np.column_stack([ages, columns[column], values])[~np.isnan(values)].tolist()
    title = f"{table.title} {setting.columns.get('q', '')}".strip()
    return replace(make_grid(table.name, title, cells, axis), notices=tuple(table.notices))


def _labels(table: Table, column: int, what: str) -> Floats:
    values = translate(table.columns[column], label)
    refuse_rows(table, column, np.isnan(values), f"is not {what}. Correct or remove the row.")
    return values


def _unit(table: Table, column: int) -> float:
    heading = table.header[column]
    if _PER_THOUSAND.search(heading) and label(heading) is None:
        return 1000
    return 100 if re.search("%|percent", heading, re.IGNORECASE) else 1


def _rate_column(table: Table, found: dict[str, int]) -> int:
    others = [
        c for c in range(len(table.header)) if c not in found.values() and table.filled(c).any()
    ]
    column = found.get("q", others[0] if len(others) == 1 else None)
    if column is None:
        raise InputError(
            f"no one column is the rate, among {listed(filter(None, table.header), 12)}. "
            "Name it with columns: {q: HEADING}.",
            table.name,
        )
    if bare(table.header[column]) in ("m", "mx", "mu", "mux", "lx", "px", "p", "ex", "dx"):
        raise InputError(
            f"{quoted(table.header[column])} is not a probability of death. Give a column of q.",
            table.name,
        )
    return column


def _refuse_strays(table: Table, used: set[int]) -> None:
    for column, heading in enumerate(table.header):
        if column not in used and table.filled(column).any():
            if re.search(r"(?i)age|^x\W", heading):  # the age that the last column is for
                continue
            raise InputError(
                f"the heading {quoted(heading)} is no duration or year. Correct it, or remove "
                "the column.",
                table.name,
            )
