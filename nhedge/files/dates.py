"""Dates as people and Excel write them."""

import re
from contextlib import suppress
from dataclasses import dataclass
from datetime import UTC, date, datetime, time, timedelta, tzinfo

from nhedge.files.numbers import narrow

MONTHS_IN_YEAR = 12
_NAMES = (
    *("january", "february", "march", "april", "may", "june"),
    *("july", "august", "september", "october", "november", "december"),
)
_MONTHS = {
    name[:letters]: str(month)
    for month, name in enumerate(_NAMES, 1)
    for letters in range(3, len(name) + 1)
}
_TIME = re.compile(
    r"[ T]+(\d{1,2}):(\d\d)(?::(\d\d)(?:\.\d+)?)?\s*([AP]M|Z|[-+][01]\d:?[0-5]\d)?$", re.IGNORECASE
)
# The day that Excel counts from, in each of its two date systems.
EPOCH_1900 = date(1899, 12, 30)
EPOCH_1904 = date(1904, 1, 1)
ORIGINS = {"excel": EPOCH_1900, "sas": date(1960, 1, 1), "unix": date(1970, 1, 1)}
DAY_COUNT = re.compile(r"(-?\d{1,5})([.,]\d+)?")
ORDERS = ("dmy", "mdy")


@dataclass(frozen=True)
class Calendar:
    """What a file's counts of days start from, and the zone in which its timestamps are dated."""

    origin: date | None = None  # None if nothing says, when Excel's is taken
    zone: tzinfo | None = None  # None for the day as it is written

    def readings(self, text: str, latest: date | None = None) -> dict[str, date]:
        """As the function `readings`. A time with no zone is in UTC, unless it is midnight."""
        found = readings(text, latest, self.origin or EPOCH_1900)
        if self.zone is None or (clock := time_of_day(text)) is None:
            return found
        if offset := re.search(r"(Z|[-+]\d\d:?\d\d)$", text):
            clock = clock.replace(tzinfo=time.fromisoformat(f"00:00{offset[0]}").tzinfo)
        elif clock != time(0):
            clock = clock.replace(tzinfo=UTC)
        else:
            return found
        with suppress(OverflowError):  # 9999-12-31 stays as it is
            stamps = {order: datetime.combine(day, clock) for order, day in found.items()}
            found = {order: stamp.astimezone(self.zone).date() for order, stamp in stamps.items()}
        return found


UNSTATED = Calendar()


def time_of_day(text: str) -> time | None:
    """The time that follows a date, if there is one."""
    if match := _TIME.search(text):
        hour, minute, second = (int(part or 0) for part in match.groups()[:3])
        if (half := (match[4] or "").upper()) in ("AM", "PM"):
            hour = hour % 12 + (12 if half == "PM" else 0)
        with suppress(ValueError):
            return time(hour, minute, second)
    return None


def readings(text: str, latest: date | None = None, epoch: date = EPOCH_1900) -> dict[str, date]:
    """What the text means if days come first (dmy) and if months do (mdy), where it is a date.

    A two-digit year is taken in the century up to `latest`, and refused without it. A bare
    number counts days from `epoch`.
    """
    if len(text) == 10 and text[4] == text[7] == "-":  # the usual case, quickly
        with suppress(ValueError):
            return dict.fromkeys(ORDERS, date.fromisoformat(text))
    text = _TIME.sub("", narrow(text).strip())
    if count := DAY_COUNT.fullmatch(text):
        # In Excel, up to 2100 it is more likely a year than a day in 1905.
        is_day = int(count[1]) > 2100 or epoch not in (EPOCH_1900, EPOCH_1904)
        with suppress(OverflowError):
            return dict.fromkeys(ORDERS, epoch + timedelta(int(count[1]))) if is_day else {}
    if re.fullmatch(r"\d{8}", text):
        text = f"{text[:4]}-{text[4:6]}-{text[6:]}"
    parts = re.findall(r"[0-9]+|[^\W\d_]+", re.sub(r"(?<=\d)(st|nd|rd|th)\b|[年月日]", " ", text))
    if len(parts) != 3:
        return {}
    named = [_MONTHS.get(part.lower()) for part in parts]
    a, b, c = (month or part for month, part in zip(named, parts, strict=True))
    if len(parts[0]) == 4 and not named[0]:
        choices = dict.fromkeys(ORDERS, (a, b, c))
    elif named[0]:
        choices = dict.fromkeys(ORDERS, (c, a, b))
    elif named[1] or "." in text:  # dotted dates always put the day first
        choices = dict.fromkeys(ORDERS, (c, b, a))
    else:
        choices = {"dmy": (c, b, a), "mdy": (c, a, b)}
    found = {}
    for order, (year, month, day) in choices.items():
        with suppress(ValueError, OverflowError):
            if len(year) == 2 and latest:
                year = str(latest.year - (latest.year - int(year)) % 100)
            if len(year) == 4:
                found[order] = date(int(year), int(month), int(day))
    return found


def age_on(day: date, born: date, nearest: bool = False) -> int:
    """Age last birthday, or at the nearest birthday."""
    months = MONTHS_IN_YEAR * (day.year - born.year) + day.month - born.month
    if day.day < born.day:
        months -= 1
    if months < 0:
        return -1
    return (months + MONTHS_IN_YEAR // 2 if nearest else months) // MONTHS_IN_YEAR
