"""A row for each year and age, with a column for each quantity, each sex, or each of both."""

from dataclasses import replace

import numpy as np

from nhedge.arrays import Bools
from nhedge.data.mortality import labels
from nhedge.data.mortality.cells import RATES, Cells, described, is_rate, read_values
from nhedge.data.mortality.headings import (
    UNNAMED,
    Column,
    locate_keys,
    locate_values,
    named_columns,
    role,
)
from nhedge.data.mortality.life_tables import lookalikes
from nhedge.data.mortality.reading import Reading
from nhedge.data.mortality.series import Series
from nhedge.errors import InputError, listed
from nhedge.files.columns import distinct
from nhedge.files.selection import decoded
from nhedge.files.table import InputTable, plain

_MEASURES = ("deaths", "exposures", "population", *RATES)


def read(table: InputTable, reading: Reading) -> list[Series]:
    quantity, sex = described(table, reading)
    keys = locate_keys(table, reading)
    columns = locate_values(table, keys, reading)
    if not columns:
        raise InputError(
            f"no column is plainly deaths, exposure, rate or q, among {listed(table.header, 12)}. "
            "Name them, as in columns: {deaths: HEADING, exposure: HEADING}.",
            table.name,
        )
    for key, position in keys.items():
        table = decoded(table, position, reading.codes.get(key, {}))
    table = labels.without_summaries(table, [keys["year"], keys["age"]], reading)
    years, after, before = labels.read_years(table, keys["year"])
    ages, open_age = labels.read_ages(table, keys["age"])
    everyone = np.ones(len(ages), dtype=bool)
    sexes = labels.read_sexes(table, keys["sex"]) if "sex" in keys else {sex: everyone}
    rates = [column.position for column in columns if column.role in RATES]
    values = read_values(table, [c.position for c in columns], reading, rates)
    unread = [c for c in range(len(table.header)) if c not in (*values, *keys.values())]
    cells, found = Cells(table, ages, years, open_age, unread), []
    for column in columns:
        heading = "" if column.role == UNNAMED else table.header[column.position]
        for name, measured in _quantities(table, column, unread, quantity).items():
            figures = values[position := column.position]
            if reading.unit and column.role == UNNAMED and is_rate(name, reading):
                figures = read_values(table, [position], reading, rates=[position])[position]
            for who, rows in ({column.sex: everyone} if column.sex else sexes).items():
                if (rows := rows & measured).any():
                    series = cells.series(name, who, rows & after, figures)
                    if not after[rows].all() and name in ("population", None):
                        earlier = cells.series(name, who, rows & before, figures).values
                        if earlier.shape == series.values.shape:
                            series = replace(series, before_change=earlier)
                    found.append(replace(series, heading=heading))
    # A column that the spec names is refused later, with the reason, and never passed over.
    named = {plain(table.header[c]) for c in named_columns(table.header, reading)}
    doubtful = lookalikes(found)
    return [s for s in found if plain(s.heading) in named or s.heading not in doubtful] or found


def _quantities(
    table: InputTable, column: Column, unread: list[int], named: str | None
) -> dict[str | None, Bools]:
    """The rows of each quantity in a column. Another column may say which each row holds."""
    everything = np.ones(len(table.rows), dtype=bool)
    if column.role != UNNAMED:
        return {column.role: everything}
    for other in unread:
        texts, codes = distinct(table.columns[other])
        if len(texts) <= len(_MEASURES) and all(len(t) > 1 and role(t) in _MEASURES for t in texts):
            roles = np.array([role(text) for text in texts])
            return {name: (roles == name)[codes] for name in roles.tolist()}
    return {named: everything}
