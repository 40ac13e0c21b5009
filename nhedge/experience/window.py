"""The days and ages that a study covers."""

from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date

from nhedge.spec.values import Span

LAST_DAYS = 91  # the study's last three months, in which late reports of deaths show most


@dataclass(frozen=True)
class Period:
    """Days of one calendar year, as ordinals: from `first` until the day before `stop`."""

    year: int
    first: int
    stop: int
    is_last_months: bool


@dataclass(frozen=True)
class Window:
    """From `start` to `end`, both counted, less some calendar years; at all ages or at some."""

    start: date
    end: date
    excluded_years: frozenset[int] = frozenset()
    ages: Span | None = None

    @property
    def years(self) -> list[int]:
        """The calendar years that have a day in the study."""
        every = range(self.start.year, self.end.year + 1)
        return [year for year in every if year not in self.excluded_years]

    def periods(self) -> Iterator[Period]:
        """Its calendar years, with the last three months set apart."""
        last_day = min(self.end, date(self.years[-1], 12, 31))
        cut = last_day.toordinal() + 1 - LAST_DAYS
        for year in self.years:
            first = max(self.start, date(year, 1, 1)).toordinal()
            stop = min(self.end, date(year, 12, 31)).toordinal() + 1
            if first < cut:
                yield Period(year, first, min(stop, cut), is_last_months=False)
            if stop > cut:
                yield Period(year, max(first, cut), stop, is_last_months=True)
