"""Curves with a column for each maturity, and a row for each date or name."""

from collections.abc import Sequence
from dataclasses import replace
from datetime import date
from itertools import pairwise

import numpy as np
import pyarrow as pa

from nhedge.data.curves.dated_rows import has_dates, on_date
from nhedge.data.curves.quotes import Quotes, kinds_named, years
from nhedge.errors import InputError, listed, quoted, suggest
from nhedge.files.columns import distinct, matching
from nhedge.files.letters import Lettered
from nhedge.files.meaning import meaning_in
from nhedge.files.numbers import numeral
from nhedge.files.ranges import carries_on_beside
from nhedge.files.table import InputTable, plain
from nhedge.spec.time import CurveFile

_FEWEST = 3  # maturities
_NOT_QUOTED = ("", "n/a", "na", "nd", ".", "-")


def _maturities(cells: Sequence[str]) -> dict[int, float]:
    return {c: value for c, cell in enumerate(cells) if (value := years(cell)) is not None}


def fits(cells: Sequence[str]) -> bool:
    found = _maturities(cells)
    if len(found) < _FEWEST:
        return False
    if not any(numeral(cells[c]) for c in found):  # 6M, 1Y and so on
        return True
    # Bare numbers could be a row of figures, unless they rise and follow a label.
    return 0 not in found and all(a < b for a, b in pairwise(found.values()))


def read(
    table: InputTable,
    setting: CurveFile,
    valuation_date: date | None,
    date_order: str | None = None,
    series: str = "",
) -> Quotes:
    """`series` is the code that the maturities were written in, if any."""
    wanted = setting.columns.get("rate")
    if isinstance(wanted, Lettered):
        raise InputError(
            f"{table.name} has its maturities across, so a curve is a row. Name the row, or "
            "remove this key.",
            key=("columns", "rate"),
        )
    columns = list(_maturities(table.header))
    cut_off = [text for text in table.beside if years(text) and text not in table.header]
    table = replace(table, notices=table.notices + carries_on_beside(table, cut_off))
    labels = [c for c in range(len(table.header)) if c not in columns and table.filled(c).any()]
    for column in labels:
        if table.header[column][:1].isdigit():
            raise InputError(
                f"the heading {quoted(table.header[column])} is not a maturity. Write it in "
                "years, months or days, as 10Y, 6M or 7D, or remove the column.",
                table.name,
            )
    given = [matching(table.columns[c], lambda t: t.casefold() not in _NOT_QUOTED) for c in columns]
    if not np.any(given):
        raise InputError("there are no rates below the maturities. Check the file.", table.name)
    table = table.keep(np.any(given, axis=0))  # holidays have a date and nothing else
    dated, day = next((c for c in labels if has_dates(table, c)), None), None
    named = next((c for c in labels if c != dated), None)
    if wanted:
        if named is None:  # such as 201912, which is both a month and the row's name
            named, dated = dated, None
        table = _named(table, named, wanted)
    if dated is not None:
        table, day = on_date(table, dated, setting.date, valuation_date, date_order)
    names = [] if named is None else table.columns[named].to_pylist()
    of_the_kind = np.array([(setting.kind or "spot") in kinds_named(name) for name in names])
    if of_the_kind.sum() == 1:
        table, names = table.keep(of_the_kind), [names[of_the_kind.argmax()]]
    if len(table.rows) > 1:
        remedy = "Keep one."
        if len(set(names)) > 1:
            remedy = f"Choose one, as in columns: {{rate: {names[0]}}}."
        raise InputError(f"rows {listed(table.rows)} each hold a curve. {remedy}", table.name)
    name = f"{series} {names[0] if names else ''}".strip()
    label = quoted(name) if name else ""
    return Quotes(_turned(table, columns, name), label=label, day=day, is_across=True)


def _named(table: InputTable, column: int | None, wanted: str) -> InputTable:
    names = [] if column is None else distinct(table.columns[column])[0]
    if column is None or plain(wanted) not in map(plain, names):
        raise InputError(
            f"{table.name} has its maturities across, and no row named {quoted(wanted)}. "
            + (suggest(wanted, names) if names else "Remove this key."),
            key=("columns", "rate"),
        )
    return table.keep(matching(table.columns[column], lambda name: plain(name) == plain(wanted)))


def _turned(table: InputTable, columns: list[int], name: str) -> InputTable:
    """The table's one row, as a row for each maturity that has a figure."""
    given = [c for c in columns if table.cell(c, 0).casefold() not in _NOT_QUOTED]
    corner = " ".join(table.header[: columns[0]]).strip()  # may give the units or the kind
    if kinds_named(corner) or meaning_in(corner).headed_percent:
        name = f"{corner} {name}".strip()
    return replace(
        table.only([columns[0], columns[0]]),
        header=[corner or "maturity", name or "rate"],
        columns=[
            pa.array([table.header[c] for c in given], pa.string()),
            pa.array([table.cell(c, 0) for c in given], pa.string()),
        ],
        rows=np.repeat(table.rows, len(given)),
    )
