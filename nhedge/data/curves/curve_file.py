"""From a curve's file, in any layout and of any kind, to annual effective spot rates."""

from collections.abc import Sequence
from datetime import date
from functools import partial

import numpy as np

from nhedge.arrays import Floats
from nhedge.data.curves import across, bank_of_england, codes, down, eiopa, treasury
from nhedge.data.curves.conventions import Conventions, settle
from nhedge.data.curves.interest import Interest
from nhedge.data.curves.quotes import (
    LONGEST_MATURITY,
    MATURITY,
    RATE,
    Quotes,
    years,
)
from nhedge.errors import InputError
from nhedge.files.columns import read_numbers, refuse_rows, translate
from nhedge.files.contents import File, read_table_file
from nhedge.files.dates import MONTHS_IN_YEAR
from nhedge.files.meaning import meaning_of
from nhedge.files.readers import only_table, read_tables
from nhedge.files.table import InputTable
from nhedge.notices import Notice, Severity
from nhedge.spec.time import Compounding, CurveFile, Kind

_PUBLISHERS = (eiopa, bank_of_england, treasury)
# How sure it is that a row is a curve's header.
_ONE_HEADING, _ACROSS, _LIKELY_HEADINGS, _BOTH_HEADINGS, _PUBLISHED = range(1, 6)
_WANTED = "maturity and rate. Name other headings with columns: {maturity: HEADING, rate: HEADING}"
LOWEST_RATE, HIGHEST_RATE = -0.5, 1

_LATEST_START = 10  # years; no published curve has its shortest maturity beyond it
_UNITS = {1: "years", 4: "quarters", 12: "months", 52: "weeks", 365: "days"}  # by steps in a year
_A_YEAR = {"annual": 1, "semiannual": 2, "monthly": MONTHS_IN_YEAR}


def read_curve(setting: CurveFile, valuation_date: date | None = None) -> Interest:
    file = read_table_file(setting.curve)
    quotes = _quotes(file, setting, valuation_date)
    table = quotes.table
    notices = [*table.notices, *quotes.notices, *_check_date(quotes, setting, valuation_date)]
    maturities = _maturities(table, setting)
    if maturities.min() > _LATEST_START and len(maturities) > 1 and not setting.maturity_unit:
        notices.append(_starts_late(table, maturities))
    numbers = read_numbers(table, [RATE], decimal=setting.decimal)[RATE]
    refuse_rows(table, RATE, np.isnan(numbers.values), "is not a rate. Correct or remove the row.")
    conventions = settle(quotes, setting, maturities, numbers, notices)
    values = numbers.values
    if conventions.unit == "percent":
        values = np.where(numbers.percent, values, values / 100)
    maturities, rates = _spot_curve(table, maturities, values, conventions)
    return Interest(
        maturities, rates, file.checksum(), _described(quotes, conventions), tuple(notices)
    )


def _score(setting: CurveFile, cells: Sequence[str]) -> int:
    if any(publisher.fits(cells) for publisher in _PUBLISHERS):
        return _PUBLISHED
    if (known := down.known(cells, setting)) > 1 or codes.is_published(cells):
        return _BOTH_HEADINGS
    if down.fits(cells, setting):
        return _LIKELY_HEADINGS
    return _ACROSS if across.fits(cells) or _is_coded(cells, setting) else known


def _is_coded(cells: Sequence[str], setting: CurveFile) -> bool:
    """Beside a column of maturities, headings such as rate_1 and rate_2 number the curves."""
    if down.fits(cells, setting):
        return False
    return codes.is_published(cells) or (codes.fits(cells) and not down.known(cells, setting))


def _quotes(file: File, setting: CurveFile, valuation_date: date | None) -> Quotes:
    score, wanted = partial(_score, setting), _WANTED
    tables = read_tables(
        file, score, wanted, setting.sheet, setting.encoding, setting.range, setting.calendar
    )
    tables = list(filter(bank_of_england.is_whole_spot_curve, tables)) or tables
    for publisher in _PUBLISHERS:
        if published := list(filter(publisher.holds, tables)):
            return publisher.read(only_table(file, published), setting, valuation_date)
    # A sheet of notes or workings may look a little like a curve.
    best = max(score(table.header) for table in tables)
    enough = min(best, _LIKELY_HEADINGS if setting.kind else _BOTH_HEADINGS)
    table = only_table(file, [table for table in tables if score(table.header) >= enough])
    is_across = across.fits(table.header) and not down.fits(table.header, setting)
    if not is_across and _is_coded(table.header, setting):
        return codes.read(table, setting, valuation_date)
    return (across if is_across else down).read(table, setting, valuation_date)


def _check_date(quotes: Quotes, setting: CurveFile, valuation_date: date | None) -> list[Notice]:
    if setting.date and setting.date != quotes.day:
        held = f"is the curve of {quotes.day}" if quotes.day else "has no dates to choose among"
        raise InputError(
            f"{quotes.table.name} {held}. Use another file, or remove this key.", key=("date",)
        )
    if valuation_date and not setting.date and quotes.day not in (None, valuation_date):
        return [
            Notice(
                "curve_of_another_date",
                f"the curve is that of {quotes.day}, not of the valuation date. To confirm it, add "
                f"date: {quotes.day}.",
            )
        ]
    return []


