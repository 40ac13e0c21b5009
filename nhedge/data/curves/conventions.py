"""What a curve's figures are: from the spec, the publisher or the heading, or else refused."""

import re
from dataclasses import dataclass
from pathlib import PurePath

import numpy as np

from nhedge.arrays import Floats
from nhedge.data.curves.quotes import RATE, Quotes, kinds_named
from nhedge.errors import InputError, quoted
from nhedge.files.columns import Numbers, refuse_rows
from nhedge.files.meaning import meaning_of
from nhedge.files.wording import words
from nhedge.notices import Notice, Severity
from nhedge.spec.time import Compounding, CurveFile, Kind, Unit
from nhedge.spec.values import MAX_BARE_RATE

KIND_NAMES: dict[Kind, str] = {
    "spot": "spot rates",
    "forward": "forward rates",
    "par": "par yields",
    "discount": "discount factors",
}
_COMPOUNDING_WORDS: dict[Compounding, str] = {
    "continuous": r"\b(continuous(ly)?|cont|cc)\b",
    "semiannual": r"\bsemi ?annual",
}
# A title has other uses for these words, as in "Semiannual report".
_COMPOUNDING_IN_TITLES: dict[Compounding, str] = {
    "continuous": r"\bcontinuous",
    "semiannual": r"\bsemi ?annual(ly)? compound|compound\w* semi ?annual",
    "monthly": r"\bmonthly compound|compound\w* monthly",
    "annual": r"(?<!semi )\bannual(ly)? compound|compound\w* annual|\bannual effective",
}
# People call rates of every kind "discount rates", and quote swaps as par or as zero rates.
_VAGUE = r"\b(disc(ount(ing)?)? ?(rate|curve|yield)|swap|ytm|yield to maturity)"
LOWEST_FRACTION = -0.05  # no market has been near it, so anything lower is in percent
HIGH_FRACTION = 0.15  # few markets are above it, and a percent curve near zero may be


@dataclass(frozen=True)
class Conventions:
    kind: Kind
    compounding: Compounding
    unit: Unit

    def __str__(self) -> str:
        unit = " in percent" if self.unit == "percent" else ""
        if self.kind == "discount":
            return KIND_NAMES[self.kind] + unit
        return f"{self.compounding.replace('_', '-')} {KIND_NAMES[self.kind]}{unit}"


def settle(
    quotes: Quotes, setting: CurveFile, maturities: Floats, numbers: Numbers, notices: list[Notice]
) -> Conventions:
    kind = _kind(quotes, setting, notices)
    compounding = _compounding(quotes, setting, kind, maturities, notices)
    found = Conventions(kind, compounding, _unit(quotes, setting, kind, numbers, notices))
    if publisher := quotes.publisher:
        usual = Conventions(publisher.kind, publisher.compounding, publisher.unit)
        if found != usual:
            notices.append(
                Notice(
                    "unusual_convention",
                    f"this is read as {found}, but {publisher.name} publishes {usual}.",
                )
            )
    return found


def _kind(quotes: Quotes, setting: CurveFile, notices: list[Notice]) -> Kind:
    table, publisher = quotes.table, quotes.publisher
    if publisher:
        if setting.kind not in (None, publisher.kind):
            raise InputError(
                f"{table.name} is laid out as {publisher.name} publishes "
                f"{KIND_NAMES[publisher.kind]}. Remove this key; or if they are something else, "
                "copy them to a plain table of maturity and rate.",
                key=("kind",),
            )
        return publisher.kind
    heading = table.header[RATE]
    named = kinds_named(heading)
    vague = re.search(_VAGUE, words(heading))
    if setting.kind:
        if named and setting.kind not in named and not vague:
            raise InputError(
                f"{quoted(heading)} in {table.name} says {KIND_NAMES[named[0]]}. Use kind: "
                f"{named[0]}, choose another column, or correct the heading.",
                key=("kind",),
            )
        return setting.kind
    if vague and named in (["spot"], ["spot", "discount"]):
        return "spot"
    if len(named) > 1 or vague:
        raise InputError(
            f"{quoted(heading)} in {table.name} does not settle what its figures are. Add "
            "kind: spot, forward, par or discount."
        )
    if named:
        return named[0]
    outer = table.words_over(RATE)[1:]
    for text in (*outer, PurePath(str(setting.curve)).stem):
        others = [kind for kind in kinds_named(text) if kind != "discount"]
        if others == ["spot"]:
            break
        if others and "spot" not in others:
            notices.append(
                Notice(
                    "kind_of_rate_in_doubt",
                    f"{quoted(heading)} is read as spot rates, though {quoted(text)} suggests "
                    f"{KIND_NAMES[others[0]]}. Add kind: {others[0]}, or kind: spot to confirm it.",
                    Severity.SERIOUS if text in outer else Severity.CAUTION,
                )
            )
            return "spot"
    if quotes.is_across and not kinds_named(f"{table.title} {table.sheet}"):
        notices.append(
            Notice(
                "kind_of_rate_in_doubt",
                f"nothing in {table.name} says what its rates are, so they are read as spot rates. "
                "Market yields are often par yields. Add kind: par, or kind: spot to confirm it.",
            )
        )
    return "spot"


