"""Reading a history of deaths, with a row for each policy or for each age and year."""

from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date

import numpy as np

from nhedge.arrays import Bools, Floats, Ints, given
from nhedge.data.experience.cells import DIED, LEFT, HistoryCells
from nhedge.data.experience.headings import find_columns, unread_columns
from nhedge.data.experience.records import NEVER, NO_DURATION, Groups, PolicyRecords, year_and_day
from nhedge.data.extracts.headings import is_identifier
from nhedge.data.extracts.totals import without_totals
from nhedge.errors import InputError, counted, listed, quoted
from nhedge.files.columns import surely_all_differ
from nhedge.files.contents import Checksum, read_file
from nhedge.files.headings import Headings
from nhedge.files.readers import read_table
from nhedge.files.selection import select
from nhedge.files.table import InputTable
from nhedge.notices import Notice, Severity
from nhedge.spec.experience import EARLIEST, HEADINGS, LATEST, HistoryFile

YEARS_APART = 1  # how far an age at issue, which may be rounded, can stray from the true one


@dataclass(frozen=True)
class OwnHistory:
    """Every row of a file that its `where` keeps."""

    records: PolicyRecords | Groups
    sex: Floats | None  # [row]: a position in SEX_NAMES; None if the file does not say
    file: Checksum
    notes: list[str]  # how it was understood
    notices: list[Notice]


def read_history(settings: HistoryFile) -> OwnHistory:
    """From a CSV, TSV, xlsx or Parquet file. Bad rows are all listed in one error."""
    table, checksum = _table(settings)
    found = find_columns(table, settings)
    used = ", ".join(f"{quoted(table.header[column])} as {name}" for name, column in found.items())
    notes, notices = [f"File: {table.name}", f"Used: {used}"], list(table.notices)
    notes += [f"Multiplied: {name} by {factor:g}" for name, factor in settings.multiply.items()]
    table = without_totals(table, found, settings.decimal, notes, notices)
    table = select(table, settings.where, notes)
    cells = HistoryCells(table, found, settings)
    records: PolicyRecords | Groups
    if "deaths" in found:
        records = _read_groups(cells)
    elif settings.start and settings.end:
        records = _read_lives(cells, settings.start, settings.end)
    else:
        raise InputError(
            f"{table.name} has a row for each policy, so the study needs its first and last days. "
            "Give both, as in start: 2012-01-01 and end: 2019-12-31."
        )
    sex = None
    if "sex" in found or settings.defaults.sex:
        sex = cells.as_for_policies("sex")
        cells.faults.add(np.isnan(sex), "sex", "the sex is missing. Fill it in, or give defaults.")
    cells.faults.check()
    notices += unread_columns(table, found, settings)
    if isinstance(records, PolicyRecords):
        notices += [*_repeated_policies(table, found, records), *_outliving(table, records)]
    return OwnHistory(records, sex, checksum, notes, notices)


def _table(settings: HistoryFile) -> tuple[InputTable, Checksum]:
    file = read_file(settings.file)
    score = Headings(HEADINGS, settings.columns, settings.range).score
    wanted = "headings such as born and exit_date, or age and deaths; name them with columns"
    table = read_table(file, score, wanted, settings.sheet, settings.encoding, settings.range)
    return table, file.checksum()


def _read_groups(cells: HistoryCells) -> Groups:
    """Deaths and central exposure by age and year. Bad rows are kept, and put in `cells.faults`."""
    age, year, deaths, exposure = map(cells.of_groups, ("age", "year", "deaths", "exposure"))
    duration = np.full(len(age), float(NO_DURATION))
    if "duration" in cells.found:
        duration = cells.of_groups("duration")
        cells.blame(duration > age, "duration", "is more than the age. Correct one of them.")
    cells.blame(
        (year < EARLIEST) | (year > LATEST), "year", "is no calendar year. Give four digits."
    )
    cells.faults.add(
        (deaths > 0) & (exposure == 0),
        "exposure",
        "there are deaths but no exposure. Give the years that those lives lived before they died.",
    )
    return Groups(cells.table.rows, _whole(age), _whole(year), _whole(duration), deaths, exposure)


def _whole(values: Floats) -> Ints:
    return np.nan_to_num(values).clip(0, 9999).astype(np.int64)


def _read_lives(cells: HistoryCells, start: date, end: date) -> PolicyRecords:
    """Each policy's birth, entry and exit. Bad rows are kept, and put in `cells.faults`."""
    days = cells.days(end)
    exit, died = _exits(cells, days)
    issue_year, anniversary = _year_and_day(days["issue_date"])
    birth_year, birthday = _births(cells, days, issue_year, anniversary)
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
    """A life known only by its issue age has its birthdays on the policy's anniversaries."""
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
    return np.where(born, year, from_issue), np.where(born, birthday, anniversary)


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


def _repeated_policies(
    table: InputTable, found: dict[str, int], lives: PolicyRecords
) -> Iterator[Notice]:
    """One life in several rows at once, as when yearly extracts are stacked."""
    names = [c for c, heading in enumerate(table.header) if is_identifier(heading)]
    if "person" in found or not names:
        return
    column = table.columns[names[0]]
    if surely_all_differ(column):
        return
    name: Ints = column.dictionary_encode().indices.to_numpy()
    order = np.lexsort((lives.entry, lives.birthday, lives.birth_year, name))
    later, earlier = order[1:], order[:-1]
    again = table.filled(names[0])[later] & (lives.entry[later] <= lives.exit[earlier])
    for alike in (name, lives.birth_year, lives.birthday):
        again &= alike[later] == alike[earlier]
    if again.any():
        heading = table.header[names[0]]
        yield Notice(
            "experience_repeated_rows",
            f"in {table.name}, row {listed(np.sort(table.rows[later[again]]))} has the "
            f"{quoted(heading)} and the age of another that is exposed at the same time, and each "
            "counts as a life. Remove any duplicates; if they are one person's policies, add "
            f"columns: {{person: {heading}}}.",
            Severity.SERIOUS if again.mean() > 0.01 else Severity.CAUTION,
        )


def _outliving(table: InputTable, lives: PolicyRecords) -> Iterator[Notice]:
    """Policies that run on after their person has died under another."""
    if lives.person is None:
        return
    death = np.full(lives.person.max() + 1, NEVER)
    np.minimum.at(death, lives.person[lives.died], lives.exit[lives.died])
    if (late := ~lives.died & (lives.exit > death[lives.person])).any():
        yield Notice(
            "experience_outlives_person",
            f"in {table.name}, {counted(int(late.sum()), 'policy', 'policies')} of a person who "
            f"has died under another stayed in force, in row {listed(table.rows[late])}. "
            "Record the death on each, or A/E is too low.",
        )
