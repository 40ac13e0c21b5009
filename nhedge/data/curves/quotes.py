"""One curve's figures, as every layout gives them."""

import re
from dataclasses import dataclass
from datetime import date

from nhedge.files.dates import MONTHS_IN_YEAR
from nhedge.files.numbers import narrow, number_or_none
from nhedge.files.table import InputTable
from nhedge.files.wording import words
from nhedge.notices import Notice
from nhedge.spec.time import Compounding, Kind, Unit

MATURITY, RATE = 0, 1  # the columns of Quotes.table
LONGEST_MATURITY = 200
DAYS_IN_YEAR = 365


@dataclass(frozen=True)
class Publisher:
    name: str
    kind: Kind
    compounding: Compounding
    unit: Unit


@dataclass(frozen=True)
class Quotes:
    table: InputTable  # a row for each maturity
    publisher: Publisher | None = None
    label: str = ""  # which of the file's curves this is
    day: date | None = None
    is_across: bool = False  # so that no heading names the rates
    notices: tuple[Notice, ...] = ()


_IN_A_YEAR = {"y": 1, "m": MONTHS_IN_YEAR, "w": DAYS_IN_YEAR / 7, "d": DAYS_IN_YEAR, "q": 4}
_MATURITY = re.compile(
    r"(.*?)\s*(y|yrs?|years?|m|mos?|mths?|months?|w|wks?|weeks?|d|days?)?", re.IGNORECASE
)


def years(text: str, unit: str | float = "years") -> float | None:
    """A maturity such as 10, 10Y, 6 months or 7D.

    A `unit` that is a word is that of a bare number. One that is a number of years holds for all.
    """
    match = _MATURITY.fullmatch(narrow(text))
    if match and (value := number_or_none(match[1].replace(",", "."))) is not None and value >= 0:
        if isinstance(unit, str):
            return value / _IN_A_YEAR[(match[2] or unit)[0].lower()]
        return round(value * unit, 12)
    return None


_KIND_WORDS: dict[Kind, str] = {
    "spot": r"\b(spot|zero)",
    "forward": r"forward|fwd",
    "par": r"\bpar(yields?|rates?)?\b(?! an\b)",
    "discount": r"discount|\b(disc|dfs?|zcb|prices?)\b",
}


def kinds_named(text: str) -> list[Kind]:
    named = [kind for kind, pattern in _KIND_WORDS.items() if re.search(pattern, words(text))]
    if not named and re.search(r"\b(swap|ytm|yield to maturity)", words(text)):
        return ["par"]
    return named
