"""A history of grouped rows: deaths and exposure by age or band, and perhaps year and duration."""

import numpy as np

from nhedge.arrays import Floats, Ints
from nhedge.data.experience.cells import AMOUNTS, HistoryCells
from nhedge.data.experience.records import NO_DURATION, Groups
from nhedge.errors import listed
from nhedge.files.columns import translate
from nhedge.files.numbers import number_or_none
from nhedge.notices import Notice, Severity
from nhedge.spec.experience import EARLIEST, LATEST

_WIDEST = 50  # ages or years in one row


def read_groups(cells: HistoryCells, notices: list[Notice]) -> Groups:
    """Bad rows are kept, and put in `cells.faults`. Doubts are added to `notices`."""
    settings, count = cells.settings, len(cells.table.rows)
    age, last_age = cells.span("age", settings.age_band or 1)
    cells.blame(last_age - age >= _WIDEST, "age", "is too wide a band. Split it.")
    if settings.age_band is None and (age == last_age).all():
        notices += _unstated_bands(cells, age)
    if "year" in cells.found:
        year, last_year = cells.span("year")
        is_no_year = (year < EARLIEST) | (last_year > LATEST) | (last_year - year >= _WIDEST)
        cells.blame(is_no_year, "year", "is no calendar year. Give four digits.")
    else:
        assert settings.start and settings.end
        year, last_year = (
            np.full(count, float(day.year)) for day in (settings.start, settings.end)
        )
    notices += _overlaps(cells, "age", age, last_age, within=year)
    notices += _overlaps(cells, "year", year, last_year, within=np.zeros(count))
    duration = np.full(count, float(NO_DURATION))
    if "duration" in cells.found:
        duration = _durations(cells, np.where(age == last_age, age, np.nan), notices)
        cells.blame(duration > last_age, "duration", "is more than the age. Correct one of them.")
    deaths, exposure = _deaths_and_exposure(cells, "deaths", "exposure")
    claims = at_risk = None
    if "death_amount" in cells.found:
        claims, at_risk = _deaths_and_exposure(cells, *AMOUNTS)
        cells.blame((claims > 0) & (deaths == 0), "death_amount", "goes with no death. Correct it.")
    return Groups(
        rows=cells.table.rows,
        age=_whole(age),
        last_age=_whole(last_age),
        year=_whole(year),
        last_year=_whole(last_year),
        duration=_whole(duration),
        deaths=deaths,
        exposure=exposure,
        death_amount=claims,
        exposure_amount=at_risk,
    )


def _whole(values: Floats) -> Ints:
    return np.nan_to_num(values).clip(0, 9999).astype(np.int64)


def _deaths_and_exposure(cells: HistoryCells, died: str, exposed: str) -> tuple[Floats, Floats]:
    """By lives or by amounts. The exposure is central."""
    deaths, exposure = cells.sums(died), cells.sums(exposed)
    if cells.settings.exposure_type == "initial":
        exposure = exposure - deaths / 2
    cells.faults.add(
        (deaths > 0) & (exposure <= 0),
        exposed,
        "there are deaths but no exposure. Give the years that those lives lived before they died.",
    )
    return deaths, exposure


def _unstated_bands(cells: HistoryCells, age: Floats) -> list[Notice]:
    ages = np.unique(_whole(age))
    steps = np.diff(ages)
    if len(steps) < 2 or (step := int(np.median(steps))) < 2 or (steps == step).mean() < 0.6:
        return []
    text = (
        f"the ages in {cells.table.name} are {step} years apart ({listed(ages, 4)}), but each is "
        f"taken as a single age. If each is the first of a band, add age_band: {step}; if not, "
        "age_band: 1."
    )
    return [Notice("experience_ages_in_bands", text, Severity.SERIOUS)]


def _overlaps(
    cells: HistoryCells, name: str, first: Floats, last: Floats, within: Floats
) -> list[Notice]:
    """A warning if two different bands share an age or a year, in rows that are alike `within`."""
    if (first == last).all():
        return []
    bands, rows = np.unique(np.column_stack([within, first, last]), axis=0, return_index=True)
    overlapping = (bands[1:, 0] == bands[:-1, 0]) & (bands[1:, 1] <= bands[:-1, 2])
    if not overlapping.any():
        return []
    pair = slice(np.argmax(overlapping), np.argmax(overlapping) + 2)
    spans = (
        f"{start:g}-{end:g} in row {cells.table.rows[row]}"
        for (_, start, end), row in zip(bands[pair], rows[pair], strict=True)
    )
    text = (
        f"in {cells.table.name}, the {name}s {' and '.join(spans)} overlap. Remove any row of "
        "subtotals, and check any age_band. A band ends at its last whole year, as in 60-64."
    )
    return [Notice("experience_bands_overlap", text, Severity.SERIOUS)]


def _durations(cells: HistoryCells, age: Floats, notices: list[Notice]) -> Floats:
    """Whole years in force, from 0. The age less any issue age shows where they count from."""
    duration, last = cells.span("duration")
    cells.blame(last > duration, "duration", "is a band. Give single years.")
    first, name = cells.settings.first_duration, cells.table.name
    ahead = np.full(len(age), np.nan)  # of the years since issue, by the two ages
    if "issue_age" in cells.found:
        ahead = (
            duration
            - age
            + translate(cells.table.columns[cells.found["issue_age"]], number_or_none)
        )
    known = ahead[~np.isnan(ahead)]
    are_from_one = len(known) > 0 and (known == 1).all() and duration.min() >= 1
    if first is None and are_from_one:
        first = 1
        text = f"the two ages in {name} show that its durations count from 1, so they are read so."
        notices.append(Notice("experience_first_duration", text, Severity.NOTE))
    # Two ages that are rounded in different ways can be a year out, but not in every row.
    contradicted = (np.abs(ahead - (first or 0)) > 1) | (first == 0 and are_from_one)
    if first == 1 and len(known) and (known <= 0).all():
        contradicted = ~np.isnan(ahead)
    if contradicted.any():
        text = (
            f"in {name}, the age less the issue age is not the duration, counted from "
            f"{first or 0}, in row {listed(cells.table.rows[contradicted])}. Check those columns "
            "and first_duration; or leave the issue age out, with columns: {issue_age: null}."
        )
        notices.append(Notice("experience_duration_against_ages", text, Severity.SERIOUS))
    cells.blame(duration < (first or 0), "duration", "is before first_duration. Correct one.")
    return duration - (first or 0)
