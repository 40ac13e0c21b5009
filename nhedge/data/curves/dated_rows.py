"""The rows of one date, in a file that may have many."""

import re
from calendar import monthrange
from dataclasses import replace
from datetime import date

import numpy as np

from nhedge.arrays import Bools
from nhedge.errors import InputError, quoted
from nhedge.files.columns import distinct, refuse_rows
from nhedge.files.date_doubts import date_doubts
from nhedge.files.dates import ORDERS
from nhedge.files.table import InputTable

_LATEST = date(2069, 12, 31)  # two-digit years run from 1970


def _readings(text: str, table: InputTable) -> dict[str, date]:
    """As for any date; but a month, such as 201912 or 2019-12, stands for its last day."""
    if month := re.fullmatch(r"((?:19|20)\d\d)[-/mM]?(0[1-9]|1[0-2])", text):
        year, number = int(month[1]), int(month[2])
        return dict.fromkeys(ORDERS, date(year, number, monthrange(year, number)[1]))
    return table.calendar.readings(text, _LATEST)


def has_dates(table: InputTable, column: int) -> bool:
    return any(_readings(text, table) for text in distinct(table.columns[column])[0])


def on_date(
    table: InputTable,
    column: int,
    chosen: date | None,
    valuation_date: date | None,
    usual_order: str | None = None,
) -> tuple[InputTable, date | None]:
    """The rows of the chosen date, of the only one, or of the valuation date; and that date."""
    texts, codes = distinct(table.columns[column])
    table = replace(table, notices=(*table.notices, *date_doubts(table, column)))
    read = [_readings(text, table) for text in texts]
    if len(texts) == 1 and chosen is None:
        days = set(read[0].values())
        if valuation_date in days or len(days) != 1:
            return table, valuation_date if valuation_date in days else None
        return table, days.pop()
    unread = {order: np.array([order not in found for found in read]) for order in ORDERS}
    orders = [order for order in ORDERS if not unread[order].any()]
    if not orders:
        fewest = min(unread.values(), key=np.sum)
        refuse_rows(table, column, fewest[codes], "is not a date. Write it as 2024-12-31.")
    if usual_order in orders:
        orders = [usual_order]
    days_held = [found[orders[0]] for found in read]
    if days_held != [found[orders[-1]] for found in read] and len(texts) > 1:
        raise InputError(
            f"dates such as {quoted(texts[0])} could have the day or the month first. Write them "
            "as 2024-12-31.",
            table.name,
        )
    day = chosen or valuation_date
    rows: Bools = np.array([any(found[o] == day for o in orders) for found in read])[codes]
    if not rows.any():
        raise _no_such_date(table, day, days_held)
    return table.keep(rows), day


def _no_such_date(table: InputTable, day: date | None, held: list[date]) -> InputError:
    span = f"rates from {min(held)} to {max(held)}"
    if day is None:
        message = f"has {span}. Choose a day, as in date: {max(held)}."
    elif earlier := [other for other in held if other < day]:
        message = f"has {span}, but none for {day}. For the last before it, use date: "
        message += f"{max(earlier)}."
    else:
        message = f"has {span}, all after {day}. Use an earlier file, or date: {min(held)}."
    return InputError(f"{table.name} {message}", key=("date",))
