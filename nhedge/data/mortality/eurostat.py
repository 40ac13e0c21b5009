"""Eurostat's downloads: TSV with the years across, or SDMX-CSV with a row for each figure."""

import re
from collections.abc import Sequence
from dataclasses import replace
from functools import partial

import numpy as np
import pyarrow as pa

from nhedge.data.mortality import labels, long_table
from nhedge.data.mortality.cells import chosen_rows
from nhedge.data.mortality.reading import Reading
from nhedge.data.mortality.series import Series
from nhedge.errors import InputError, listed
from nhedge.files.columns import distinct, matching, rewritten, translate
from nhedge.files.numbers import number_or_none
from nhedge.files.table import InputTable, plain
from nhedge.notices import Notice

_SDMX = {"TIME_PERIOD": "year", "OBS_VALUE": "value"}
_DIMENSIONS = ("age", "sex", "geo", "unit", "indic_de", "icd10", "resid", "citizen", "c_birth")
_RATES = {
    **dict.fromkeys(["deathrate", "agespecificdeathratemx"], "mx"),
    **dict.fromkeys(["probdeath", "probabilityofdyingbetweenexactagesqx"], "qx"),
}
_OPEN = ("yopen", "openendedageclass")
_NOTABLE_SHARE = 0.005  # of unknown age


def _code(text: str) -> str:
    """`M` from `M:Males`, where a download has both codes and labels."""
    return re.sub(r"^([\w.()-]+): ?\S.*", r"\1", text)


def _is_tsv(cells: Sequence[str]) -> bool:
    return bool(cells and re.fullmatch(r"(\w+,)*age,(\w+,)*geo\\(time|TIME_PERIOD)", cells[0]))


def fits(cells: Sequence[str]) -> bool:
    return _is_tsv(cells) or {"age", "geo", *_SDMX} <= set(map(_code, cells))


def read(table: InputTable, reading: Reading) -> list[Series]:
    is_tsv = _is_tsv(table.header)
    table = chosen_rows(_split_keys(table) if is_tsv else _from_sdmx(table), reading)
    if re.search("mager", f"{table.name.rpartition('/')[2]} {table.title}", re.IGNORECASE):
        raise InputError(
            "these deaths are by the age reached during the year. Download demo_magec, which is "
            "by age at death.",
            table.name,
        )
    if len(countries := distinct(table.columns[table.header.index("geo")])[0]) > 1:
        raise InputError(
            f"{table.name} has {listed(countries)}. Choose one, as in country: {countries[0]}.",
            key=("country",),
        )
    table = _single_ages(_melted(table) if is_tsv else table)
    value = table.header.index("value")
    unflagged = rewritten(
        table.columns[value], lambda t: re.sub(r"(?<=[\d:]) *[a-z@CNP| ]+$", "", t)
    )
    table = _one_indicator(table.with_column(value, unflagged))
    _warn_of_unknown_ages(table, reading)
    found = long_table.read(table, replace(reading, columns={}, decimal=reading.decimal or "."))
    return [replace(series.without_empty_edges(), counted="january_1") for series in found]


def _split_keys(table: InputTable) -> InputTable:
    """A column for each part of keys such as A,NR,M,Y65,HU."""
    names = table.header[0].partition("\\")[0].split(",")

    def part(position: int, key: str) -> str:
        parts = key.split(",")
        return parts[position] if len(parts) == len(names) else ""

    keys = [rewritten(table.columns[0], partial(part, i)) for i in range(len(names))]
    return replace(table, header=names + table.header[1:], columns=keys + table.columns[1:])


def _from_sdmx(table: InputTable) -> InputTable:
    header = [_SDMX.get(name, name) for name in map(_code, table.header)]
    flows = [
        table.cell(c, 0) for c, name in enumerate(header) if name in ("DATAFLOW", "STRUCTURE_ID")
    ]
    table = replace(table, header=header, title=" ".join(flows))
    table = table.only(
        [c for c, name in enumerate(header) if name in (*_DIMENSIONS, *_SDMX.values())]
    )
    return replace(table, columns=[rewritten(column, _code) for column in table.columns])


def _melted(table: InputTable) -> InputTable:
    """A row for each year."""
    across = [c for c, heading in enumerate(table.header) if heading[:1].isdigit()]
    if not across:
        raise InputError("there is no column for any year. Download it again.", table.name)
    keys = [c for c in range(len(table.header)) if c not in across]
    rows = np.tile(np.arange(len(table.rows)), len(across))
    years = pa.array(np.repeat([table.header[c] for c in across], len(table.rows)), pa.string())
    values = pa.concat_arrays([table.columns[c] for c in across])
    return replace(
        table,
        header=[*(table.header[c] for c in keys), "year", "value"],
        columns=[*(table.columns[c].take(rows) for c in keys), years, values],
        rows=table.rows[rows],
    )


def _single_ages(table: InputTable) -> InputTable:
    """Open groups start at another age for each country and year, and overlap single ages."""
    ages = table.columns[table.header.index("age")]
    is_open = matching(ages, lambda text: plain(text) in _OPEN or labels.is_open(text))
    return table if is_open.all() else table.keep(~is_open)


def _one_indicator(table: InputTable) -> InputTable:
    """The life table, demo_mlifetable, has rows for each of its functions."""
    if "indic_de" not in table.header:
        return table
    column = table.header.index("indic_de")
    texts, codes = distinct(table.columns[column])
    functions = np.array([_RATES.get(plain(text), "") for text in texts])[codes]
    for heading in ("mx", "qx"):
        if (rows := functions == heading).any():
            header = [heading if name == "value" else name for name in table.header]
            return replace(table.keep(rows), header=header)
    raise InputError(
        "this has neither DEATHRATE nor PROBDEATH under indic_de. Download it with one of them.",
        table.name,
    )


def _warn_of_unknown_ages(table: InputTable, reading: Reading) -> None:
    if "value" not in table.header:
        return
    ages, years, cells = (table.columns[table.header.index(n)] for n in ("age", "year", "value"))
    values = np.nan_to_num(translate(cells, number_or_none))
    unknown = matching(ages, lambda text: plain(text) in ("unk", "unknown"))
    known = matching(ages, lambda text: labels.age(text) is not None)
    names, codes = distinct(years)
    large = np.bincount(codes, values * unknown) > _NOTABLE_SHARE * np.bincount(
        codes, values * known
    )
    if large.any():
        reading.notices.append(
            Notice(
                "unknown_ages",
                f"in {table.name}, over {_NOTABLE_SHARE:.1%} are of unknown age in "
                f"{listed(sorted(np.array(names)[large]))}, and are left out of the rates.",
            )
        )
