"""A curve with a row for each maturity."""

import re
from collections.abc import Sequence
from datetime import date

from nhedge.data.curves.dated_rows import has_dates, on_date
from nhedge.data.curves.quotes import Quotes, kinds_named, years
from nhedge.errors import InputError, quoted
from nhedge.files.columns import distinct
from nhedge.files.headings import Headings, bare, described, named
from nhedge.files.table import InputTable
from nhedge.files.wording import words
from nhedge.spec.time import CurveFile

_SPELLINGS = {
    "maturity": [
        *("maturity", "term", "tenor", "year", "years", "t", "time", "duration"),
        *("months", "maturity months", "term months", "tenor months"),
        *("days", "maturity days", "term days", "tenor days"),
    ],
    "rate": [
        *("rate", "spot", "spot rate", "spot rates", "zero rate", "zero"),
        *("yield", "spot yield", "interest", "interest rate"),
    ],
}
_DATES = ("date", "curvedate", "valuationdate", "asof", "asofdate", "referencedate")


def known(cells: Sequence[str], setting: CurveFile) -> int:
    """How many of the two columns have a usual heading, or the spec's."""
    return Headings(_SPELLINGS, setting.columns, setting.range).score(cells)


def _likely(cells: Sequence[str], setting: CurveFile) -> dict[str, list[int]]:
    """The columns whose headings have a word for a maturity, or for the kind of rate."""
    kinds = {c: kinds_named(cell) for c, cell in enumerate(cells)}
    rates = [c for c, said in kinds.items() if setting.kind in said]
    return {
        "rate": rates or [c for c, said in kinds.items() if said],
        "maturity": [
            c
            for c, cell in enumerate(cells)
            if re.match(r"(maturity|tenor|term|months?|years?)\b(?! date)", words(cell))
            and not kinds[c]
        ],
    }


def fits(cells: Sequence[str], setting: CurveFile) -> bool:
    found = Headings(_SPELLINGS, setting.columns, setting.range).fields(cells)
    return all(name in found or likely for name, likely in _likely(cells, setting).items())


def _locate(table: InputTable, setting: CurveFile) -> dict[str, int]:
    likely = _likely(table.header, setting)
    chosen = dict(setting.columns)
    of_the_kind = [c for c in likely["rate"] if setting.kind in kinds_named(table.header[c])]
    if len(of_the_kind) == 1:
        chosen.setdefault("rate", table.header[of_the_kind[0]])
    found = Headings(_SPELLINGS, chosen).locate(table)
    for name in _SPELLINGS:
        columns = [c for c in likely[name] if c not in found.values() and name not in chosen]
        if name not in found and len(columns) != 1:
            others = [c for c in range(len(table.header)) if c not in found.values()]
            others = columns or [c for c in others if table.filled(c).any()]
            example = named(table, others[0]) if others else "HEADING"
            raise InputError(
                f"no column is plainly the {name}, among {described(table, others or [0])}. "
                f"Name it, as in columns: {{{name}: {example}}}.",
                table.name,
            )
        if name not in found:
            found[name] = columns[0]
    return found


def read(table: InputTable, setting: CurveFile, valuation_date: date | None) -> Quotes:
    found, day = _locate(table, setting), None
    dated = [c for c, name in enumerate(table.header) if bare(name) in _DATES]
    # A date that goes with each maturity is the day of payment, not the day of the curve.
    if dated and has_dates(table, dated[0]):
        count = len(distinct(table.columns[dated[0]])[0])
        maturities = {years(text) for text in distinct(table.columns[found["maturity"]])[0]}
        if count == 1 or len(maturities) < len(table.rows):
            table, day = on_date(table, dated[0], setting.date, valuation_date)
    columns = [found["maturity"], found["rate"]]
    return Quotes(table.only(columns), label=quoted(table.header[found["rate"]]), day=day)
