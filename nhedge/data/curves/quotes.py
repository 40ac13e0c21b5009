"""One curve's figures, as every layout gives them."""

import re
from dataclasses import dataclass
from datetime import date

from nhedge.files.dates import MONTHS_IN_YEAR
from nhedge.files.numbers import narrow, number_or_none
from nhedge.files.table import Table
from nhedge.notices import Notice
from nhedge.spec.interest import Compounding, Kind, Unit

MATURITY, RATE = 0, 1  # the columns of Quotes.table
LONGEST_MATURITY = 200


@dataclass(frozen=True)
class Publisher:
    name: str
    kind: Kind
    compounding: Compounding
    unit: Unit


@dataclass(frozen=True)
class Quotes:
    table: Table  # a row for each maturity
    publisher: Publisher | None = None
    label: str = ""  # which of the file's curves this is
    day: date | None = None
    is_across: bool = False  # so that no heading names the rates
    notices: tuple[Notice, ...] = ()


def years(text: str, in_months: bool = False) -> float | None:
    """A maturity such as 10, 10Y or 6 months. `in_months` is for a bare number."""
    match = re.fullmatch(
        r"(.*?)\s*(?:(y|yrs?|years?)|(m|mos?|months?))?", narrow(text), re.IGNORECASE
    )
    if match and (value := number_or_none(match[1].replace(",", "."))) is not None and value >= 0:
        return value / MONTHS_IN_YEAR if match[3] or (in_months and not match[2]) else value
    return None


def words(text: str) -> str:
    """`fwdRate_1` as `fwd rate 1`, for patterns that look for whole words."""
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])|(?<=\d)(?=[^\W\d])|(?<=[^\W\d])(?=\d)", " ", text)
    return re.sub(r"[\W_]+", " ", spaced).lower().strip()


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
