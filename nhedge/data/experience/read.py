"""Reading a history of deaths, with a row for each policy or for each age and year."""

from dataclasses import dataclass
from datetime import date

import numpy as np

from nhedge.arrays import Bools, Floats, Ints, given
from nhedge.data.experience.cells import DIED, LEFT, HistoryCells
from nhedge.data.experience.doubts import doubts_about_lives
from nhedge.data.experience.groups import read_groups
from nhedge.data.experience.headings import (
    SPELLINGS,
    find_columns,
    in_other_units,
    spare_columns,
    unread_columns,
)
from nhedge.data.experience.records import NEVER, Groups, PolicyRecords, year_and_day
from nhedge.data.extracts.doubts import beside_the_range, copies, sex_doubts, unread_dates
from nhedge.data.extracts.headings import open_extract
from nhedge.data.extracts.totals import without_totals
from nhedge.errors import InputError, quoted
from nhedge.files.contents import Checksum
from nhedge.files.selection import select
from nhedge.notices import Notice
from nhedge.spec.experience import HEADINGS, HistoryFile

YEARS_APART = 1  # how far an age at issue, which may be rounded, can stray from the true one
_WANTED = "headings such as born and exit_date, or age and deaths; name them with columns"
_HALF_A_YEAR, _LEAP_YEAR = 183, 366  # days
_NOBODY_REACHES = 130  # an age


@dataclass(frozen=True)
class OwnHistory:
    """Every row of a file that its `where` keeps."""

    records: PolicyRecords | Groups
    sex: Floats | None  # [row]: a position in SEX_NAMES; None if the file does not say
    sex_doubts: dict[str, Notice]  # if it does not: why its rows may not all be of each sex
    file: Checksum
    notes: list[str]  # how it was understood
    notices: list[Notice]


def read_history(settings: HistoryFile) -> OwnHistory:
    """From a CSV, TSV, xlsx or Parquet file. Bad rows are all listed in one error."""
    table, checksum = open_extract(settings, SPELLINGS, _WANTED)
    found = find_columns(table, settings)
    used = ", ".join(f"{quoted(table.header[column])} as {name}" for name, column in found.items())
    notes, notices = [f"File: {table.name}", f"Used: {used}"], list(table.notices)
    notes += [f"Multiplied: {name} by {factor:g}" for name, factor in settings.multiply.items()]
    table = without_totals(table, found, settings.decimal, notes, notices)
    table = select(table, settings.where, notes)
    cells, spare = HistoryCells(table, found, settings), spare_columns(table, found, settings)
    records: PolicyRecords | Groups
    if "deaths" in found:
        records = read_groups(cells, notices)
    elif settings.start and settings.end:
        records = _read_lives(cells, settings.start, settings.end)
    else:
        raise InputError(
            f"{table.name} has a row for each policy, so the study needs its first and last days. "
            "Give both, as in start: 2012-01-01 and end: 2019-12-31."
        )
    sex, doubts = None, {}
    if "sex" in found or settings.defaults.sex:
        sex = cells.as_for_policies("sex")
        cells.faults.add(np.isnan(sex), "sex", "the sex is missing. Fill it in, or give defaults.")
    else:
        doubts = sex_doubts(
            table, [found["deaths"]] if "deaths" in found else found.values(), spare
        )
    cells.faults.check()
    notices += unread_columns(table, found, settings)
    notices += beside_the_range(table, settings, HEADINGS, found)
    if isinstance(records, Groups):
        notices += in_other_units(cells)
        if "year" not in {*found, *settings.columns}:
            effect = "every row is spread over the whole study"
            notices += unread_dates(table, spare, "year", effect, (date.min, date.max))
        is_telling = (records.deaths > 1) | ((records.exposure % 1 > 0) & (records.exposure > 10))
        notices += copies(table, spare, is_telling)
    else:
        notices += doubts_about_lives(cells, spare, records)
    return OwnHistory(records, sex, doubts, checksum, notes, notices)


def _read_lives(cells: HistoryCells, start: date, end: date) -> PolicyRecords:
    """Each policy's birth, entry and exit. Bad rows are kept, and put in `cells.faults`."""
    days = cells.days(end)
    exit, died = _exits(cells, days)
    issue_year, anniversary = _year_and_day(days["issue_date"])
    birth_year, birthday = _births(cells, days, issue_year, anniversary)
    if "status" in cells.found:  # with none, a far date is how a file says that nobody has died
        cells.faults.add(
            died
            & cells.table.filled(cells.found["status"])
            & (birth_year > 0)
            & (exit > (birth_year + _NOBODY_REACHES) * 365.25),
            "death_date" if "death_date" in cells.found else "exit_date",
            "this death has a date that stands for none, so it would not be counted. Give its "
            "date, or your best estimate; or correct the status.",
        )
    entry = _entries(cells, days, exit, start)
    amount, rating = cells.as_for_policies("amount"), cells.as_for_policies("rating")
    if "amount" in cells.found:
        cells.faults.add(
            np.isnan(amount),
            "amount",
            "the amount is missing. Fill it in, give defaults, or study lives alone with "
            "columns: {amount: null}.",
        )
    return PolicyRecords(
        rows=cells.table.rows,
        birth_year=birth_year,
        birthday=birthday,
        issue_year=issue_year,
        anniversary=anniversary,
        entry=entry,
        exit=np.nan_to_num(exit, nan=NEVER).astype(np.int64),
        died=died,
        rating=np.nan_to_num(rating, nan=1) if given(rating) else None,
        amount=amount if given(amount) else None,
        person=_persons(cells, birth_year, days["born"]) if "person" in cells.found else None,
    )


