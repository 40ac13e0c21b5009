"""Numbers and users' names, made fit to show."""

import math
import re
from collections.abc import Iterable
from dataclasses import dataclass

MILLION = 1e6
_MODELS = {
    "lee_carter": "Lee-Carter",
    "cbd": "CBD",
    "apc": "APC",
    "renshaw_haberman": "Renshaw-Haberman",
    "m6": "M6",
    "m7": "M7",
    "plat": "Plat",
    "li_lee": "Li-Lee",
}


def generator_name(name: str) -> str:
    """A generator named after its model is spelt as people spell that. Others stay as they are."""
    return _MODELS.get(name, name)


def method_name(method: str) -> str:
    return {"value_at_risk": "VaR", "delta_gamma": "delta-gamma"}.get(
        method, method.replace("_", " ")
    )


def years(start: int, end: int) -> str:
    """From a time to a later one, as the policy years in between."""
    return f"{start + 1}-{end}" if end > start + 1 else str(end)


def figure(value: float, digits: int = 4) -> str:
    """At least `digits` significant digits, with thousands separators."""
    if value == 0 or not math.isfinite(value):
        return f"{value + 0.0:.0f}"
    places = digits - 1 - math.floor(math.log10(abs(value)))
    return f"{value:,.{max(places, 0)}f}" if places < 10 else f"{value:.{digits - 1}e}"


def rounded(value: float, digits: int) -> str:
    """Just `digits` significant digits."""
    return figure(float(f"{value:.{digits - 1}e}"), digits)


def supported(value: float, error: float) -> tuple[str, str]:
    """A figure and its standard error, both rounded at the error's first significant digit."""
    if not error > 0:
        return figure(value), ""
    places = -math.floor(math.log10(float(f"{error:.0e}")))
    first, second = (f"{round(x, places) + 0.0:,.{max(places, 0)}f}" for x in (value, error))
    return first, second


def estimate(value: float, error: float) -> str:
    return " ± ".join(filter(None, supported(value, error)))


def estimated_percent(share: float | None, error: float | None) -> str:
    if share is None:
        return "n/a"
    return " ± ".join(f"{part}%" for part in supported(100 * share, 100 * (error or 0)) if part)


@dataclass(frozen=True)
class Unit:
    """What a table's amounts are shown in, so that a real book's figures stay legible."""

    size: float = 1.0
    name: str = ""
    currency: str = ""

    @classmethod
    def for_size(cls, largest: float) -> "Unit":
        units = (cls(1e9, "billion"), cls(1e6, "million"), cls(1e3, "thousand"))
        return next((unit for unit in units if largest >= 2000 * unit.size), cls())

    def estimate(self, value: float, error: float) -> str:
        return estimate(value / self.size, error / self.size)

    def rounded(self, value: float) -> str:
        return rounded(value / self.size, 3)

    def caption(self) -> str:
        words = " ".join(filter(None, [self.currency, self.name and f"{self.name}s"]))
        return f" (in {words})" if words else ""


def percent(share: float | None, places: int = 1) -> str:
    return "n/a" if share is None else f"{round(100 * share, places) + 0.0:,.{places}f}%"


def level(value: float) -> str:
    return f"{100 * value:.10g}%"


def printable(text: str) -> str:
    """Text without control characters, which a terminal would obey and XML forbids."""
    return re.sub(r"[\x00-\x1f\x7f-\x9f\ud800-\udfff]", " ", text)


def joined(words: Iterable[str]) -> str:
    """As in "a, b and c"."""
    *most, last = words
    return f"{', '.join(most)} and {last}" if most else last


def amount(value: float, digits: int = 3, currency: str = "") -> str:
    """In millions or billions, if it is that large: as 1,200, £1.20 million or EUR 1.20 million."""
    size = float(f"{abs(value):.{digits}g}")  # 999,999 is a million once it is rounded
    unit = Unit.for_size(2000 * size) if size >= MILLION else Unit()
    before = f"{currency} " if currency[-1:].isalpha() else currency
    return (
        f"{'-' * (value < 0)}{before}{rounded(abs(value) / unit.size, digits)} {unit.name}".strip()
    )


def share(value: float) -> str:
    """To the nearest point, but never rounded to none or all of it."""
    size = abs(100 * value)
    for places in range(7):
        shown = round(size, places)
        if shown == size or (shown >= 2 / 10**places and abs(100 - shown) >= 2 / 10**places):
            return f"{shown:,.{places}f}%"
    return f"{size:.0f}%"


def rate(value: float) -> str:
    """A price or a small error, to two significant digits."""
    return f"{rounded(100 * value, 2)}%"


def effect(reduction: float | None, what: str = "the variance") -> str:
    """What a hedge does, from the share of the variance that it removes."""
    if reduction is None:
        return "has no risk to remove"
    if reduction >= 0:
        return f"removes {share(reduction)} of {what}"
    return f"adds {share(reduction)} to {what}"
