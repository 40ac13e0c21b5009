"""Warnings about a policy file: headings in doubt, repeated policy numbers, unread columns."""

import re
from collections.abc import Collection, Iterator
from dataclasses import dataclass
from datetime import date
from functools import cached_property

import numpy as np

from nhedge.data.extracts.advice import columns_key, described, ignore_key, row_numbers
from nhedge.data.extracts.doubts import (
    beside_the_range,
    copies,
    first_alike,
    sex_doubts,
    unread_dates,
)
from nhedge.data.extracts.headings import (
    CURRENCIES,
    is_extract_date,
    is_identifier,
    is_row_number,
    policy_number,
)
from nhedge.data.policies.columns import UNSTATED_AGE_BASIS, Policies, Setting
from nhedge.data.policies.headings import SPELLINGS, Layout, conversion, mixture, under_other_units
from nhedge.data.policies.other_columns import resembles
from nhedge.data.policies.periods import ENDS
from nhedge.errors import closest, counted, quoted
from nhedge.files.columns import surely_all_differ
from nhedge.files.date_doubts import date_doubts
from nhedge.files.headings import Headings, bare
from nhedge.files.meaning import meaning_of
from nhedge.files.table import InputTable, plain
from nhedge.notices import Notice, Severity
from nhedge.spec.policy_cells import NOT_RECURRING, Day
from nhedge.spec.policy_fields import CELLS, FIELDS
from nhedge.spec.portfolios import PolicyFile

_ISSUE_DATES = re.compile("(issue|commence|inception|entry).*date|dateof(issue|entry)|policydate")
_POLICY_DATES = re.compile(
    "(issue|start|commence|inception|entry|expiry|maturity|end).*date|dateofissue|duration"
)

NEAR_MISS = 0.85  # how alike a heading and a known one must be, for it to pass as a slip
_SECOND_LIFE = "2|second|spouse|partner|depend|joint|beneficiar"
_STATUSES = ("status", "policystatus", "dateofdeath")


def doubts(
    table: InputTable, layout: Layout, portfolio: PolicyFile, policies: Policies, setting: Setting
) -> Iterator[Notice]:
    """Warnings about columns that were read, but whose headings often mean something else.

    Each goes away once the user names the column under `columns`, or states the age basis.
    """
    found = layout.found
    by_birth = "second_born" in found or ("born" in found and "age" not in found)
    if by_birth and setting.age_basis is None:
        yield UNSTATED_AGE_BASIS
    guesses = _Guesses(table, layout, portfolio, policies)
    for doubt in guesses.about_the_age():
        yield Notice("age_in_doubt", doubt)
    for doubt in (*guesses.about_time_in_force(), *guesses.about_the_rest()):
        yield Notice("column_in_doubt", doubt)


@dataclass(frozen=True)
class _Guesses:
    table: InputTable
    layout: Layout
    portfolio: PolicyFile
    policies: Policies

    @cached_property
    def headings(self) -> dict[str, str]:
        """In plain form, for each field whose column the user has not named."""
        return {
            name: bare(self.table.header[column])
            for name, column in self.layout.found.items()
            if name not in self.portfolio.columns
        }

    def _key(self, name: str, meant: str) -> str:
        return columns_key(meant, self.table, self.layout.found[name])

    def _read_as(self, name: str, meaning: str) -> str:
        heading = quoted(self.table.header[self.layout.found[name]])
        return f"{heading} is read as {meaning}. To confirm it, add {self._key(name, name)}."

    def _any_heading(self, pattern: re.Pattern[str]) -> bool:
        return any(pattern.search(plain(heading)) for heading in self.table.header)

    def about_the_age(self) -> Iterator[str]:
        checked = {"born", "issue_age"} & self.layout.stated(self.portfolio)
        dated = "issue_date" in self.layout.found or self._any_heading(_ISSUE_DATES)
        if self.headings.get("age") == "age" and dated and not checked:
            meaning = "the age today, though beside an issue date it may be the age at issue"
            yield f"{self._read_as('age', meaning)} If not, use {self._key('age', 'issue_age')}."

    def about_time_in_force(self) -> Iterator[str]:
        """Terms and ages may count from issue or from today."""
        guessed, policies = self.headings, self.policies
        stated = self.layout.stated(self.portfolio)
        if not {"duration", "issue_date"} & stated:
            only_if_new = "which is right only for new policies, as no column is the duration"
            if "issue_age" in guessed and not {"age", "born"} & stated:
                yield self._read_as("issue_age", f"the age today, {only_if_new}")
            elif "original_term" in guessed and "issue_age" not in stated:
                yield self._read_as("original_term", f"the years remaining, {only_if_new}")
        for name in ("guarantee", "premium_term"):
            if name in guessed and not re.search("remain|outstanding", guessed[name]):
                matters = (policies["duration"] > 0) & (policies[name] > 0)
                if name == "guarantee":
                    matters &= np.isnan(policies["start_age"]) & ~(policies["deferral"] > 0)
                if matters.any():
                    yield (
                        f"{self._read_as(name, 'the years still to run')} "
                        f"If they count from issue, use {self._key(name, f'original_{name}')}."
                    )
        in_our_words = {"term", "duration"} <= set(self.table.header)
        dated = self._any_heading(_POLICY_DATES) and not in_our_words
        if guessed.get("term") == "policyterm" or (guessed.get("term") == "term" and dated):
            yield self._read_as("term", "the years remaining, not the original term")

    def about_the_rest(self) -> Iterator[str]:
        guessed, policies = self.headings, self.policies
        if "weight" in guessed and self._any_heading(re.compile("height")):
            yield self._read_as("weight", "a number of lives")
        has_modes = "premium_frequency" in self.layout.found
        if (
            guessed.get("premium") == "premium"
            and has_modes
            and (policies["premium_frequency"] > 1).any()
        ):
            yield self._read_as("premium", "a year's premiums, not one instalment")
        if guessed.get("start_age", "startage") != "startage":
            deferred_cover = ~policies.has("while_alive") & (
                policies["start_age"] > policies["age"]
            )
            if deferred_cover.any():
                confirm = self._read_as("start_age", "the age at which life cover starts, too")
                yield f"{confirm} If it is not, columns: {{start_age: null}}."


