"""The spec's yield curve."""

from typing import Annotated, Any, Literal

from pydantic import Discriminator, Field, Tag

from nhedge.spec.table_files import Column, TableFile, keys_among
from nhedge.spec.values import (
    Date,
    Factor,
    TablePath,
    Word,
)

Kind = Literal["spot", "forward", "par", "discount"]
Compounding = Literal["annual", "semiannual", "monthly", "continuous", "per_period"]
Unit = Literal["percent", "fraction"]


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
