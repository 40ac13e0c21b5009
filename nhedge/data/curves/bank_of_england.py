"""The Bank of England's yield curves: a row for each day, on sheets of spot and forward rates."""

import re
from collections.abc import Sequence
from dataclasses import replace
from datetime import date

from nhedge.data.curves import across
from nhedge.data.curves.quotes import Publisher, Quotes, kinds_named
from nhedge.errors import InputError
from nhedge.files.table import InputTable
from nhedge.notices import Notice
from nhedge.spec.time import CurveFile

BANK = Publisher("the Bank of England", "spot", "continuous", "percent")


def fits(cells: Sequence[str]) -> bool:
    return list(cells[:1]) == ["years:"] and across.fits(cells)


def holds(table: InputTable) -> bool:
    return fits(table.header) and bool(re.search(r"\bUK\b.*\bcurve", table.title))


def is_whole_spot_curve(table: InputTable) -> bool:
    return holds(table) and "spot" in kinds_named(table.title) and "short end" not in table.title


def read(table: InputTable, setting: CurveFile, valuation_date: date | None) -> Quotes:
    if "forward" in kinds_named(table.title):
        # They start months from today, so no sum of them gives a discount factor.
        raise InputError(
            "these are instantaneous forward rates, which leave out the first months. Remove the "
            "key sheet, to read the same curve from the workbook's spot rates.",
            table.name,
        )
    notices = []
    if "short end" in table.title:
        notices.append(
            Notice(
                "short_end_only",
                f"{table.name} has only the short end, whose last rate is used for all later "
                f"years. For the whole curve, remove the key sheet.",
            )
        )
    if other := re.search(r"\b(real|inflation)\b", table.title):
        notices.append(
            Notice("real_curve", f"{table.name} is the {other[1]} curve, not the nominal one.")
        )
    quotes = across.read(table, setting, valuation_date, date_order="dmy")
    label = table.title.partition("Maturity")[0].strip(" ,;")
    return replace(quotes, publisher=BANK, label=label, notices=tuple(notices))