def _year_and_day(days: Floats) -> tuple[Ints, Ints]:
    """The year is 0 where there is no date."""
    known = ~np.isnan(days)
    years, day = year_and_day(np.where(known, days, date(2000, 1, 1).toordinal()).astype(np.int64))
    return years * known, day


def _exits(cells: HistoryCells, days: dict[str, Floats]) -> tuple[Floats, Bools]:
    """Each policy's last day, or NaN if it has none; and whether it ended by death."""
    fault, status = cells.faults.add, cells.statuses()
    exit, death = days["exit_date"], days["death_date"]
    dated = ~np.isnan(death)
    if "status" in cells.found:
        fault(
            np.isnan(status) & ~dated,
            "status",
            "the status is missing. Fill it in, or add defaults: {status: alive}.",
        )
        cells.blame(
            dated & cells.table.filled(cells.found["status"]) & (status != DIED),
            "status",
            "is no death, but there is a date of death. Correct the status; or if the policy had "
            "ended by then, clear that date.",
        )
    fault(
        exit < death,
        "death_date",
        "the death is after the policy's exit. Correct one; or if the policy had ended by then, "
        "clear the date of death.",
    )
    exit, died = np.where(dated, death, exit), dated | (status == DIED)
    where = "death_date" if "death_date" in cells.found else "exit_date"
    fault(died & np.isnan(exit), where, "this death has no date. Give it, or your best estimate.")
    fault(
        (status == LEFT) & np.isnan(exit),
        "exit_date",
        "this policy has ended, but has no exit date, so it would be exposed to the study's end. "
        "Give the date.",
    )
    return exit, died


def _births(
    cells: HistoryCells, days: dict[str, Floats], issue_year: Ints, anniversary: Ints
) -> tuple[Ints, Ints]:
    """A life known only by its issue age has its birthdays on the policy's anniversaries, or half
    a year before them if that age is at the last birthday.
    """
    issue_age, born = cells.as_for_policies("issue_age"), ~np.isnan(days["born"])
    year, birthday = _year_and_day(days["born"])
    by_issue = ~np.isnan(issue_age) & (issue_year > 0)
    cells.faults.add(
        ~born & ~by_issue,
        "born" if "born" in cells.found else "issue_age",
        "there is no date of birth, nor an issue age with an issue date. Give one or the other.",
    )
    cells.blame(
        ~born & (issue_age > np.floor(issue_age)), "issue_age", "is not in whole years. Round it."
    )
    true_age = issue_year - year - (anniversary < birthday)
    cells.blame(
        born & by_issue & (np.abs(np.floor(issue_age) - true_age) > YEARS_APART),
        "issue_age",
        "disagrees with the dates of birth and issue. Correct one, or drop this column with "
        "columns: {issue_age: null}.",
    )
    from_issue = issue_year - np.nan_to_num(issue_age).clip(0, 999).astype(np.int64)
    earlier = _HALF_A_YEAR if cells.settings.age_basis == "last_birthday" else 0
    years_back, day = np.divmod(anniversary - earlier, _LEAP_YEAR)
    return np.where(born, year, from_issue + years_back), np.where(born, birthday, day)


def _entries(cells: HistoryCells, days: dict[str, Floats], exit: Floats, start: date) -> Ints:
    """The entry date; or else the issue date; or else the study's start."""
    born, issue = days["born"], days["issue_date"]
    entry = np.where(np.isnan(days["entry_date"]), issue, days["entry_date"])
    exit_field = "exit_date" if "exit_date" in cells.found else "death_date"

    def in_order(earlier: Floats, first: str, later: Floats, second: str, field: str) -> None:
        cells.faults.add(
            later < earlier,
            field,
            lambda row: (
                f"the {second}, {date.fromordinal(int(later[row]))}, is before the {first}, "
                f"{date.fromordinal(int(earlier[row]))}. Correct one of them."
            ),
        )

    in_order(born, "birth", issue, "issue", "issue_date")
    in_order(born, "birth", entry, "entry", "entry_date")
    in_order(issue, "issue", entry, "entry", "entry_date")
    in_order(entry, "entry", exit, "exit", exit_field)
    in_order(born, "birth", exit, "exit", exit_field)
    return np.where(np.isnan(entry), np.fmax(born, start.toordinal()), entry).astype(np.int64)


def _persons(cells: HistoryCells, birth_year: Ints, born: Floats) -> Ints:
    """A number for each person. A policy that names none is a person of its own."""
    column = cells.found["person"]
    named = cells.table.columns[column].dictionary_encode().indices.to_numpy().astype(np.int64)
    count = len(named)
    person = np.where(cells.says_something("person"), named, count + np.arange(count))
    sound = np.flatnonzero(~cells.faults.in_fields(["born", "issue_age", "issue_date"]))[::-1]
    first_of = np.zeros(2 * count, dtype=np.int64)
    first_of[person[sound]] = sound  # the last to be written, which is the first row, stays
    first = first_of[person]
    differ = np.abs(born - born[first]) > 0
    differ |= np.abs(birth_year - birth_year[first]) > 2 * YEARS_APART
    cells.faults.add(
        differ,
        "person",
        lambda row: (
            f"{cells.text('person', row)} is also the person in row "
            f"{cells.table.rows[first[row]]}, who was born at another time. Correct it, or leave "
            f"the cell empty."
        ),
    )
    return person