def _maturities(table: InputTable, setting: CurveFile) -> Floats:
    said = meaning_of(table, MATURITY).steps_a_year
    unit = setting.maturity_unit or _UNITS[said.value if said else 1]
    maturities = translate(table.columns[MATURITY], lambda text: years(text, unit))
    refuse_rows(
        table,
        MATURITY,
        ~(maturities <= LONGEST_MATURITY),
        "is not a maturity. Give years from today; for months, add maturity_unit: months, "
        "for days, maturity_unit: days, and for hundredths of a year, maturity_unit: 1/100.",
    )
    repeated = np.ones(len(maturities), dtype=bool)
    repeated[np.unique(maturities, return_index=True)[1]] = False
    refuse_rows(table, MATURITY, repeated, "repeats a maturity. Keep one rate for each.")
    return maturities


def _starts_late(table: InputTable, maturities: Floats) -> Notice:
    return Notice(
        "curve_starts_late",
        f"the shortest maturity in {table.name} is read as {maturities.min():g} years, where no "
        "curve starts. For hundredths of a year, add maturity_unit: 1/100; for months, "
        "maturity_unit: 1/12; or maturity_unit: years to confirm it.",
        Severity.SERIOUS,
    )


def _spot_curve(
    table: InputTable, maturities: Floats, values: Floats, conventions: Conventions
) -> tuple[Floats, Floats]:
    kind, today = conventions.kind, maturities == 0
    if kind == "discount":
        bad = (values <= 0) | (today & (values != 1))
        refuse_rows(table, RATE, bad, "is not a discount factor at its maturity. Correct it.")
    else:
        bad = (values < LOWEST_RATE) | (values > HIGHEST_RATE)
        refuse_rows(table, RATE, bad, "is not from -50% to 100%. Correct it, or the key unit.")
    if kind == "forward":
        refuse_rows(
            table,
            RATE,
            today & (values != 0),
            "is at maturity 0, but a forward rate is for the step that ends at its maturity. If "
            "the file gives each step's start, give its end instead; if not, remove the row.",
        )
    order = np.argsort(maturities)
    if kind != "spot":
        order = order[~today[order]]
    if not len(order):
        raise InputError("there is no maturity after today. Add one.", table.name)
    with np.errstate(all="ignore"):  # what overflows is refused below
        times, rates = _spot_rates(maturities[order], values[order], kind, conventions.compounding)
    if (absurd := ~((rates >= LOWEST_RATE) & (rates <= HIGHEST_RATE))).any():
        raise InputError(
            f"read as {conventions}, these give no sensible spot rate at maturity "
            f"{times[absurd][0]:g}. Check the keys kind, compounding, unit and maturity_unit.",
            table.name,
        )
    return times, rates


def _spot_rates(
    maturities: Floats, values: Floats, kind: Kind, compounding: Compounding
) -> tuple[Floats, Floats]:
    """Maturities and their spot rates. `maturities` rise, and only a spot rate's may be zero."""
    if kind == "spot":
        rates = values if compounding == "annual" else np.expm1(_force(values, compounding))
        return maturities, rates
    if kind == "forward":
        maturities, values = _from_forwards(maturities, values, compounding)
    elif kind == "par":
        maturities, values = _from_par(maturities, values, _A_YEAR[compounding])
    return maturities, values ** (-1 / maturities) - 1


def _force(rates: Floats, compounding: Compounding) -> Floats:
    if compounding == "continuous":
        return rates
    return _A_YEAR[compounding] * np.log1p(rates / _A_YEAR[compounding])


def _from_forwards(ends: Floats, rates: Floats, compounding: Compounding) -> tuple[Floats, Floats]:
    """Discount factors at every month, since each rate holds throughout the step that it ends."""
    steps = np.diff(ends, prepend=0)
    growth = np.log1p(rates) if compounding == "per_period" else steps * _force(rates, compounding)
    times = np.union1d(ends, np.arange(1, int(ends[-1] * MONTHS_IN_YEAR) + 1) / MONTHS_IN_YEAR)
    return times, np.exp(-np.interp(times, [0, *ends], [0, *np.cumsum(growth)]))


def _from_par(maturities: Floats, yields: Floats, frequency: int) -> tuple[Floats, Floats]:
    """Discount factors P at each coupon date n, from 1 = c(n) (P(1) + ... + P(n)) + P(n).

    The coupon c is linear in maturity. Before the first coupon date, a par yield is a spot rate.
    """
    dates = np.arange(1, np.ceil(maturities[-1] * frequency) + 1) / frequency
    factors, annuity = [], 0.0
    for coupon in np.interp(dates, maturities, yields) / frequency:
        factors.append((1 - coupon * annuity) / (1 + coupon))
        annuity += factors[-1]
    short = maturities < dates[0]
    bills = (1 + yields[short] / frequency) ** (-frequency * maturities[short])
    return np.concatenate([maturities[short], dates]), np.concatenate([bills, factors])


def _described(quotes: Quotes, conventions: Conventions) -> str:
    which = [quotes.label, quotes.table.sheet and f"sheet {quotes.table.sheet}", quotes.day]
    publisher = f" from {quotes.publisher.name}" if quotes.publisher else ""
    details = ", ".join(str(part) for part in which if part)
    return f"{conventions}{publisher}" + (f" ({details})" if details else "")
