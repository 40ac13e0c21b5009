"""A population's own history of deaths: its file, and how it is studied."""

from collections.abc import Mapping, Sequence
from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from nhedge.spec import policy_cells as cells
from nhedge.spec.policy_fields import FIELDS
from nhedge.spec.table_files import Column, ControlTotals, TableFile, Where, keys_among
from nhedge.spec.values import (
    Date,
    Factor,
    KeyFault,
    Number,
    OneOrMore,
    Range,
    Section,
    TablePath,
    Whole,
    Word,
)

EARLIEST, LATEST = 1800, 2300  # calendar years


def _as_for_policies(name: str) -> tuple[str, ...]:
    """But a history has an entry of its own, which need not be the issue."""
    headings = (*FIELDS[name].headings, *FIELDS[name].likely)
    return tuple(heading for heading in headings if "entry" not in heading)


# The headings of each field, in a file with a row for each policy and in one of grouped rows.
INDIVIDUAL: Mapping[str, Sequence[str]] = {
    **{
        name: _as_for_policies(name)
        for name in ("born", "issue_age", "issue_date", "amount", "sex", "rating")
    },
    "entry_date": ("entry date", "date of entry", "entry", "exposure start"),
    "exit_date": (
        *("exit date", "date of exit", "exit", "exposure end"),
        *("termination date", "date of termination", "term date"),
    ),
    "death_date": ("death date", "date of death", "dod"),
    "status": ("status", "policy status", "exit reason", "exit type"),
    "person": ("person", "person id", "life id"),
}
GROUPED: Mapping[str, Sequence[str]] = {
    "age": ("age", "attained age", "age last birthday"),
    "year": ("year", "calendar year"),
    "duration": ("duration", "years in force"),
    "deaths": ("deaths", "actual deaths", "number of deaths"),
    "exposure": ("exposure", "exposures", "central exposure", "life years", "person years"),
    "death_amount": ("death amount",),
    "exposure_amount": ("exposure amount",),
    "issue_age": INDIVIDUAL["issue_age"],
    "sex": INDIVIDUAL["sex"],
}
# These are tried only in a file that the headings above give no way to read.
FURTHER_GROUPED: Mapping[str, Sequence[str]] = {
    "year": ("observation year", "study year", "experience year"),
    "deaths": ("death count", "claim count", "number of claims"),
    "exposure": ("policies exposed", "lives exposed", "exposure count", "exposed to risk"),
    "death_amount": ("death claim amount", "claim amount", "amount of claims"),
    "exposure_amount": ("amount exposed", "amounts exposed"),
}
HEADINGS = {**INDIVIDUAL, **GROUPED}
_SCALABLE = ("amount", "rating", "deaths", "exposure", "death_amount", "exposure_amount")


class ExperienceDefaults(Section):
    """For absent columns and empty cells."""

    status: Annotated[Literal["alive", "died"], Word] | None = None
    sex: cells.Sex = None
    amount: cells.Money = None
    rating: cells.Rating = None


class HistoryFile(TableFile):
    """How to read a history, with a row for each policy or for each age and year."""

    file: TablePath
    columns: Annotated[dict[str, Column | None], keys_among(*HEADINGS)] = Field(
        {}, description="The heading of each field that nhedge does not recognise."
    )
    defaults: ExperienceDefaults = Field(
        default_factory=ExperienceDefaults, description="For absent columns and empty cells."
    )
    multiply: Annotated[dict[str, Factor], keys_among(*_SCALABLE)] = Field(
        {}, description="A factor for a column in other units, as {exposure: 1/12}."
    )
    codes: Annotated[dict[str, dict[str, str | None]], keys_among(*HEADINGS)] = Field(
        {}, description="What the file's own codes mean, as {status: {D: died, IF: alive}}."
    )
    where: Where = Field({}, description="Use only rows with these values, as {Plan: Annuity}.")
    ignore: Annotated[tuple[Column, ...], OneOrMore] | None = Field(
        None, description="Headings of the columns that are left unread on purpose."
    )
    date_order: Annotated[Literal["dmy", "mdy"], Word] | None = Field(
        None, description="Only if the dates leave it in doubt."
    )
    age_basis: Annotated[Literal["nearest_birthday", "last_birthday"], Word] | None = Field(
        None, description="Of an issue age; by default nearest_birthday."
    )
    age_band: Annotated[Whole, Field(ge=1, le=50)] | None = Field(
        None, description="In grouped rows, each age is the first of this many."
    )
    first_duration: Annotated[Whole, Field(ge=0, le=1)] | None = Field(
        None, description="In grouped rows, the duration of a policy's first year: 0 or 1."
    )
    exposure_type: Annotated[Literal["central", "initial"], Word] | None = Field(
        None, description="In grouped rows; by default central. Initial loses half of the deaths."
    )
    start: Date | None = Field(None, description="The study's first day.")
    end: Date | None = Field(None, description="Its last day, by which every death is reported.")

    @model_validator(mode="after")
    def _dates_in_order(self) -> Self:
        for key, day in (("start", self.start), ("end", self.end)):
            if day and not EARLIEST <= day.year <= LATEST:
                raise KeyFault(key, f"{day} is not from {EARLIEST} to {LATEST}. Correct it.")
        if self.start and self.end and self.end < self.start:
            raise KeyFault("end", f"{self.end} is before the start, {self.start}. Correct one.")
        return self


class ExperienceFile(HistoryFile):
    """A population's own deaths, which set its level and the uncertainty of it."""

    exclude_years: Annotated[tuple[Range, ...], OneOrMore] | None = Field(
        None, description="Years or ranges to leave out of the study, such as 2020-2022."
    )
    ages: Range | None = Field(None, description="Study only these ages, such as 60-95.")
    weight: Annotated[Literal["amounts", "lives"], Word] | None = Field(
        None, description="Which A/E sets the level; by default amounts, if there are any."
    )
    prior: Annotated[Number, Field(ge=0.001, le=1)] | None = Field(
        None, description="How far from the basis the level was thought to be, such as 15%."
    )
    expect: ControlTotals | None = Field(
        None, description="Your own totals, as {rows: 1200, deaths: 310}."
    )
