"""Dates that may not be the days that they seem: counts of days, and midnight in another zone."""

import re
from collections.abc import Iterator
from datetime import date, time

from nhedge.errors import quoted
from nhedge.files.dates import DAY_COUNT, ORIGINS, Calendar, time_of_day
from nhedge.files.table import InputTable
from nhedge.notices import Notice, Severity

_SAMPLE = 2000  # rows
_FURTHEST_EAST = time(11)  # midnight in New Zealand's summer, in UTC


def date_doubts(table: InputTable, column: int) -> Iterator[Notice]:
    """About a column that is read as dates."""
    filled = table.columns[column].filter(table.filled(column))
    texts = filled[:: len(filled) // _SAMPLE + 1].unique().to_pylist()
    under = f"under {quoted(table.header[column])} in {table.name}"
    counts = [text for text in texts if DAY_COUNT.fullmatch(text) and Calendar().readings(text)]
    if counts and table.calendar.origin is None:
        day = {
            name: Calendar(origin).readings(counts[0])["dmy"] for name, origin in ORIGINS.items()
        }
        yield Notice(
            "date_origin_unstated",
            f"{quoted(counts[0])} {under} is read as Excel counts days, which gives "
            f"{day['excel']}. From SAS or Stata it is {day['sas']}, and from R or Unix "
            f"{day['unix']}. Add date_origin: sas or date_origin: unix, or date_origin: excel to "
            "confirm it.",
            Severity.SERIOUS,
        )
    if table.calendar.zone is None and (example := _midnight_further_east(texts)):
        yield Notice(
            "time_zone_unstated",
            f"{quoted(example)} {under} is read as that day, but it looks like the midnight that "
            "starts the next in a zone east of UTC. Name the zone, as in time_zone: Europe/Berlin, "
            "or add time_zone: UTC to confirm it.",
            Severity.SERIOUS,
        )


def _midnight_further_east(texts: list[str]) -> str | None:
    """Such times are all on an hour or a half, and differ only by summer time."""
    in_utc = [text for text in texts if not re.search(r":\d\d.*[-+](?!00:?00)\d\d:?\d\d$", text)]
    times = {
        clock: text
        for text in in_utc
        if (clock := time_of_day(text)) and not text.startswith(str(date.max.year))
    }
    if len(times) > 4 or any(clock.minute % 30 or clock.second for clock in times):
        return None
    if set(times) == {time(12)} and not re.search(r"Z$|\+", times[time(12)]):
        return None  # noon with no zone, as programs write a date so that none can shift it
    return next((text for clock, text in times.items() if clock >= _FURTHEST_EAST), None)
