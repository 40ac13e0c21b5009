"""The spec's yield curve."""

from typing import Annotated, Literal

from pydantic import Field

from nhedge.spec.table_files import Column, TableFile, keys_among
from nhedge.spec.values import (
    Date,
    FilePath,
    Word,
)

Kind = Literal["spot", "forward", "par", "discount"]
Compounding = Literal["annual", "semiannual", "monthly", "continuous", "per_period"]
Unit = Literal["percent", "fraction"]
MaturityUnit = Literal["years", "months", "days"]


class CurveFile(TableFile):
    """A yield curve. Its headings or its publisher settle what these keys leave out."""

    curve: FilePath
    columns: Annotated[dict[str, Column | None], keys_among("maturity", "rate")] = Field({})
    kind: Annotated[Kind, Word] | None = Field(None, description="Spot, unless the file says not.")
    compounding: Annotated[Compounding, Word] | None = Field(
        None, description="Annual, unless the file says not."
    )
    unit: Annotated[Unit, Word] | None = Field(None, description="Of figures with no percent sign.")
    maturity_unit: Annotated[MaturityUnit, Word] | None = Field(
        None, description="Of maturities that are bare numbers."
    )
    date: Date | None = Field(None, description="Among several; by default the valuation date.")
