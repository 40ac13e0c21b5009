"""Warnings about a history with a row for each policy."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from nhedge.arrays import Ints
from nhedge.data.experience.cells import DATES, HistoryCells
from nhedge.data.experience.records import NEVER, PolicyRecords
from nhedge.data.extracts.doubts import copies, unread_dates
from nhedge.data.extracts.headings import is_identifier, is_row_number
from nhedge.errors import counted, listed, quoted
from nhedge.files.columns import surely_all_differ
from nhedge.files.date_doubts import date_doubts
from nhedge.files.table import InputTable
from nhedge.notices import Notice, Severity

_SAMPLE = 2000  # rows
_FEW_BIRTHDAYS = 24
ISSUE_AGE_NEAREST = Notice(
    "experience_issue_age_nearest",
    "an issue age is taken as the age at the nearest birthday. If it is the age last birthday, "
    "A/E is about 5% too high: add age_basis: last_birthday under experience.",
    Severity.NOTE,
)


def doubts_about_lives(
    cells: HistoryCells, spare: list[int], lives: PolicyRecords
) -> Iterator[Notice]:
    """`spare` are the columns that are neither read nor declined."""
    table, found, settings = cells.table, cells.found, cells.settings
    for name in DATES:
        if name in found:
            yield from date_doubts(table, found[name])
    if not {"entry_date", "issue_date"} & {*found, *settings.columns}:
        assert settings.start and settings.end
        effect = "every life is exposed from the study's start"
        yield from unread_dates(table, spare, "entry_date", effect, (settings.start, settings.end))
    if settings.age_basis is None and not ("born" in found and table.filled(found["born"]).all()):
        yield ISSUE_AGE_NEAREST
    # Two deaths alike to the day are telling, unless births are rounded or persons are named.
    telling = lives.died if len(np.unique(lives.birthday[:_SAMPLE])) > _FEW_BIRTHDAYS else None
    persons = [found["person"]] if "person" in found else []
    copied = copies(table, [*spare, *persons], None if persons else telling)
    named = [replace(notice, code="experience_repeated_rows") for notice in copied]
    yield from named or _repeated_policies(table, found, lives)
    yield from _outliving(table, lives)


def _repeated_policies(
    table: InputTable, found: dict[str, int], lives: PolicyRecords
) -> Iterator[Notice]:
    """One life in several rows at once, as when yearly extracts are stacked."""
    names = [c for c, heading in enumerate(table.header) if is_identifier(heading)]
    names.sort(key=lambda column: is_row_number(table, column))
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
