"""The tables in a file of any kind: text, an Excel workbook or Parquet."""

from collections.abc import Sequence
from dataclasses import replace

from nhedge.errors import InputError, listed, quoted
from nhedge.files.contents import (
    File,
    is_parquet,
    is_workbook,
    refuse_other_archives,
    refuse_other_kinds,
)
from nhedge.files.dates import EPOCH_1900, UNSTATED, Calendar
from nhedge.files.delimited import read_text_table
from nhedge.files.letters import EVERYTHING, CellRange
from nhedge.files.table import HeaderScore, InputTable, Uses


def read_tables(
    file: File,
    score: HeaderScore,
    wanted: str,
    sheet: str | None = None,
    encoding: str | None = None,
    block: CellRange | None = None,
    calendar: Calendar = UNSTATED,
    uses: Uses = lambda column, heading: True,
) -> list[InputTable]:
    """Each table whose header `score` knows. `wanted` describes that header, for a message."""
    file, block = file.unpacked(), block or EVERYTHING
    if file.parts or is_parquet(file.content):
        from nhedge.files.parquet import read_parquet

        tables = [read_parquet(file, score, wanted, block, calendar, uses)]
    elif is_workbook(file.content):
        from nhedge.files.workbook import read_workbook

        refuse_other_archives(file.name, file.archive().namelist())
        tables = read_workbook(file, score, wanted, sheet, block)
        if calendar.origin in (None, EPOCH_1900):  # a workbook says which of Excel's two it has
            calendar = replace(calendar, origin=tables[0].calendar.origin)
    else:
        refuse_other_kinds(file.name, file.content)
        tables = [read_text_table(file, score, wanted, encoding, block)]
    return [replace(table, calendar=calendar) for table in tables]


def only_table(file: File, tables: Sequence[InputTable]) -> InputTable:
    if len(tables) > 1:
        raise InputError(
            f"{file.name} has several sheets that fit: {listed(t.sheet for t in tables)}. "
            f"Choose one, as in sheet: {quoted(tables[0].sheet)}."
        )
    return tables[0]


def read_table(
    file: File, score: HeaderScore, wanted: str, block: CellRange | None = None
) -> InputTable:
    """The one table of `read_tables`."""
    return only_table(file, read_tables(file, score, wanted, block=block))
