"""Warnings about the columns of a policy file that were not read, and what each might be."""

import re
from collections.abc import Collection, Iterator

from nhedge.data.extracts.advice import columns_key, described, ignore_key
from nhedge.data.extracts.headings import CURRENCIES, factor_for, is_identifier
from nhedge.data.policies.columns import Setting
from nhedge.data.policies.headings import SPELLINGS, Layout, mixture
from nhedge.data.policies.other_columns import resembles
from nhedge.data.policies.periods import ENDS
from nhedge.errors import closest
from nhedge.files.headings import Headings, bare
from nhedge.files.table import Table, plain
from nhedge.notices import Notice
from nhedge.spec.policy_cells import NOT_RECURRING
from nhedge.spec.policy_fields import FIELDS
from nhedge.spec.portfolios import PolicyFile

NEAR_MISS = 0.85  # how alike a heading and a known one must be, for it to pass as a slip
_STATUSES = ("status", "policystatus", "dateofdeath")


def unread_columns(
    table: Table,
    layout: Layout,
    portfolio: PolicyFile,
    setting: Setting,
    statuses: Collection[int],
) -> Iterator[Notice]:
    """Name every column that could change a value. `statuses` have been read for their premiums."""
    on_purpose = {*map(plain, portfolio.where), *CURRENCIES}
    declined = Headings({n: SPELLINGS[n] for n, h in portfolio.columns.items() if h is None}, {})
    taken = {*layout.found, *portfolio.columns}
    if taken.intersection(ENDS):  # one way of giving the end is enough
        taken.update(ENDS)
    free = [name for name in FIELDS if name not in taken]
    unknown = []
    for column in layout.spare(table):
        heading = table.header[column]
        if plain(heading) in _STATUSES:
            read_already = NOT_RECURRING if column in statuses else ()
            if mixed := mixture(table, column, portfolio, read_already):
                yield Notice("mixed_rows", f"{mixed}.")
                continue
        if (
            column in statuses
            or plain(heading) in on_purpose
            or is_identifier(heading)
            or declined.field(heading)
            or (column == 0 and not heading)  # row numbers, as R and pandas write them
            or not table.filled(column).any()
        ):
            continue
        name = _field_suggested_by(heading, free)
        if name and resembles(name, table, column, setting):
            factor = factor_for(name, heading)
            units = f" and its factor, such as multiply: {{{name}: {factor}}}" if factor else ""
            yield Notice(
                "column_ignored",
                f"the column {described(table, column)} is ignored. If it is the {name}, add "
                f"{columns_key(name, table, column)}{units}; if not, {ignore_key(table, column)}.",
            )
        else:
            unknown.append(column)
    if unknown:
        names = ", ".join(described(table, column) for column in unknown)
        subject = f"the column {names} is" if len(unknown) == 1 else f"the columns {names} are"
        yield Notice(
            "column_ignored",
            f"{subject} ignored. Name under columns any that changes a value, and list the rest, "
            f"as in {ignore_key(table, *unknown)}.",
        )


def _field_suggested_by(heading: str, free: list[str]) -> str | None:
    """The field, of those without a column, that a heading misspells or mentions."""
    word = bare(heading)
    by_spelling = {plain(spelling): name for name in free for spelling in SPELLINGS[name]}
    if match := closest(word, by_spelling, cutoff=NEAR_MISS):
        return by_spelling[match]
    if re.fullmatch("(policy)?(commencement|start|effective)date", word) and "issue_date" in free:
        return "issue_date"
    # "Age" and "amount" are part of too many other headings.
    named = [name for name in free if not FIELDS[name].required and plain(name) in word]
    return max(named, key=len) if named and "date" not in word else None
