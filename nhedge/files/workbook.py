"""Excel workbooks as tables of text."""

import io
from collections.abc import Iterable
from dataclasses import replace
from datetime import date
from decimal import Decimal
from typing import Any

import pyarrow as pa
from python_calamine import CalamineWorkbook

from nhedge.errors import InputError, quoted, suggest
from nhedge.files.contents import File, check_size, read_member
from nhedge.files.dates import Calendar
from nhedge.files.letters import EVERYTHING, CellRange, column_letters
from nhedge.files.numbers import numeral
from nhedge.files.ranges import in_its_surroundings, no_header
from nhedge.files.sheet_xml import (
    UNCALCULATED,
    Cell,
    Marks,
    WorkbookIndex,
    extent,
    read_book,
    read_marks,
)
from nhedge.files.table import (
    HEADER_WITHIN,
    HeaderScore,
    InputTable,
    check_shape,
    find_header,
    make_table,
)
from nhedge.machine import SMALL, Memory
from nhedge.notices import Notice

MAX_CELLS = 50_000_000
CELL_BYTES = 48  # for each cell up to the furthest, empty or not, in the library and in Python
RECALCULATE = "Open the workbook in Excel and save it."

Rows = list[list[Any]]


def read_workbook(
    file: File, score: HeaderScore, wanted: str, sheet: str | None, block: CellRange
) -> list[InputTable]:
    """The named sheet, or else every sheet that has a header the caller knows."""
    check_size(file.name, sum(member.file_size for member in file.archive().infolist()))
    try:
        return _tables(file, score, wanted, sheet, block)
    except (InputError, MemoryError):
        raise
    except Exception:  # a damaged workbook can fail anywhere in its XML
        raise InputError(
            "this is not a readable Excel workbook. Save it again as .xlsx or CSV.", file.name
        ) from None


def _tables(
    file: File, score: HeaderScore, wanted: str, sheet: str | None, block: CellRange
) -> list[InputTable]:
    book = read_book(file)
    names = list(book.parts)
    if sheet is not None:
        names = [name for name in names if name.strip().casefold() == sheet.casefold()]
        if not names:
            raise InputError(
                f"{file.name} has no sheet {quoted(sheet)}. {suggest(sheet, book.parts)}",
                key=("sheet",),
            )
    values = CalamineWorkbook.from_filelike(io.BytesIO(file.content))
    tables, refusals = [], []
    for name in names:
        try:
            if table := _table(file, book, values, name, score, block):
                tables.append(table)
        except InputError as refusal:  # too large or empty: no reason to refuse the other sheets
            refusals.append(refusal)
    if tables:
        passed_over = tuple(
            Notice("sheet_not_read", f"this sheet was not read: {refusal}") for refusal in refusals
        )
        return [replace(table, notices=table.notices + passed_over) for table in tables]
    if refusals:
        raise refusals[0]
    remedy = "Check the file."
    if len(names) == 1:
        marks = read_marks(file, book, names[0])
        if marks.stale or UNCALCULATED in marks.broken.values():
            remedy = f"Sheet {names[0]} has formulas that were never calculated. {RECALCULATE}"
    raise no_header(file.name, wanted, block, remedy)


def _table(
    file: File,
    book: WorkbookIndex,
    values: CalamineWorkbook,
    name: str,
    score: HeaderScore,
    block: CellRange,
) -> InputTable | None:
    place = f"{file.name}, sheet {name}"
    _check_extent(read_member(file, file.archive(), book.parts[name]).content, place)
    sheet = values.get_sheet_by_name(name)
    if sheet.start is None:
        return None
    first = sheet.to_python(False, nrows=block.top + HEADER_WITHIN)[block.top : block.bottom]
    best, top = find_header(_texts([block.across(row) for row in first]), score)
    if not best:
        return None
    header = len(top) - 1
    rows: Rows = sheet.to_python(skip_empty_area=False)
    check_shape(place, len(rows), len(block.across(rows[0])))
    marks = read_marks(file, book, name)
    _apply(marks, rows)
    _unmerge(sheet.merged_cell_ranges or [], rows, block.top + header)
    before = _texts(rows[: block.top][-HEADER_WITHIN:])
    after = [_text(cell) for row in rows[block.bottom or len(rows) :][:1] for cell in row]
    (whole_header,) = _texts([rows[block.top + header]])
    if block != EVERYTHING:
        rows = [block.across(row) for row in rows[block.top : block.bottom]]
    body = list(zip(*rows[header + 1 :], strict=True)) or [()] * len(rows[header])
    columns = [pa.array(list(map(_text, cells)), pa.string()) for cells in body]
    *above, own = _texts(rows[: header + 1])
    headings = [cell or joined for cell, joined in zip(own, top[-1], strict=True)]
    table = make_table(place, [*above, headings], columns, skipped=block.top)
    stale = Notice(
        "stale_formulas",
        f"{place} has formulas whose stored results may be out of date. {RECALCULATE}",
    )
    notices = (stale,) if marks.stale else ()
    table = replace(table, sheet=name, calendar=Calendar(book.epoch), notices=notices)
    return in_its_surroundings(table, block, before, whole_header, after)


def _check_extent(xml: bytes, place: str) -> None:
    """The library sets aside every cell up to the furthest, and aborts the process if it cannot."""
    for exactly in (False, True):  # a quick bound will do for nearly every sheet
        height, width = extent(xml, exactly)
        cells = height * width
        need = cells * CELL_BYTES
        if need <= SMALL or (cells <= MAX_CELLS and need <= Memory().room.free):
            return
    raise InputError(
        f"its cells reach row {height:,} and column {column_letters(width - 1)}, which is too many "
        "to hold in memory. Delete any stray cell so far out, or save the table as CSV.",
        place,
    )


def _apply(marks: Marks, rows: Rows) -> None:
    width = len(rows[0])
    for (row, column), text in marks.broken.items():
        if column < width:  # beyond it there is no heading
            rows += [[""] * width for _ in range(len(rows), row + 1)]
            rows[row][column] = text
    for row, column in marks.percents:  # 0.035 shown as 3.5% must read as that, under any heading
        if row < len(rows) and column < width and isinstance(rows[row][column], float):
            rows[row][column] = f"{Decimal(repr(rows[row][column])).scaleb(2):f}%"


def _unmerge(ranges: Iterable[tuple[Cell, Cell]], rows: Rows, header: int) -> None:
    """Give a merged cell's value to each row that it spans, and a number to each column too."""
    width = len(rows[0])
    for (top, left), (bottom, right) in ranges:
        if header < top < len(rows) and left < width:
            value, columns = rows[top][left], [left]
            if numeral(_text(value)):
                columns += [c for c in range(left + 1, min(right + 1, width)) if rows[header][c]]
            # A row with nothing of its own only makes the one above it taller.
            spanned = [row for row in rows[top : bottom + 1] if any(c != "" for c in row)]
            for row in spanned:
                for column in columns:
                    row[column] = value


def _texts(rows: Rows) -> list[list[str]]:
    return [[_text(cell) for cell in row] for row in rows]


def _text(cell: Any) -> str:
    if isinstance(cell, str):
        return cell
    if isinstance(cell, float):
        text = repr(cell).removesuffix(".0")
        # A true number must not be mistaken for 1.234 typed with a thousands separator.
        return text + "0" if text[-4:-3] == "." and "e" not in text else text
    return cell.isoformat() if isinstance(cell, date) else str(cell)
