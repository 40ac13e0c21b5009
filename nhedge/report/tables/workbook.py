"""results.xlsx: the CSV tables as sheets, with numbers as numbers and text as text."""

import io
from typing import Any

import xlsxwriter

from nhedge.evaluate.results import Results
from nhedge.formatting import printable
from nhedge.report.tables.catalogue import file_tables
from nhedge.report.tables.provenance import assumptions
from nhedge.report.tables.result_table import TEXT, Column, ColumnUnit, ResultTable


def to_xlsx(results: Results) -> bytes:
    """A sheet for each CSV file, and a last one with the assumptions and warnings."""
    items = [*assumptions(results), *(("Warning", warning) for warning in results.warnings)]
    about = ResultTable(
        name="about",
        rows=[{"item": item, "value": value} for item, value in items],
        columns=[Column("item", "", TEXT), Column("value", "", TEXT)],
    )
    stream = io.BytesIO()
    with xlsxwriter.Workbook(stream, {"in_memory": True}) as book:
        for table in (*file_tables(results).values(), about):
            _add_sheet(book, table)
    return stream.getvalue()


def _number_format(unit: ColumnUnit, largest: float) -> str:
    if unit.is_share:
        return "0.00%"
    return "#,##0" if largest >= 1000 else "#,##0.0000" if largest >= 0.01 else "General"


def _add_sheet(book: Any, table: ResultTable) -> None:
    sheet, bold = book.add_worksheet(table.name), book.add_format({"bold": True, "bottom": 1})
    sheet.freeze_panes(1, 0)
    rows = table.file_rows()
    for column, (key, unit) in enumerate(table.units().items()):
        cells = [row.get(key) for row in rows]
        largest = max((abs(cell) for cell in cells if isinstance(cell, float)), default=0)
        number = book.add_format({"num_format": _number_format(unit, largest)})
        sheet.write_string(0, column, key, bold)
        for row, cell in enumerate(cells, 1):
            if isinstance(cell, str):  # never a formula or a link
                sheet.write_string(row, column, printable(cell))
            elif cell is not None:
                sheet.write_number(row, column, cell, number)
        shown = [key, f"{largest:,.4f}", *(cell for cell in cells if isinstance(cell, str))]
        sheet.set_column(column, column, min(100, 2 + max(map(len, shown))))
