"""What a column's figures are, by all the words over it, in any kind of file.

The words are its heading, its upper headings, the title and the sheet's name. The nearest that
speak of a thing settle it. A heading need only mention a unit. The others have more to say, as in
"Monthly report", so they must state one. A number within a name, as in "Scale [1.5%]", is no unit.
"""

import re
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Generic, TypeVar

from nhedge.errors import quoted
from nhedge.files.numbers import narrow
from nhedge.files.table import InputTable
from nhedge.files.wording import sex_named

Value = TypeVar("Value")

_NUMBER_IN_A_NAME = re.compile(
    r"(?<![\w.,])(\d{1,3}%|\d+[.,]\d+ ?%)|[£$€] ?(?!1?[,.']?000s?\b(?![,.]\d))\d[\d,.]* ?\w*"
)
_GROUPED_THOUSANDS = re.compile(r"(?<=\d)[,.' ](?=000)")
_CAPITAL_WITHIN = re.compile(r"(?<=[a-z])(?=[A-Z][a-z])|_")

_CURRENCY = r"([£$€¥]|\b(usd|eur|gbp|chf|jpy|cad|aud)\b)"
_PAID = r"(amount|annuit|benefit|expense|income|payment|pension|premium)(s|y|ies)?\b"
_ALONE = r"(^\W*|[(\[]\s*){}(\W*$|\s*[)\]])"  # all of the words, or all that are in brackets


def _either(pattern: str) -> tuple[str, str]:
    return pattern, pattern


def _stated(pattern: str) -> str:
    return rf"{_ALONE.format(pattern)}|\b(in|as|as a|by) {pattern}"


def _payments(mention: str, adverb: str, noun: str) -> tuple[str, str]:
    return mention, rf"{_stated(adverb)}|\b{adverb} {_PAID}|{_PAID} (are )?{adverb}|\bper {noun}\b"


def _time(mention: str, plural: str) -> tuple[str, str]:
    return (
        mention,
        rf"{_stated(plural)}\b|\b(maturit\w+|tenors?|terms?)\W+([a-z]+ ){{0,2}}{plural}\b",
    )


def _per(number: str, name: str) -> tuple[str, str]:
    return rf"(?<!\d){number}(?!\d)|{name}", rf"\bper {number}(?!\d)|\b{number} ?q|{name}"


# For each meaning: the pattern in a heading, and that in any other words.
_Patterns = Mapping[Value, tuple[str, str]]
_MULTIPLES: _Patterns[int] = {
    1_000_000: _either(
        rf"million|\bmio\b|(?<!\d)000\W?000|(in|x) ?1000000|{_CURRENCY} ?(mn?|1000000)\b"
    ),
    1000: (
        rf"(?<!\d)1?000(?!\d)|thousand|tausend|tsd|millier|{_CURRENCY} ?k\b|\b[kt](eur|chf|usd|€)",
        rf"(?<!\d)000(?!\d)|(\b(in|x)|{_CURRENCY}) ?1000(?!\d)|1000s|(?<!per )thousand|tausend|tsd"
        rf"|millier|{_CURRENCY} ?k\b|\b[kt](eur|chf|usd|€)",
    ),
}
_PAYMENTS_A_YEAR: _Patterns[int] = {
    12: _payments("month|mth", "monthly", "month"),
    4: _payments("quarter", "quarterly", "quarter"),
    52: _payments("week", "weekly", "week"),
    1: _payments(r"annual|year|\bp\.?a\b", "(annual|yearly)", "(year|annum)"),
}
_STEPS_A_YEAR: _Patterns[int] = {
    12: _time("month|mth", "months"),
    4: _time("quarters|^quarter$", "quarters"),
    52: _time("week", "weeks"),
    365: _time(r"days|(^|(term|tenor|maturity)\W+)day\b", "days"),
    1: _time("year", "years"),
}
_LIVES_PER: _Patterns[int] = {
    1_000_000: _per("1000000", "per million"),
    100_000: _per("100000", "hundred thousand"),
    10_000: _per("10000", "ten thousand"),
    1000: _per("1000", "‰|per ?mille|per thousand"),
    100: (r"%|per ?cent|pct|per 100\b", _stated(r"(%|per ?cent(ages?)?)") + r"|per 100\b"),
}
_IS_MONEY: _Patterns[bool] = {
    False: (r"count\b|number|lives|policies", _stated("(counts?|numbers?|lives|policies)")),
    True: (
        rf"{_CURRENCY}|amount|\bamt\b|sums? (as|in)sured",
        _stated(rf"({_CURRENCY}|amounts?|pounds|dollars|euros|sums? (as|in)sured)"),
    ),
}
_IS_INITIAL: _Patterns[bool] = {
    True: ("initial", _stated("initial") + "|initial (expos|etr)"),
    False: ("central", _stated("central") + "|central (expos|etr)"),
}


@dataclass(frozen=True)
class Said(Generic[Value]):
    """One thing that is said of a column."""

    value: Value
    words: str
    in_heading: bool

    def __str__(self) -> str:
        return quoted(self.words, 80)


@dataclass(frozen=True)
class Meaning:
    """Each is None where nothing is said."""

    multiple: Said[int] | None  # 1,000 for figures in thousands
    payments_a_year: Said[int] | None  # 12 for a monthly sum
    steps_a_year: Said[int] | None  # 12 for a time in months
    lives_per: Said[int] | None  # what a rate is divided by: 100 for percent
    is_money: Said[bool] | None  # or else a count
    is_initial: Said[bool] | None  # or else central exposure
    sex: Said[str] | None

    @property
    def headed_percent(self) -> bool:
        """Whether the column's own heading says percent."""
        return bool(self.lives_per and self.lives_per.in_heading and self.lives_per.value == 100)


def meaning_of(table: InputTable, column: int) -> Meaning:
    """What the words over a column say of its figures."""
    return meaning_in(*table.words_over(column))


def meaning_in(heading: str, *outer: str) -> Meaning:
    """The same, from a heading and then any further words, the nearest first."""
    texts = [heading, *outer]
    simplified = list(map(_simplified, texts))

    def said(patterns: _Patterns[Value]) -> Said[Value] | None:
        for distance, text in enumerate(simplified):
            for value, (in_heading, elsewhere) in patterns.items():
                if re.search(elsewhere if distance else in_heading, text):
                    return Said(value, texts[distance], not distance)
        return None

    sexes = (Said(sex, text, not n) for n, text in enumerate(texts) if (sex := sex_named(text)))
    return Meaning(
        multiple=said(_MULTIPLES),
        payments_a_year=said(_PAYMENTS_A_YEAR),
        steps_a_year=said(_STEPS_A_YEAR),
        lives_per=said(_LIVES_PER),
        is_money=said(_IS_MONEY),
        is_initial=said(_IS_INITIAL),
        sex=next(sexes, None),
    )


def rate_divisor(table: InputTable, column: int, are_large: bool) -> int:
    """By the heading; or by the words above it, if the rates are too large to have no unit."""
    said = meaning_of(table, column).lives_per
    return said.value if said and (said.in_heading or are_large) else 1


def _simplified(text: str) -> str:
    text = _NUMBER_IN_A_NAME.sub(" ", narrow(text))
    return _CAPITAL_WITHIN.sub(" ", _GROUPED_THOUSANDS.sub("", text)).lower()