def _compounding(
    quotes: Quotes, setting: CurveFile, kind: Kind, maturities: Floats, notices: list[Notice]
) -> Compounding:
    heading = words(quotes.table.header[RATE])
    named = next((c for c, word in _COMPOUNDING_WORDS.items() if re.search(word, heading)), None)
    if quotes.publisher:
        named = quotes.publisher.compounding
    elif kind != "discount":
        named = named or _compounding_in_title(quotes, setting, kind, notices)
    stated = setting.compounding or named
    if kind == "par" and stated in ("continuous", "per_period"):
        raise InputError(
            "par yields compound as often as their coupons are paid. Use annual, semiannual or "
            "monthly.",
            key=("compounding",),
        )
    if kind == "spot" and stated == "per_period":
        raise InputError(
            "per_period is for forward rates. Add kind: forward, or say how a spot rate compounds "
            "within a year.",
            key=("compounding",),
        )
    if stated:
        return stated
    steps = np.diff(np.union1d(maturities, [0]))
    if kind == "forward" and (steps.round(6) < 1).any():
        raise InputError(
            f"{quotes.table.name} has forward rates for steps of less than a year. If each is "
            "earned over its own step, add compounding: per_period; if each is a yearly rate, "
            "compounding: annual."
        )
    if kind == "par":
        notices.append(
            Notice(
                "coupons_assumed_yearly",
                "the par yields are read as those of yearly coupons. Add compounding: semiannual, "
                "or compounding: annual to confirm it.",
            )
        )
    return "annual"


def _compounding_in_title(
    quotes: Quotes, setting: CurveFile, kind: Kind, notices: list[Notice]
) -> Compounding | None:
    """The one that the title names. A title that describes several columns settles nothing."""
    table = quotes.table
    said = [c for c, word in _COMPOUNDING_IN_TITLES.items() if re.search(word, words(table.title))]
    if re.search(r"\b(annual|effective)\b", words(table.header[RATE])):
        return None
    if kind == "par" and "continuous" in said:  # which must be said of some other column
        said.remove("continuous")
    if len(said) > 1 and not setting.compounding:
        notices.append(
            Notice(
                "compounding_in_doubt",
                f"the title of {table.name} speaks of {' and '.join(said)} compounding, and annual "
                f"is taken. Add compounding: {said[0]}, or compounding: annual to confirm it.",
            )
        )
    return said[0] if len(said) == 1 else None


def _unit(
    quotes: Quotes, setting: CurveFile, kind: Kind, numbers: Numbers, notices: list[Notice]
) -> Unit:
    """The unit of the cells that have no percent sign of their own."""
    table, publisher = quotes.table, quotes.publisher
    if setting.unit:
        return setting.unit
    bare = np.where(numbers.percent, 0, numbers.values)
    largest = np.abs(bare).max()
    if publisher and publisher.unit == "fraction":
        return "fraction"
    meaning = meaning_of(table, RATE)
    if publisher or meaning.headed_percent:
        if 0 < largest <= MAX_BARE_RATE and bare.min() >= LOWEST_FRACTION:
            raise InputError(
                f"{quoted(table.header[RATE])} should be in percent, but its largest value is "
                f"{largest:g}, which looks like a fraction. If that is {largest:g}%, add unit: "
                f"percent; if it is {100 * largest:g}%, unit: fraction.",
                table.name,
            )
        return "percent"
    in_title = kind != "discount" and meaning.lives_per and meaning.lives_per.value == 100
    if in_title and (largest > MAX_BARE_RATE or bare.min() < LOWEST_FRACTION):
        return "percent"
    if kind != "discount":
        refuse_rows(
            table,
            RATE,
            (bare > MAX_BARE_RATE) | (bare < LOWEST_FRACTION),
            f"is too large for a {kind} rate. If these are percentages, add unit: percent; if "
            "discount factors, kind: discount.",
        )
        if largest > HIGH_FRACTION or (in_title and largest):
            notices.append(
                Notice(
                    "unit_in_doubt",
                    f"{largest:g} is read as {100 * largest:g}%. If it is {largest:g}%, add unit: "
                    "percent; or unit: fraction to confirm it.",
                    Severity.SERIOUS if in_title else Severity.CAUTION,
                )
            )
    return "fraction"
