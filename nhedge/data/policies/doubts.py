"""What a user should be told about how a policy file was read: above all, what was not."""

import json
import re
from collections.abc import Iterator, Mapping

import numpy as np

from nhedge.arrays import integers
from nhedge.data.policies.columns import UNSTATED_AGE_BASIS, Policies, Setting
from nhedge.data.policies.headings import CURRENCIES, OTHER_UNITS, SPELLINGS, mixed_columns
from nhedge.errors import closest, quoted
from nhedge.files.headings import Headings, bare
from nhedge.files.table import Table, plain
from nhedge.notices import Notice
from nhedge.spec.policy_fields import CELLS, FIELDS, SCALABLE
from nhedge.spec.portfolios import PolicyFile
from nhedge.spec.products import PRODUCT_NAMES, products_with

NEAR_MISS = 0.85  # how alike a heading and a known one must be, for it to pass as a slip
_STATUSES = ("status", "policystatus", "dateofdeath")
_POLICY_DATES = re.compile(
    "(issue|start|commence|inception|entry|expiry|maturity|end).*date|dateofissue|duration"
)
_OWNERS = "pol|policy|policyholder|contract|member|client|customer|certificate|record|row|point|mp"
_IDENTIFIER = re.compile(
    rf"((?:{_OWNERS}|modelpoint|annuitant|insured|life|unique)?(id|ids|identifier|no|nr|num|number"
    r"|ref|reference|key|index|name)|policy|contract|(sur|first|last|fore|full)name|uid|uuid|guid"
    r"|serial|unnamed0|ssn|nino)"
)


def is_identifier(heading: str) -> bool:
    """But not Number alone, which may be a count of lives."""
    return heading == "#" or (
        plain(heading) != "number" and bool(_IDENTIFIER.fullmatch(plain(heading)))
    )


def _yaml(heading: str) -> str:
    """A heading as it can be typed inside braces."""
    safe = re.fullmatch(r"\w[\w ()%./$€£-]*", heading)
    return heading if safe else json.dumps(heading, ensure_ascii=False)


def doubts(
    table: Table,
    found: Mapping[str, int],
    unreadable: Mapping[int, tuple[str, str]],
    portfolio: PolicyFile,
    policies: Policies,
    setting: Setting,
) -> Iterator[Notice]:
    """`unreadable` gives, by column, the field that it could not be read as and why."""
    if setting.age_basis is None and (
        "second_born" in found or ("born" in found and "age" not in found)
    ):
        yield UNSTATED_AGE_BASIS
    for doubt in _maybe_misread(table, found, portfolio, policies):
        yield Notice("column_in_doubt", doubt)
    yield from (
        Notice("mixed_rows", f"{mixed}.")
        for mixed in mixed_columns(table, found, portfolio, _STATUSES)
    )
    one_life = any(name in ("second_age", "second_born") for name, _ in unreadable.values())
    one_life &= not {"second_age", "second_born"} & set(found)
    for column, (name, why) in unreadable.items():
        heading = _yaml(table.header[column])
        if not (one_life and FIELDS[name].two_lives):
            lost = "with one life" if one_life and name.startswith("second_") else "without it"
            yield (
                Notice(
                    "column_unreadable",
                    f"the column {quoted(table.header[column])} is ignored, "
                    f"as it cannot be read as {name}: {why} As it stands, every policy is valued "
                    f"{lost}. If it is something else, add ignore: [{heading}].",
                )
            )
    yield from _unread(table, found, set(unreadable), portfolio)


