"""The spec's populations."""

from typing import Annotated, Literal, Self

from pydantic import Discriminator, Field, Tag, model_validator

from nhedge.spec.table_files import Block, Column, RateUnit, Where, keys_among
from nhedge.spec.values import (
    DecimalMark,
    Encoding,
    FilePath,
    Number,
    OneOrMore,
    Range,
    Section,
    Sex,
    Source,
    Word,
    mapping_or_value,
)


class NamedFiles(Section):
    """Any two of deaths, central exposures and central death rates; or rates or q alone."""

    deaths: FilePath | None = None
    exposures: FilePath | None = None
    rates: FilePath | None = None
    q: FilePath | None = None

    @model_validator(mode="after")
    def _any_two(self) -> Self:
        named = [path for path in (self.deaths, self.exposures, self.rates) if path]
        if self.q and named:
            raise ValueError("q stands alone, as a life table does. Remove q or the others.")
        if len(named) < 2 and not (self.rates or self.q):
            raise ValueError(
                "name two of deaths, exposures and rates, or rates or q alone. For a life table, "
                "give its path as the source."
            )
        return self


_FIELDS = ("year", "age", "sex", "deaths", "exposure", "rate", "q")


class Population(Section):
    """Mortality data for one group of lives."""

    source: Annotated[
        Annotated[Source, Tag("<value>")] | Annotated[NamedFiles, Tag("<mapping>")],
        Discriminator(mapping_or_value),
    ] = Field(description="bundled:usa, a folder, a zip, a table, or named files.")
    sex: Sex | None = Field(None, description="Needed when the data holds more than one.")
    ages: Range | None = Field(None, description="Ages to fit, such as 40-99.")
    years: Range | None = Field(None, description="Years to fit, such as 1970-2018.")
    scale: Annotated[Number, Field(gt=0, le=10)] = Field(
        1.0, description="A multiple of the force of mortality, such as 0.85 for annuitants."
    )
    exclude_years: Annotated[tuple[Range, ...], OneOrMore] | None = Field(
        None, description="Years or ranges to keep out of every fit, such as [2020, 2021]."
    )
    sheet: str | None = Field(None, description="The sheet to read, in a workbook.")
    range: Block | None = Field(
        None, description="The block that holds the header and the rows, as B6:K110 or B6:K."
    )
    unit: RateUnit | None = Field(None, description="Of rates or q with no percent sign.")
    decimal: DecimalMark | None = Field(None, description="Only if the files leave it in doubt.")
    encoding: Encoding | None = Field(None, description="A code page other than Windows-1252.")
    columns: Annotated[dict[str, Column | None], keys_among(*_FIELDS)] = Field(
        {}, description="The heading or letter of each field that nhedge does not recognise."
    )
    codes: Annotated[dict[str, dict[str, str]], keys_among("year", "age", "sex")] = Field(
        {}, description="What the file's own codes mean, as {sex: {1: male, 2: female}}."
    )
    where: Where = Field({}, description="Use only rows with these values, as {Region: North}.")
    country: str | None = Field(None, description="Its code, in a download of many, such as USA.")
    population_date: Annotated[Literal["january_1", "mid_year"], Word] | None = Field(
        None, description="When a population that stands for exposure was counted."
    )
