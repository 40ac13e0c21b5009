"""Policies from a CSV, TSV, xlsx or Parquet extract."""

from dataclasses import replace
from typing import Any

import numpy as np

from nhedge.data.extracts.advice import described
from nhedge.data.extracts.headings import is_identifier, open_extract
from nhedge.data.extracts.totals import without_totals
from nhedge.data.policies.columns import Policies, Setting
from nhedge.data.policies.doubts import doubts, misfits, repeated_rows, unread_columns
from nhedge.data.policies.headings import SPELLINGS, Layout, check_headings, find_layout
from nhedge.data.policies.other_columns import without_other_columns
from nhedge.data.policies.populations import assign_populations
from nhedge.data.policies.premiums import settle_premiums
from nhedge.data.policies.reading import check_codes, check_present, read_rows
from nhedge.data.policies.special_rows import (
    drop_absent_spouses,
    read_statuses,
    refuse_not_in_force,
    skip_not_in_force,
)
from nhedge.errors import quoted
from nhedge.files.selection import select
from nhedge.files.table import InputTable
from nhedge.spec.portfolios import PolicyFile

_WANTED = "headings such as age and amount; name them with columns"


def from_file(portfolio: PolicyFile, setting: Setting) -> Policies:
    """A file's policies. Bad rows are in their `faults`, to be reported with those of the rules."""
    table, checksum = open_extract(portfolio, SPELLINGS, _WANTED)
    check_codes(portfolio.codes, setting)

    # Which rows are policies, and which column is which field.
    notes: list[str] = []
    notices = list(table.notices)
    layout = find_layout(table, portfolio)
    defaults, exact = portfolio.defaults.model_fields_set, setting.age_basis == "exact"
    table = without_totals(table, layout.found, portfolio.decimal, notes, notices, defaults, exact)
    table = select(table, portfolio.where, notes)
    layout, about_other_columns = without_other_columns(table, layout, portfolio, setting)
    layout = layout.with_policy_term_settled(table, portfolio)
    check_headings(table, layout, portfolio)

    # What each row says.
    policies = read_rows(table, layout, portfolio, setting)
    policies.notices.extend(notices)
    if portfolio.not_in_force == "skip":
        policies, table = skip_not_in_force(policies, table)
    else:
        refuse_not_in_force(policies)
    check_present(policies, table, layout)
    drop_absent_spouses(policies, table)
    totals = _totals(policies)
    statuses = read_statuses(policies, table, layout)
    settle_premiums(policies, new_unless_dated=False)
    assign_populations(policies, setting.sexes, portfolio.populations)

    # What the user should know of it.
    policies.notices.extend(doubts(table, layout, portfolio, policies, setting))
    policies.notices.extend(misfits(table, layout, portfolio, policies, setting))
    policies.notices.extend(repeated_rows(table, layout))
    policies.notices.extend(about_other_columns)
    policies.notices.extend(unread_columns(table, layout, portfolio, setting, statuses))
    notes = [*_how_it_was_read(table, layout, portfolio, statuses), *notes]
    return replace(policies, labels=_labels(table), files=(checksum,), notes=notes, totals=totals)


def _totals(policies: Policies) -> dict[str, float]:
    """As the file's own columns add up, so a premium counts even if it is no longer paid."""
    sums: dict[str, float] = {
        name: float(np.nansum(policies["weight"] * policies[name]))
        for name in ("amount", "premium")
        if name in policies.columns
    }
    return {"rows": policies.faults.count, **sums}


def _labels(table: InputTable) -> dict[str, Any]:
    labels: dict[str, Any] = {"row": table.rows}
    if names := [column for column, heading in enumerate(table.header) if is_identifier(heading)]:
        labels["policy"] = table.columns[names[0]]
    return labels


def _how_it_was_read(
    table: InputTable, layout: Layout, portfolio: PolicyFile, statuses: list[int]
) -> list[str]:
    uses = {column: name for name, column in layout.found.items()}
    uses |= dict.fromkeys(statuses, "whether premiums recur")
    used = [f"{described(table, column)} as {use}" for column, use in uses.items()]
    notes = [f"File: {table.name}", f"Used: {', '.join(used)}"]
    if ignored := [quoted(h) for column, h in enumerate(table.header) if h and column not in uses]:
        notes.append(f"Ignored: {', '.join(ignored)}")
    return notes + [f"Multiplied: {name} by {by:g}" for name, by in portfolio.multiply.items()]