def _maybe_misread(
    table: Table, found: Mapping[str, int], portfolio: PolicyFile, policies: Policies
) -> Iterator[str]:
    guessed = {name: table.header[c] for name, c in found.items() if name not in portfolio.columns}
    stated = {*found, *portfolio.defaults.model_fields_set}

    def read_as(name: str, meaning: str) -> str:
        return (
            f"{quoted(guessed[name])} is read as {meaning}. "
            f"To confirm it, add columns: {{{name}: {_yaml(guessed[name])}}}."
        )

    if not {"duration", "issue_date"} & stated:
        only_if_new = "which is right only for new policies, as no column is the duration"
        if "issue_age" in guessed and not {"age", "born"} & stated:
            yield read_as("issue_age", f"the age today, {only_if_new}")
        elif "original_term" in guessed and "issue_age" not in stated:
            yield read_as("original_term", f"the years remaining, {only_if_new}")
    in_force = policies["duration"] > 0
    for name in ("guarantee", "premium_term"):
        if name in guessed and not re.search("remain|outstanding", plain(guessed[name])):
            counts = in_force & (policies[name] > 0)
            if name == "guarantee":
                counts &= np.isnan(policies["start_age"]) & ~(policies["deferral"] > 0)
            if counts.any():
                yield (
                    f"{read_as(name, 'the years still to run')} If they count from issue, "
                    f"use columns: {{original_{name}: {_yaml(guessed[name])}}}."
                )
    term = bare(guessed.get("term", ""))
    in_our_words = {"term", "duration"} <= set(table.header)
    dated = (
        any(_POLICY_DATES.search(plain(heading)) for heading in table.header) and not in_our_words
    )
    if term == "policyterm" or (term == "term" and dated):
        yield read_as("term", "the years remaining, not the original term")
    if "weight" in guessed and any("height" in plain(heading) for heading in table.header):
        yield read_as("weight", "a number of lives")
    by_instalments = "premium_frequency" in found and (policies["premium_frequency"] > 1).any()
    if by_instalments and bare(guessed.get("premium", "")) == "premium":
        yield read_as("premium", "a year's premiums, not one instalment")
    if bare(guessed.get("start_age", "startage")) != "startage":
        cover = ~np.isin(PRODUCT_NAMES, products_with("while_alive"))[integers(policies["product"])]
        if (cover & (policies["start_age"] > policies["age"])).any():
            confirm = read_as("start_age", "the age at which life cover starts, too")
            yield f"{confirm} If it is not, columns: {{start_age: null}}."


def _unread(
    table: Table, found: Mapping[str, int], explained: set[int], portfolio: PolicyFile
) -> Iterator[Notice]:
    on_purpose = {plain(heading) for heading in (*portfolio.where, *(portfolio.ignore or ()))}
    on_purpose |= set(CURRENCIES)
    declined = Headings({n: SPELLINGS[n] for n, h in portfolio.columns.items() if h is None}, {})
    free = [name for name in SPELLINGS if name not in found and name not in portfolio.columns]
    mixed = " ".join(mixed_columns(table, found, portfolio, _STATUSES))
    unknown = []
    for column, heading in enumerate(table.header):
        if (
            column in {*found.values(), *explained}
            or plain(heading) in on_purpose
            or is_identifier(heading)
            or declined.field(heading)
            or (plain(heading) in _STATUSES and quoted(heading) in mixed)
            or (column == 0 and not heading)  # row numbers, as R and pandas write them
            or not table.filled(column).any()
        ):
            continue
        if not heading:
            yield (
                Notice(
                    "column_ignored",
                    f"column {column + 1} is ignored, as it has no heading. Give it one, or remove "
                    f"it.",
                )
            )
        elif name := _suggestion(heading, free):
            units = ""
            if name in SCALABLE and OTHER_UNITS.search(heading):
                factor = "12" if CELLS[name] == CELLS["amount"] else "1/12"
                units = f" and its factor, such as multiply: {{{name}: {factor}}}"
            yield (
                Notice(
                    "column_ignored",
                    f"the column {quoted(heading)} is ignored. If it is the {name}, add columns: "
                    f"{{{name}: {_yaml(heading)}}}{units}; if not, ignore: [{_yaml(heading)}].",
                )
            )
        else:
            unknown.append(heading)
    if unknown:
        subject = "the column {} is" if len(unknown) == 1 else "the columns {} are"
        yield (
            Notice(
                "column_ignored",
                f"{subject.format(', '.join(map(quoted, unknown)))} ignored. Name under columns "
                f"any that changes a value, and list the rest, as in "
                f"ignore: [{', '.join(map(_yaml, unknown))}].",
            )
        )


def _suggestion(heading: str, free: list[str]) -> str | None:
    word = bare(heading)
    by_spelling = {plain(spelling): name for name in free for spelling in SPELLINGS[name]}
    if match := closest(word, by_spelling, cutoff=NEAR_MISS):
        return by_spelling[match]
    if re.fullmatch("(policy)?(commencement|start|effective)date", word) and "issue_date" in free:
        return "issue_date"
    # "Age" and "amount" are part of too many other headings.
    named = [name for name in free if not FIELDS[name].required and plain(name) in word]
    return max(named, key=len) if named and "date" not in word else None
