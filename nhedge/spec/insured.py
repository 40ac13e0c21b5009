"""A population as an insurer sees it: with its own table, improvement scale and level risk."""

from typing import Annotated, Any, Literal, Self

from pydantic import BeforeValidator, Discriminator, Field, Tag, model_validator

from nhedge.files.contents import File
from nhedge.files.numbers import number_or_none
from nhedge.spec.experience import ExperienceFile
from nhedge.spec.populations import Population
from nhedge.spec.table_files import Column, RateUnit, TableFile, Where, keys_among
from nhedge.spec.values import KeyFault, Number, Rate, TablePath, Whole, Word, mapping_or_value

SelectBy = Literal["issue_age", "attained_age"]
Sign = Literal["positive", "negative"]
_LABELS = ("age", "duration", "year", "birth_year", "sex")


class RatesFile(TableFile):
    """What a table and a scale share."""

    file: TablePath
    part: Annotated[Whole, Field(ge=1)] | None = Field(
        None, description="Which of the file's tables, from 1, not counting select periods."
    )
    columns: Annotated[dict[str, Column], keys_among(*_LABELS, "q", "rate", "lx")] = Field(
        {}, description="The heading or letter of each field that nhedge does not recognise."
    )
    codes: Annotated[dict[str, dict[str, str]], keys_among(*_LABELS)] = Field(
        {}, description="What the file's own codes mean, as {sex: {1: male, 2: female}}."
    )
    where: Where = Field({}, description="Use only rows with these values, as {Smoker: N}.")
    unit: RateUnit | None = Field(None, description="Of figures with no percent sign.")


class ScaleFile(RatesFile):
    """Yearly falls in q, by age and perhaps by calendar year."""

    sign: Annotated[Sign, Word] | None = Field(
        None, description="Which sign means that mortality falls; by default positive."
    )


class MortalityTableFile(RatesFile):
    """Probabilities of death: by age, and perhaps by duration, calendar year or year of birth."""

    year: Annotated[Whole, Field(ge=1800, le=2300)] | None = Field(
        None, description="The calendar year that its rates are for."
    )
    select_by: Annotated[SelectBy, Word] | None = Field(
        None, description="Which age labels a row of select rates; issue age, unless the file says."
    )
    values: Annotated[Literal["q", "lx"], Word] | None = Field(
        None, description="lx if the figures are survivors, from which q follows."
    )
    across: Annotated[Literal["duration", "year", "birth_year"], Word] | None = Field(
        None, description="What a grid's columns are."
    )
    extend: bool | None = Field(
        None, description="true carries a table that ends early on to old age, by Kannisto's law."
    )


def _named(value: Any) -> Any:
    """A file's name alone, unless it is a rate."""
    is_name = isinstance(value, str) and number_or_none(value) is None
    return {"file": value} if is_name or isinstance(value, File) else value


class OrItsName:
    """Annotates a file's settings, which may be written as its name alone."""

    def __get_pydantic_core_schema__(self, source: Any, handler: Any) -> Any:
        return BeforeValidator(_named).__get_pydantic_core_schema__(source, handler)

    def __get_pydantic_json_schema__(self, schema: Any, handler: Any) -> Any:
        return {"anyOf": [{"type": "string"}, handler(schema)]}


class InsuredPopulation(Population):
    """Mortality for one group of lives."""

    table: Annotated[MortalityTableFile, OrItsName()] | None = Field(
        None, description="Your own table. It sets the level; the source gives the randomness."
    )
    improvement: (
        Annotated[
            Annotated[Rate, Tag("<value>")] | Annotated[ScaleFile, Tag("<mapping>")],
            Discriminator(mapping_or_value),
            OrItsName(),
        ]
        | None
    ) = Field(None, description="A scale or a flat rate; by default the generator's own trend.")
    level_risk: Annotated[Number, Field(ge=0, le=0.5)] | None = Field(
        None, description="How wrong the level may be for these lives, such as 3%."
    )
    improvement_risk: Annotated[Number, Field(ge=0, le=0.03)] | None = Field(
        None,
        description="How far their yearly improvement may be from the source's, such as 0.25%.",
    )
    group: str | None = Field(
        None, description="Populations in one group share their stated level and improvement risk."
    )
    experience: Annotated[ExperienceFile, OrItsName()] | None = Field(
        None, description="Your own deaths, which set the level and add its error as a level risk."
    )

    @model_validator(mode="after")
    def _improvement_needs_a_table(self) -> Self:
        if self.improvement is not None and self.table is None:
            raise KeyFault("improvement", "there is no table to improve. Add one, or remove this.")
        return self
