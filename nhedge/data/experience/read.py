"""A history from a CSV, TSV, xlsx or Parquet file."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from nhedge.arrays import Floats, Ints
from nhedge.data.experience.cells import HistoryCells
from nhedge.data.experience.grouped import read_groups
from nhedge.data.experience.headings import find_columns, unread_columns
from nhedge.data.experience.individual import read_lives
from nhedge.data.experience.records import NEVER, Groups, Lives
from nhedge.data.extracts.headings import is_identifier
from nhedge.data.extracts.totals import without_totals
from nhedge.errors import InputError, counted, listed, quoted
from nhedge.files.columns import surely_all_differ
from nhedge.files.contents import Checksum, read_file
from nhedge.files.headings import Headings
from nhedge.files.readers import read_table
from nhedge.files.selection import select
from nhedge.files.table import Table
from nhedge.notices import Notice, Severity
from nhedge.spec.experience import HEADINGS, HistoryFile


@dataclass(frozen=True)
class OwnHistory:
    """Every row of a file that its `where` keeps."""

    records: Lives | Groups
    sex: Floats | None  # [row]: a position in SEX_NAMES; None if the file does not say
    file: Checksum
    notes: list[str]  # how it was understood
    notices: list[Notice]


def read_history(settings: HistoryFile) -> OwnHistory:
    """Bad rows are all listed in one error."""
    table, checksum = _table(settings)
    found = find_columns(table, settings)
    used = ", ".join(f"{quoted(table.header[column])} as {name}" for name, column in found.items())
    notes, notices = [f"File: {table.name}", f"Used: {used}"], list(table.notices)
    notes += [f"Multiplied: {name} by {factor:g}" for name, factor in settings.multiply.items()]
    table = without_totals(table, found, settings.decimal, notes, notices)
    table = select(table, settings.where, notes)
    cells = HistoryCells(table, found, settings)
    records: Lives | Groups
    if "deaths" in found:
        records = read_groups(cells)
    elif settings.start and settings.end:
        records = read_lives(cells, settings.start, settings.end)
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
    if isinstance(records, Lives):
        notices += [*_repeated_policies(table, found, records), *_outliving(table, records)]
    return OwnHistory(records, sex, checksum, notes, notices)


def _table(settings: HistoryFile) -> tuple[Table, Checksum]:
    file = read_file(settings.file)
    score = Headings(HEADINGS, settings.columns, settings.range).score
    wanted = "headings such as born and exit_date, or age and deaths; name them with columns"
    table = read_table(file, score, wanted, settings.sheet, settings.encoding, settings.range)
    return table, file.checksum()


def _repeated_policies(table: Table, found: dict[str, int], lives: Lives) -> Iterator[Notice]:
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


def _outliving(table: Table, lives: Lives) -> Iterator[Notice]:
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
