"""An experience file's rows as columns: one for each policy, or grouped by age and year."""

from dataclasses import dataclass, fields
from datetime import date
from typing import Any, Self

import numpy as np

from nhedge.arrays import Bools, Floats, Ints
from nhedge.spec.sections import OLDEST

NO_DURATION = OLDEST + 1  # stands for an unknown one, which is past any select period
NEVER = date.max.toordinal()  # the exit of a policy that is still in force
NOT_COUNTS = (
    "Each unit would count as a death, so the study's error would be far too small. Name the "
    "counts as deaths and exposure, and these as death_amount and exposure_amount. With no counts, "
    "divide by the mean amount of a policy, as in multiply: {deaths: 1/MEAN, exposure: 1/MEAN}."
)
_LEAP_DAY = 59  # days from 1 January to 29 February
_UNIX_EPOCH = date(1970, 1, 1).toordinal()


@dataclass(frozen=True)
class _Rows:
    rows: Ints  # as an editor or Excel numbers them

    def __len__(self) -> int:
        return len(self.rows)

    def take(self, wanted: Bools | Ints | slice) -> Self:
        """Some of the rows."""
        columns = {field.name: getattr(self, field.name) for field in fields(self)}
        taken: dict[str, Any] = {name: c[wanted] for name, c in columns.items() if c is not None}
        return type(self)(**taken)


@dataclass(frozen=True)
class PolicyRecords(_Rows):
    """A history with a row for each policy. Dates are ordinals, as `date.toordinal` gives them."""

    birth_year: Ints
    birthday: Ints  # this and the anniversary are as `year_and_day` gives them
    issue_year: Ints  # 0 where it is not known
    anniversary: Ints
    entry: Ints  # this day and the exit are both exposed
    exit: Ints
    died: Bools
    rating: Floats | None = None
    amount: Floats | None = None
    person: Ints | None = None  # the same number for one person's policies


@dataclass(frozen=True)
class Groups(_Rows):
    """A row for each age last birthday and calendar year, and perhaps whole years in force.

    A row may cover a band of ages, and several years.
    """

    age: Ints
    last_age: Ints
    year: Ints
    last_year: Ints
    duration: Ints
    deaths: Floats
    exposure: Floats  # central, in years
    death_amount: Floats | None = None
    exposure_amount: Floats | None = None


def year_and_day(ordinals: Ints) -> tuple[Ints, Ints]:
    """Each date's year, and the days from 1 January to its month and day in a leap year."""
    first = ordinals.min()  # each day of the span is worked out once, as the rows are far more
    days = np.arange(first - _UNIX_EPOCH, ordinals.max() + 1 - _UNIX_EPOCH).astype("datetime64[D]")
    starts = days.astype("datetime64[Y]")
    years, day = starts.astype(np.int64) + 1970, (days - starts).astype(np.int64)
    day += ~_is_leap(years) & (day >= _LEAP_DAY)
    return years[ordinals - first], day[ordinals - first]


def falls_on(day: Ints, year: int) -> Ints:
    """The ordinal of a birthday in this year. That of 29 February is 1 March in other years."""
    ordinals = date(year, 1, 1).toordinal() + day
    return ordinals if _is_leap(year) else ordinals - (day > _LEAP_DAY)


def _is_leap(year: Any) -> Any:
    return (year % 4 == 0) & ((year % 100 != 0) | (year % 400 == 0))
