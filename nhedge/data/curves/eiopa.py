"""EIOPA's monthly risk-free rates: a column for each currency, under rows of parameters."""

import re
from collections.abc import Sequence
from contextlib import suppress
from datetime import date

import numpy as np

from nhedge.data.curves.quotes import Publisher, Quotes
from nhedge.errors import InputError, quoted, suggest
from nhedge.files.columns import matching
from nhedge.files.headings import Headings
from nhedge.files.letters import Lettered
from nhedge.files.table import InputTable, plain
from nhedge.spec.time import CurveFile

EIOPA = Publisher("EIOPA", "spot", "annual", "fraction")
_PARAMETERS = ("", "couponfreq", "llp", "convergence", "ufr", "alpha", "cra", "va")


def fits(cells: Sequence[str]) -> bool:
    return "Euro" in cells and ("Main menu" in cells or {"Austria", "Belgium"} <= set(cells))


def _maturity_column(table: InputTable) -> int | None:
    columns = range(table.header.index("Euro"))
    return next((c for c in columns if "UFR" in table.columns[c].to_pylist()), None)


def holds(table: InputTable) -> bool:
    return fits(table.header) and _maturity_column(table) is not None


def read(table: InputTable, setting: CurveFile, valuation_date: date | None) -> Quotes:
    if plain(table.sheet) == "va":
        raise InputError(
            "this sheet holds the volatility adjustment alone. Use sheet: RFR_spot_with_VA.",
            table.name,
        )
    if "shock" in plain(table.sheet) and table.notices:
        # Its stored results are from before the month's rates.
        raise InputError(table.notices[0].text)
    when = _maturity_column(table) or 0
    names = {name: c for c, name in enumerate(table.header) if c > when and name}
    wanted = setting.columns.get("rate")
    if isinstance(wanted, Lettered):
        wanted = table.header[Headings({}, {"rate": wanted}).locate(table)["rate"]]
    name = next((name for name in names if plain(name) == plain(wanted or "")), None)
    if name is None:
        remedy = "Choose one, as in columns: {rate: Euro}."
        raise InputError(
            f"{table.name} has a curve for each country"
            + (f", but no {quoted(wanted)}. {suggest(wanted, names)}" if wanted else f". {remedy}"),
            key=("columns", "rate"),
        )
    day = _date(table.cell(names[name], 0))
    is_parameter = matching(table.columns[when], lambda text: plain(text) in _PARAMETERS)
    table = table.keep(np.logical_or.accumulate(~is_parameter)).only([when, names[name]])
    return Quotes(table, EIOPA, name, day)


def _date(code: str) -> date | None:
    """From a curve's code, such as EUR_31_12_2024_SWP_LLP_20."""
    if match := re.search(r"_(\d\d?)_(\d\d?)_(\d{4})_", code):
        with suppress(ValueError):
            return date(int(match[3]), int(match[2]), int(match[1]))
    return None
