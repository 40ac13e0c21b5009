"""results.xlsx: the CSV tables as sheets, with numbers as numbers and text as text."""

import io
import math
from dataclasses import replace
from typing import Any

import xlsxwriter

from nhedge.evaluate.results import Results
from nhedge.formatting import Unit, printable
from nhedge.notices import most_pressing
from nhedge.report.sentences.answer import answers
from nhedge.report.tables.catalogue import file_tables
from nhedge.report.tables.decision import options, other_generators
from nhedge.report.tables.provenance import assumptions, in_brief
from nhedge.report.tables.result_table import TEXT, Column, ColumnUnit, ResultTable
from nhedge.report.tables.risk import portfolios

MOST_ROWS, MOST_CHARACTERS = 1_048_576, 32_767  # in a sheet, and in a cell
SUMMARY_WIDTHS = (34, *[17] * 7)  # of its columns, in characters


def to_xlsx(results: Results) -> bytes:
    """A summary for people, a sheet for each CSV file, and one of assumptions and warnings."""
    items = [*assumptions(results), *(("Warning", warning) for warning in results.warnings)]
    about = ResultTable(
        name="about",
        rows=[{"item": item, "value": value} for item, value in items],
        columns=[Column("item", "", TEXT), Column("value", "", TEXT)],
    )
    stream = io.BytesIO()
    with xlsxwriter.Workbook(stream, {"in_memory": True}) as book:
        _add_summary(book, results)
        for table in (*file_tables(results).values(), about):
            _add_sheet(book, table)
    return stream.getvalue()


def _text(text: str) -> str:
    """A text that is too long for a cell says so, where Excel would just cut it."""
    ending = " ... (Excel has no room for the rest: see results.json)"
    if len(text) > MOST_CHARACTERS:
        text = text[: MOST_CHARACTERS - len(ending)] + ending
    return printable(text)


def _add_summary(book: Any, results: Results) -> None:
    """The answer and its tables, with headings in words and figures as numbers."""
    sheet, row = book.add_worksheet("Summary"), 0
    sheet.hide_gridlines(2)
    for column, width in enumerate(SUMMARY_WIDTHS):
        sheet.set_column(column, column, width)

    def paragraph(text: str, **style: object) -> None:
        nonlocal row
        wrapped = book.add_format({"text_wrap": True, "valign": "top", **style})
        sheet.merge_range(row, 0, row, len(SUMMARY_WIDTHS) - 2, "", wrapped)
        sheet.write_string(row, 0, _text(text), wrapped)
        sheet.set_row(row, 4 + 16 * math.ceil(len(text) / sum(SUMMARY_WIDTHS[:-1])))
        row += 1

    paragraph(results.name, bold=True, font_size=14)
    for answer in answers(results):
        paragraph(replace(answer, sentences=answer.sentences[:1]).lines()[0], bold=True)
        for text in replace(answer, sentences=answer.sentences[1:], liability="").lines():
            paragraph(text)
    main = options(results) if results.hedges else portfolios(results)
    for table in (table for table in (main, other_generators(results)) if table.rows):
        row += 1
        paragraph(
            table.title + Unit(currency=results.provenance.settings.currency).caption(), bold=True
        )
        row = _write_for_people(book, sheet, table, row)
    row += 1
    for text in (
        *in_brief(results),
        *(f"Warning: {n.text}" for n in most_pressing(results.notices)),
    ):
        paragraph(text, font_color="#59636e")


def _write_for_people(book: Any, sheet: Any, table: ResultTable, top: int) -> int:
    """Gives the row that follows it."""
    records, columns = table.shown()
    for place, column in enumerate(columns):
        is_text = column.unit.kind is str
        style = {"bold": True, "bottom": 1, "align": "left" if is_text else "right"}
        sheet.write_string(top, place, column.heading, book.add_format(style))
        cells = [column.value_in(record) for record in records]
        largest = max((abs(cell) for cell in cells if isinstance(cell, float)), default=0)
        number = book.add_format({"num_format": _number_format(column.unit, largest)})
        for row, (record, cell) in enumerate(zip(records, cells, strict=True), top + 1):
            if is_text:
                sheet.write_string(row, place, _text(column.text(record, Unit())))
            elif isinstance(cell, float):
                sheet.write_number(row, place, cell, number)
    return top + 1 + len(records)


def _number_format(unit: ColumnUnit, largest: float) -> str:
    if unit.is_share:
        return "0.00%"
    return "#,##0" if largest >= 1000 else "#,##0.0000" if largest >= 0.01 else "General"


def _add_sheet(book: Any, table: ResultTable) -> None:
    sheet, bold = book.add_worksheet(table.name), book.add_format({"bold": True, "bottom": 1})
    sheet.freeze_panes(1, 0)
    rows = table.file_rows()
    if len(rows) >= MOST_ROWS:
        rows, rest = rows[: MOST_ROWS - 2], len(rows) - (MOST_ROWS - 2)
        cut = f"Excel has no room for the last {rest:,} rows: see {table.name}.csv."
        sheet.write_string(MOST_ROWS - 1, 0, cut, bold)
    for column, (key, unit) in enumerate(table.units().items()):
        cells = [row.get(key) for row in rows]
        largest = max((abs(cell) for cell in cells if isinstance(cell, float)), default=0)
        number = book.add_format({"num_format": _number_format(unit, largest)})
        sheet.write_string(0, column, key, bold)
        for row, cell in enumerate(cells, 1):
            if isinstance(cell, str):  # never a formula or a link
                sheet.write_string(row, column, _text(cell))
            elif cell is not None:
                sheet.write_number(row, column, cell, number)
        shown = [key, f"{largest:,.4f}", *(cell for cell in cells if isinstance(cell, str))]
        sheet.set_column(column, column, min(100, 2 + max(map(len, shown))))
