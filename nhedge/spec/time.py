"""The spec's interest, as a rate or a curve and perhaps stochastic; and its horizon."""

from typing import Annotated, Any, Literal, Self

from pydantic import Discriminator, Field, Tag, model_validator

from nhedge.spec.table_files import Column, TableFile, keys_among
from nhedge.spec.values import (
    Date,
    Factor,
    KeyFault,
    Number,
    Rate,
    Section,
    TablePath,
    Whole,
    Word,
    mapping_or_value,
)

Kind = Literal["spot", "forward", "par", "discount"]
Compounding = Literal["annual", "semiannual", "monthly", "continuous", "per_period"]
Unit = Literal["percent", "fraction"]
Years = Annotated[Whole, Field(ge=1, le=1000)]
MAX_VOLATILITY = 0.05


def _word_or_number(value: Any) -> str:
    return "<number>" if any(map(str.isdigit, str(value))) else "<word>"


MaturityUnit = Annotated[
    Annotated[Literal["years", "months", "days"], Word, Tag("<word>")]
    | Annotated[Factor, Tag("<number>")],
    Discriminator(_word_or_number),
]


class CurveFile(TableFile):
    """A yield curve. Its headings or its publisher settle what these keys leave out."""

    curve: TablePath
    columns: Annotated[dict[str, Column | None], keys_among("maturity", "rate")] = Field({})
    kind: Annotated[Kind, Word] | None = Field(None, description="Spot, unless the file says not.")
    compounding: Annotated[Compounding, Word] | None = Field(
        None, description="Annual, unless the file says not."
    )
    unit: Annotated[Unit, Word] | None = Field(None, description="Of figures with no percent sign.")
    maturity_unit: MaturityUnit | None = Field(
        None, description="Of maturities that are bare numbers; or of all, in years, as 1/100."
    )
    date: Date | None = Field(None, description="Among several; by default the valuation date.")


class Horizon(Section):
    """Values as they would be seen some years on."""

    years: Years
    refit: Annotated[Literal["drift", "none"], Word] = Field(
        "drift", description="Whether the drift is estimated again with those years."
    )


class Volatility(Section):
    """Hull and White's one-factor model, fitted to today's rates."""

    volatility: Annotated[Number, Field(ge=0, le=MAX_VOLATILITY)] | None = Field(
        None, description="Of the short rate, in points a year, such as 1%."
    )
    mean_reversion: Annotated[Number, Field(ge=0, le=2)] | None = None
    assets: Annotated[Literal["matched", "none"], Word] | None = Field(
        None, description="matched (the default): bonds cover the best-estimate cash flows."
    )

    @model_validator(mode="after")
    def _whole_model(self) -> Self:
        if self.volatility and self.mean_reversion is None:
            raise KeyFault("volatility", "this needs a mean_reversion. Add one, such as 0.05.")
        for key in ("mean_reversion", "assets"):
            if self.volatility is None and getattr(self, key) is not None:
                raise KeyFault(key, "interest is not stochastic. Add a volatility, such as 1%.")
        return self


class FlatInterest(Volatility):
    """One rate for every maturity."""

    rate: Rate


class CurveInterest(Volatility, CurveFile):
    """A curve from a file."""


def _interest_form(value: Any) -> str:
    flat = isinstance(value, FlatInterest) or (
        isinstance(value, dict) and "rate" in value and "curve" not in value
    )
    return "<flat>" if flat else mapping_or_value(value)


InterestSetting = Annotated[
    Annotated[Rate, Tag("<value>")]
    | Annotated[FlatInterest, Tag("<flat>")]
    | Annotated[CurveInterest, Tag("<mapping>")],
    Discriminator(_interest_form),
]
HorizonSetting = Annotated[
    Annotated[Years, Tag("<value>")] | Annotated[Horizon, Tag("<mapping>")],
    Discriminator(mapping_or_value),
]
