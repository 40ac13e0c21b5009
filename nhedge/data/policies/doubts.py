"""Warnings about columns that were read, but whose headings often mean something else."""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from nhedge.data.extracts.advice import columns_key
from nhedge.data.policies.columns import UNSTATED_AGE_BASIS, Policies, Setting
from nhedge.data.policies.headings import Layout
from nhedge.errors import quoted
from nhedge.files.headings import bare
from nhedge.files.table import Table, plain
from nhedge.notices import Notice
from nhedge.spec.portfolios import PolicyFile

_ISSUE_DATES = re.compile("(issue|commence|inception|entry).*date|dateof(issue|entry)|policydate")
_POLICY_DATES = re.compile(
    "(issue|start|commence|inception|entry|expiry|maturity|end).*date|dateofissue|duration"
)


def doubts(
    table: Table, layout: Layout, portfolio: PolicyFile, policies: Policies, setting: Setting
) -> Iterator[Notice]:
    """Each goes away once the user names the column under `columns`, or states the age basis."""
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
    table: Table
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
