"""Maturities inside the codes of a series, such as SVENY10, DGS3MO or "Euro 10-year yield"."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import date

from nhedge.data.curves import across
from nhedge.data.curves.quotes import Publisher, Quotes, kinds_named, years
from nhedge.data.curves.treasury import TREASURY
from nhedge.errors import InputError, listed, quoted
from nhedge.files.table import InputTable, plain
from nhedge.files.wording import words
from nhedge.spec.time import CurveFile

_FEWEST = 3  # maturities
_CODE = re.compile(r"([A-Za-z](?:.*[A-Za-z])?)[ _.-]*(\d+(?:\.\d+)?[ _]?[A-Za-z]*)")
_IN_WORDS = re.compile(r"([^\d(]*?)\b(\d+(?:\.\d+)?)[ -]((?i:year|month))s?\b([^\d(]*)(\(.*\))?")
_FEDERAL_RESERVE = "the Federal Reserve"
# By the letters that stand before the maturity.
_PUBLISHED = {
    "sveny": Publisher(_FEDERAL_RESERVE, "spot", "continuous", "percent"),
    "svenpy": Publisher(_FEDERAL_RESERVE, "par", "semiannual", "percent"),
    **dict.fromkeys(("dgs", "cmt", "bc"), TREASURY),
}
# Instantaneous rates, and rates for a year from a later date: no sum of them is a discount factor.
_NO_CURVE = ("svenf", "sven1f")
_IN_MONTHS = r"\b(m|mo|months?)$"


@dataclass(frozen=True)
class _Series:
    code: str
    maturities: dict[int, str]  # by column

    @property
    def publisher(self) -> Publisher | None:
        return _PUBLISHED.get(plain(self.code))

    def is_of(self, kind: str) -> bool:
        return kind in ([self.publisher.kind] if self.publisher else kinds_named(self.code))


def _series(cells: Sequence[str]) -> list[_Series]:
    found: dict[str, dict[int, str]] = {}
    for column, cell in enumerate(cells):
        if (match := _CODE.fullmatch(cell)) and years(maturity := match[2].replace("_", " ")):
            if maturity[-1].isdigit() and re.search(_IN_MONTHS, words(match[1])):
                maturity += " months"
            found.setdefault(match[1], {})[column] = maturity
        elif (match := _IN_WORDS.fullmatch(cell)) and (name := (match[1] + match[4]).split()):
            found.setdefault(" ".join(name), {})[column] = f"{match[2]} {match[3]}"
    return [_Series(code, own) for code, own in found.items() if len(own) >= _FEWEST]


def fits(cells: Sequence[str]) -> bool:
    return bool(_series(cells))


def is_published(cells: Sequence[str]) -> bool:
    return any(series.publisher for series in _series(cells))


def read(table: InputTable, setting: CurveFile, valuation_date: date | None) -> Quotes:
    """`columns.rate` chooses among the series by its code, or else among the rows by name."""
    held, wanted = _series(table.header), setting.columns.get("rate")
    named = [one for one in held if isinstance(wanted, str) and plain(one.code) == plain(wanted)]
    if named:
        setting = setting.model_copy(update={"columns": {}})
    series = named[0] if named else _chosen(table, held, setting)
    if plain(series.code) in _NO_CURVE:
        raise InputError(
            f"{series.code} holds forward rates that do not join up into a curve. Use the "
            "zero-coupon yields, SVENY.",
            table.name,
        )
    labels = [
        c
        for c, heading in enumerate(table.header)
        if not (_CODE.fullmatch(heading) or re.search(r"\d[ -](?i:year|month)", heading))
    ]
    table = table.only([*labels, *series.maturities])
    table = replace(table, header=[*table.header[: len(labels)], *series.maturities.values()])
    quotes = across.read(table, setting, valuation_date, series=series.code)
    return replace(quotes, publisher=series.publisher)


def _chosen(table: InputTable, held: list[_Series], setting: CurveFile) -> _Series:
    """The only series, or the only one of the wanted kind, or the only published one."""
    of_the_kind = [series for series in held if series.is_of(setting.kind or "spot")]
    for choices in (held, of_the_kind, [series for series in held if series.publisher]):
        if len(choices) == 1:
            return choices[0]
    example = next((series for series in held if series.publisher), held[0])
    raise InputError(
        f"{table.name} has maturities for {listed(series.code for series in held)}. Choose one, as "
        f"in columns: {{rate: {quoted(example.code)}}}.",
        key=("columns", "rate"),
    )
