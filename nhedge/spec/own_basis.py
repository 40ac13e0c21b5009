"""The files of an insurer's own mortality table and improvement scale."""

from typing import Annotated, Any, Literal

from pydantic import BeforeValidator, Field

from nhedge.files.numbers import number_or_none
from nhedge.spec.table_files import TableFile, keys_among
from nhedge.spec.values import FilePath, Whole, Word


class ScaleFile(TableFile):
    """Yearly falls in q, by age and perhaps by calendar year."""

    file: FilePath
    part: Annotated[Whole, Field(ge=1)] | None = Field(
        None, description="Which of the file's tables, from 1, not counting select periods."
    )
    columns: Annotated[dict[str, str], keys_among("age", "duration", "year", "q", "rate")] = Field(
        {}
    )


class MortalityTableFile(ScaleFile):
    """Probabilities of death: by age, by age and duration, or by age and calendar year."""

    year: Annotated[Whole, Field(ge=1800, le=2300)] | None = Field(
        None, description="The calendar year that its rates are for."
    )
    select_by: Annotated[Literal["issue_age", "attained_age"], Word] = Field(
        "issue_age", description="Which age labels a row of select rates."
    )


def _named(value: Any) -> Any:
    """A file's name alone, unless it is a rate."""
    is_name = isinstance(value, str) and number_or_none(value) is None
    return {"file": value} if is_name else value


class OrItsName:
    """Annotates a file's settings, which may be written as its name alone."""

    def __get_pydantic_core_schema__(self, source: Any, handler: Any) -> Any:
        return BeforeValidator(_named).__get_pydantic_core_schema__(source, handler)

    def __get_pydantic_json_schema__(self, schema: Any, handler: Any) -> Any:
        return {"anyOf": [{"type": "string"}, handler(schema)]}