def misfits(
    table: InputTable, layout: Layout, portfolio: PolicyFile, policies: Policies, setting: Setting
) -> Iterator[Notice]:
    """Warnings that the file's words or its other cells do not fit the way that it was read."""
    found, stated = layout.found, layout.stated(portfolio)
    spare = [
        c for c in layout.spare(table) if plain(table.header[c]) not in map(plain, portfolio.where)
    ]
    yield from under_other_units(table, found, portfolio, policies)
    yield from beside_the_range(table, portfolio, SPELLINGS, found)
    for name, column in found.items():
        if isinstance(CELLS[name], Day):
            yield from date_doubts(table, column)
    if not {"sex", "population"} & stated and "sex" not in portfolio.columns:
        of_first_life = [c for name, c in found.items() if name in ("age", "born", "amount")]
        others = [c for c in spare if not re.search(_SECOND_LIFE, plain(table.header[c]))]
        for sex, doubt in sex_doubts(table, of_first_life, others).items():
            of_the_sex = [n for n, own in enumerate(setting.sexes.values()) if own == sex]
            if np.isin(policies["population"], of_the_sex).any():
                yield doubt
    if not {"age", "born", "duration", "issue_date"} & {*stated, *portfolio.columns}:
        past = date.min, setting.valuation_date or date.today()
        yield from unread_dates(table, spare, "issue_date", "every policy is taken as new", past)


def repeated_rows(table: InputTable, layout: Layout) -> Iterator[Notice]:
    """A warning if any row has the number of an earlier one; serious if it is a copy of it."""
    spare, read = layout.spare(table), list(layout.found.values())
    column = policy_number(table, spare)
    if column is None or surely_all_differ(table.columns[column]):
        if column is None or is_row_number(table, column):
            yield from copies(table, spare)
        return
    positions, first = np.arange(len(table.rows)), first_alike(table, [column])
    repeats = (first != positions) & table.filled(column)
    if not repeats.any():
        return
    sharing = table.keep(np.isin(first, first[repeats]))
    count = int((first_alike(sharing, [column, *read]) != np.arange(len(sharing.rows))).sum())
    example = int(np.argmax(repeats))
    alike = f", and {count:,} of them alike in every field" if count else ""
    is_stacked = any(
        is_extract_date(table.header[c]) and len(sharing.columns[c].unique()) > 1 for c in spare
    )
    yield Notice(
        "repeated_policy_numbers",
        f"{quoted(table.header[column])} repeats in {counted(int(repeats.sum()), 'row')}{alike}: "
        f"{row_numbers(table, repeats)}. The first, {quoted(table.cell(column, example))}, is also "
        f"in row {table.rows[first[example]]}. Every row is valued. Remove any that are copies; "
        f"if a policy has several rows, add {ignore_key(table, column)}.",
        Severity.SERIOUS if count or is_stacked else Severity.CAUTION,
    )


def unread_columns(
    table: InputTable,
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
            factor, other_units = conversion(name, meaning_of(table, column))
            units = (
                f" and its factor, such as multiply: {{{name}: {factor}}}" if other_units else ""
            )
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
