"""Parts of messages about an extract. Any key that they suggest can be pasted into the spec."""

import json
import re
from collections.abc import Sequence

import numpy as np

from nhedge.arrays import Bools
from nhedge.errors import quoted
from nhedge.files.table import InputTable, plain

MOST_SHOWN = 5  # rows or codes


def as_yaml(text: str) -> str:
    """A heading or a cell, as it can be typed inside braces."""
    safe = re.fullmatch(r"\w[\w ()%./$€£-]*", text) and text.lower() != "null"
    return text if safe else json.dumps(text, ensure_ascii=False)


def column_name(table: InputTable, column: int) -> str:
    """How the spec can name a column: by its heading, or by its letter if that is no use."""
    if _known_by_heading(table, column):
        return as_yaml(table.header[column])
    return f"{{column: {table.letter(column)}}}"


def columns_key(field: str, table: InputTable, column: int) -> str:
    """The key that reads a column as a field."""
    return f"columns: {{{field}: {column_name(table, column)}}}"


def ignore_key(table: InputTable, *columns: int) -> str:
    """The key that leaves these columns unread."""
    return f"ignore: [{', '.join(column_name(table, column) for column in columns)}]"


def codes_key(field: str, cells: Sequence[str]) -> str:
    """The key that translates these cells, with their meanings left to fill in."""
    pairs = ", ".join(f"{as_yaml(cell[:60])}: ..." for cell in cells[:MOST_SHOWN])
    return f"codes: {{{field}: {{{pairs}}}}}"


def row_numbers(table: InputTable, rows: Bools) -> str:
    """The first few marked rows, as "row 4" or "rows 4, 7, 8, 11, 12 and 30 more"."""
    numbers = table.rows[np.flatnonzero(rows)]
    more = f" and {len(numbers) - MOST_SHOWN:,} more" if len(numbers) > MOST_SHOWN else ""
    first = ", ".join(map(str, numbers[:MOST_SHOWN]))
    return f"{'row' if len(numbers) == 1 else 'rows'} {first}{more}"


def described(table: InputTable, column: int) -> str:
    """A column in a sentence: its heading in quotes, with its letter if the heading is no use."""
    heading, letter = table.header[column], f"column {table.letter(column)}"
    if _known_by_heading(table, column):
        return quoted(heading)
    return f"{quoted(heading)} ({letter})" if heading else letter


def _known_by_heading(table: InputTable, column: int) -> bool:
    headings = [plain(heading) or heading for heading in table.header]
    return bool(headings[column]) and headings.count(headings[column]) == 1
