"""The US Treasury's daily par yield curve: a row for each day, and a column such as 10 Yr."""

from collections.abc import Sequence
from dataclasses import replace
from datetime import date

from nhedge.data.curves import across
from nhedge.data.curves.quotes import Publisher, Quotes, kinds_named, years
from nhedge.files.table import InputTable, plain
from nhedge.notices import Notice
from nhedge.spec.time import CurveFile

TREASURY = Publisher("the US Treasury", "par", "semiannual", "percent")


def fits(cells: Sequence[str]) -> bool:
    headings = set(map(plain, cells))
    return {"5yr", "7yr", "10yr"} <= headings and bool({"date", "6mo"} & headings)


def holds(table: InputTable) -> bool:
    """A file of someone else's may borrow the headings, and say that its rates are not par."""
    labels = [c for c, heading in enumerate(table.header) if years(heading) is None]
    said = {kind for c in labels for kind in kinds_named(f"{table.header[c]} {table.cell(c, 0)}")}
    return fits(table.header) and said.union(kinds_named(table.title)) <= {"par"}


def read(table: InputTable, setting: CurveFile, valuation_date: date | None) -> Quotes:
    quotes = across.read(table, setting, valuation_date, date_order="mdy")
    if "1yr" not in map(plain, table.header):
        real = Notice(
            "real_curve",
            f"{table.name} starts at five years, as the Treasury's real yields do, not nominal.",
        )
        quotes = replace(quotes, notices=(real,))
    return replace(quotes, publisher=TREASURY)
