"""Delimited or space-aligned text as a table, whatever its separator, title or blank rows."""

import csv
import io
import re
from collections import Counter
from dataclasses import replace

import pyarrow as pa
import pyarrow.csv

from nhedge.errors import InputError, Problem, listed, quoted
from nhedge.files.contents import MEGABYTE, File
from nhedge.files.letters import EVERYTHING, CellRange
from nhedge.files.ranges import in_its_surroundings, no_header
from nhedge.files.table import (
    HEADER_WITHIN,
    HeaderScore,
    InputTable,
    check_shape,
    find_header,
    is_total,
    make_table,
)

_DELIMITED = re.compile(r'"[,;|]"|;.*;.*;')


def read_text_table(
    file: File,
    score: HeaderScore,
    wanted: str,
    encoding: str | None = None,
    block: CellRange = EVERYTHING,
) -> InputTable:
    """Read delimited or space-aligned text. `wanted` describes the header, for the message."""
    before, text, after = _cut(file.text(encoding), block)
    lines = text[:MEGABYTE].split("\n", HEADER_WITHIN)[:HEADER_WITHIN]
    tops = {separator: _top(lines, separator) for separator in ",;\t| "}
    found = {
        separator: find_header([block.across(cells) for cells in top], score)
        for separator, (top, _) in tops.items()
    }
    # Spaces come last: "Sum assured" is one heading wherever another separator fits.
    separator = max(found, key=lambda s: (found[s][0] > 0 and s != " ", found[s][0]))
    best, top = found[separator]
    if not best:
        start = f"It starts {quoted(text[:200])}" if text.strip() else "It is empty"
        raise no_header(file.name, wanted, block, f"{start}. Check the file.")
    row, (whole_rows, ends) = len(top) - 1, tops[separator]
    width = len(whole_rows[row])
    body = text[sum(len(line) + 1 for line in lines[: ends[row]]) :]
    del text
    columns = _columns(file.name, body, separator, width, above=block.top + len(top))
    table = make_table(file.name, top, block.across(columns), separator, block.top)
    if block == EVERYTHING:  # a title is kept as written, since its commas are not separators
        title = " ".join(" ".join(lines[: ends[row - 1] if row else 0]).split())
        return replace(table, title=title)
    rows_before, row_after = _top(before, separator)[0], _top([after], separator)[0]
    return in_its_surroundings(
        table, block, rows_before, whole_rows[row], row_after[0] if row_after else []
    )


def _cut(text: str, block: CellRange) -> tuple[list[str], str, str]:
    """The lines just above the block, the text of its own lines, and the line below it."""
    if block == EVERYTHING:
        return [], text, ""
    lines = text.split("\n")
    after = lines[block.bottom : block.bottom + 1] if block.bottom else []
    own = "\n".join(lines[block.top : block.bottom])
    return lines[: block.top][-HEADER_WITHIN:], own, "".join(after)


def _columns(name: str, body: str, separator: str, width: int, above: int) -> list[pa.Array]:
    """The cells of the text below a header, which is the last of `above` rows."""
    count = body.count("\n") + (not body.endswith("\n"))
    check_shape(name, count, width)
    if separator == " ":
        return _square(name, [line.split() for line in body.split("\n")], width, above, exact=True)
    return _rectangular(body, separator, width, count) or _square(
        name, _split(name, body, separator, above), width, above
    )


def _top(lines: list[str], separator: str) -> tuple[list[list[str]], list[int]]:
    """The first rows, and the line on which each ends."""
    lines = [line[:50_000] + "\n" for line in lines]
    if separator == " ":
        # Words between another separator are parts of its cells, and no headings of their own.
        rows = [[] if _DELIMITED.search(line) else line.split() for line in lines]
        return rows, list(range(1, len(lines) + 1))
    reader = csv.reader(lines, delimiter=separator, skipinitialspace=True)
    try:
        found = [(row, reader.line_num) for row in reader]
    except csv.Error:
        found = []
    return [row for row, _ in found], [end for _, end in found]


def _rectangular(body: str, separator: str, width: int, count: int) -> list[pa.Array] | None:
    """The fast route, for text with one full row on each line."""
    if '"' in body and (body.count('"') % 2 or f'{separator} "' in body):
        return None
    names = [str(i) for i in range(width)]
    try:
        table = pyarrow.csv.read_csv(
            pa.py_buffer(body.encode()),
            pyarrow.csv.ReadOptions(column_names=names, use_threads=False),
            pyarrow.csv.ParseOptions(delimiter=separator, ignore_empty_lines=False),
            pyarrow.csv.ConvertOptions(
                column_types=dict.fromkeys(names, pa.string()), check_utf8=False
            ),
        )
    except pa.ArrowInvalid:
        return None
    return [c.combine_chunks() for c in table.columns] if len(table) == count else None


def _split(name: str, body: str, separator: str, above: int) -> list[list[str]]:
    body = re.sub(f'" +(?=[{separator}\n]|$)', '"', body)
    rows: list[list[str]] = []
    try:
        rows.extend(
            csv.reader(io.StringIO(body), delimiter=separator, skipinitialspace=True, strict=True)
        )
    except csv.Error:
        raise InputError(
            "a quotation mark is misplaced or never closed. Correct or remove it.",
            f"{name}, row {above + len(rows) + 1}",
        ) from None
    return rows


def _square(
    name: str, rows: list[list[str]], width: int, above: int, exact: bool = False
) -> list[pa.Array]:
    """Columns from rows of unequal length, refusing any whose cells may have shifted."""
    full = [i for i, row in enumerate(rows) if sum(map(bool, row)) > 1 and not is_total(row)]
    lengths = Counter(len(rows[i]) for i in full)
    # Some programs end every row with a separator, and some drop empty cells from the end.
    drops_empty = not exact and all(rows[i][-1].strip() for i in full)
    bad = [
        i
        for i in full
        if (len(rows[i]) < width and not drops_empty and len(lengths) > 1)
        or (len(rows[i]) < width and exact)
        or (len(rows[i]) > width and (len(lengths) > 1 or "".join(rows[i][width:]).strip()))
    ]
    if bad:
        more = f" Nor does row {listed(above + i + 1 for i in bad[1:])}." if bad[1:] else ""
        message = (
            f"this row does not fit the header: {len(rows[bad[0]])} cells for {width} headings."
            f"{more} Give each column a cell, and quote any value that holds the separator."
        )
        raise InputError([Problem(message, f"{name}, row {above + bad[0] + 1}")])
    return [
        pa.array([row[i] if i < len(row) else "" for row in rows], pa.string())
        for i in range(width)
    ]
