"""What the spec may say about how to read a table."""

import re
from datetime import date
from typing import Annotated, Any, Literal
from zoneinfo import ZoneInfo

from pydantic import AfterValidator, Field, PlainSerializer, PlainValidator, WithJsonSchema

from nhedge.errors import suggest
from nhedge.files.dates import ORIGINS, Calendar
from nhedge.files.letters import CellRange, Lettered, cell_range, column_letters, column_number
from nhedge.spec.values import (
    DecimalMark,
    Encoding,
    KeyFault,
    Money,
    OneOrMore,
    Section,
    Word,
    shown,
)


def _block(value: Any) -> CellRange:
    block = value if isinstance(value, CellRange) else cell_range(str(value))
    if block is None:
        sheet = " Name its sheet with the key sheet." if "!" in str(value) else ""
        raise ValueError(
            f"{shown(value)} is not a range of cells. Write one such as B6:K110, or B6:K to read "
            f"to the last row.{sheet}"
        )
    if (block.right or 0) <= block.left or (block.bottom and block.bottom <= block.top + 1):
        raise ValueError(
            f"{value} holds no header and rows. Give its top left and then its bottom right cell."
        )
    return block


def _column(value: Any) -> str | Lettered:
    if isinstance(value, str | Lettered):
        return value
    letters = value.get("column") if isinstance(value, dict) and len(value) == 1 else None
    if not (isinstance(letters, str) and re.fullmatch("[A-Za-z]{1,3}", letters)):
        raise ValueError(
            f"found {shown(value)}. Give a column's heading, or its letter as {{column: F}}."
        )
    return Lettered(column_number(letters))


def _column_as_written(column: str | Lettered) -> str | dict[str, str]:
    return column if isinstance(column, str) else {"column": column_letters(column.number)}


def _date_origin(text: str) -> str:
    try:
        return text.lower() if text.lower() in ORIGINS else str(date.fromisoformat(text))
    except ValueError:
        raise ValueError(
            f"{shown(text)} is no origin. Give excel, sas, unix or a date such as 1900-01-01."
        ) from None


def _time_zone(name: str) -> str:
    try:
        ZoneInfo(name)
    except (KeyError, ValueError, OSError):
        raise ValueError(
            f"{shown(name)} is not a time zone. Name one such as Europe/London or UTC."
        ) from None
    return name


_BY_LETTER = {
    "type": "object",
    "properties": {"column": {"type": "string", "pattern": "^[A-Za-z]{1,3}$"}},
    "required": ["column"],
    "additionalProperties": False,
}

Where = dict[str, Annotated[tuple[str | None, ...], OneOrMore]]
RateUnit = Annotated[Literal["fraction", "percent", "per_1000", "per_100000"], Word]
Block = Annotated[
    CellRange, PlainValidator(_block), PlainSerializer(str), WithJsonSchema({"type": "string"})
]
Column = Annotated[
    str | Lettered,
    PlainValidator(_column),
    PlainSerializer(_column_as_written),
    WithJsonSchema({"anyOf": [{"type": ["string", "number"]}, _BY_LETTER]}),
]
"""A column's heading, or its letter as `{column: F}`."""


class TableFile(Section):
    """How to read a CSV, TSV, xlsx or Parquet file, where the file itself does not say."""

    sheet: str | None = Field(None, description="The sheet to read, in a workbook.")
    range: Block | None = Field(
        None, description="The block that holds the header and the rows, as B6:K110 or B6:K."
    )
    decimal: DecimalMark | None = Field(None, description="Only if the file leaves it in doubt.")
    encoding: Encoding | None = Field(None, description="A code page other than Windows-1252.")
    date_origin: Annotated[str, AfterValidator(_date_origin)] | None = Field(
        None, description="What a count of days starts from: excel, sas, unix or a date."
    )
    time_zone: Annotated[str, AfterValidator(_time_zone)] | None = Field(
        None, description="The zone in which a timestamp's date is taken, as Europe/Berlin."
    )

    @property
    def calendar(self) -> Calendar:
        """How its dates are read."""
        origin, zone = self.date_origin, self.time_zone
        return Calendar(
            ORIGINS.get(origin) or date.fromisoformat(origin) if origin else None,
            ZoneInfo(zone) if zone else None,
        )


class ControlTotals(Section):
    """The user's own totals over the rows that are used. More than 0.1% off is an error."""

    rows: Money | None = Field(None, description="How many rows.")
    amount: Money | None = Field(None, description="Their amounts, times any weights.")
    premium: Money | None = Field(None, description="In a policy file, their yearly premiums.")
    deaths: Money | None = Field(None, description="In a history, the deaths that are studied.")


def keys_among(*names: str) -> AfterValidator:
    def check(columns: dict[str, Any]) -> dict[str, Any]:
        for name in columns:
            if name not in names:
                raise KeyFault(name, f"not a field that goes here. {suggest(name, names)}")
        return columns

    return AfterValidator(check)
