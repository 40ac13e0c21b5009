"""A table of text cells, as every kind of file is read."""

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.csv

from nhedge.arrays import Bools, Ints
from nhedge.errors import InputError
from nhedge.files.dates import UNSTATED, Calendar
from nhedge.files.letters import CellRange, column_letters
from nhedge.files.numbers import narrow, numeral
from nhedge.notices import Notice

MAX_ROWS = 20_000_000
MAX_COLUMNS = 1_000
HEADER_WITHIN = 50  # rows from the top

HeaderScore = Callable[[Sequence[str]], int]
"""How many of a row's cells are headings that the caller knows; 0 if it is no header."""
Uses = Callable[[int, str], bool]
"""Whether the caller needs every cell of a column, by its number in the file and its heading."""
NOT_READ = "?"  # stands for a cell that the caller does not need


@dataclass(frozen=True)
class InputTable:
    name: str
    title: str  # whatever stands above the header
    header: list[str]
    columns: list[pa.StringArray]  # trimmed
    rows: Ints  # row numbers, as an editor or Excel shows them
    separator: str = ""
    sheet: str = ""
    over: tuple[tuple[str, ...], ...] = ()  # the filled rows above the header, nearest first
    header_row: int = 1  # as an editor or Excel shows it
    first_column: int = 0  # how many of the file's columns lie to the left of the table
    calendar: Calendar = UNSTATED
    beside: tuple[str, ...] = ()  # the headings next to it that a range leaves out
    notices: tuple[Notice, ...] = ()  # about the file, for the reader to pass on

    @property
    def above(self) -> tuple[str, ...]:
        """The cells of the nearest filled row above the header."""
        return self.over[0] if self.over else ()

    def letter(self, column: int) -> str:
        """The column's letter in the file."""
        return column_letters(self.first_column + column)

    def block(self, right: int | None = None, bottom: int | None = None) -> CellRange:
        """The range of the table, as far as column `right` and down to the file's row `bottom`."""
        left, width = self.first_column, right or len(self.header)
        return CellRange(self.header_row - 1, left, bottom, left + width)

    def standing_over(self, column: int) -> list[str]:
        """The column's upper headings, nearest first. Each reaches right as far as the next."""
        return [cell for row in self.over if (cell := _reaching(row, column))]

    def words_over(self, column: int) -> list[str]:
        """The column's heading, its upper headings, the title and the sheet's name."""
        first, title = next((c for c, heading in enumerate(self.header) if heading), 0), self.title
        for row in self.over:
            cells = [cell for cell in row if cell]
            is_sentence = len(cells) == 1 and len(cells[0].split()) > 2
            if not (is_sentence or any(row[: first + 1])):  # these head only some columns
                for cell in cells:
                    title = title.replace(cell, "", 1)
        return [self.header[column], *self.standing_over(column), title, self.sheet]

    def place(self, row: int) -> str:
        return f"{self.name}, row {self.rows[row]}"

    def cell(self, column: int, row: int) -> str:
        return self.columns[column][row].as_py()

    def filled(self, column: int) -> Bools:
        return pc.binary_length(self.columns[column]).to_numpy() > 0

    def keep(self, wanted: Bools) -> "InputTable":
        if wanted.all():
            return self
        columns = [column.filter(pa.array(wanted)) for column in self.columns]
        return replace(self, columns=columns, rows=self.rows[wanted])

    def with_column(self, column: int, cells: pa.Array) -> "InputTable":
        return replace(self, columns=[*self.columns[:column], cells, *self.columns[column + 1 :]])

    def only(self, columns: Sequence[int]) -> "InputTable":
        """These columns, each still under its own upper headings."""
        return replace(
            self,
            header=[self.header[c] for c in columns],
            columns=[self.columns[c] for c in columns],
            over=tuple(tuple(_reaching(row, c) for c in columns) for row in self.over),
        )


def _reaching(row: Sequence[str], column: int) -> str:
    return next(filter(None, reversed(row[: column + 1])), "")


def plain(heading: str) -> str:
    """A heading or a word without its case, spaces and punctuation."""
    return re.sub(r"[\W_]+", "", narrow(heading).casefold())


def check_shape(name: str, rows: int, columns: int) -> None:
    if rows > MAX_ROWS or columns > MAX_COLUMNS:
        raise InputError(
            f"{rows:,} rows by {columns:,} columns is over the limit of {MAX_ROWS:,} by "
            f"{MAX_COLUMNS:,}. Remove what is not needed, or group the rows.",
            name,
        )


def find_header(rows: Sequence[Sequence[str]], score: HeaderScore) -> tuple[int, list[list[str]]]:
    """The best score among the top rows, and the rows down to the first that has it.

    If it scores better so, a header takes its empty cells from the row above, as when some
    headings are two rows tall.
    """
    top = [[cell.strip() for cell in row] for row in rows[:HEADER_WITHIN]]
    headers = list(enumerate(top))
    for number, (upper, lower) in enumerate(pairwise(top), 1):
        has_figures = any(cell[:1].isdigit() or numeral(cell) for cell in lower)
        if len(upper) == len(lower) and any(lower) and not has_figures:
            headers.append(
                (number, [own or above for above, own in zip(upper, lower, strict=True)])
            )
    scores = [score(cells) for _, cells in headers]
    if not any(scores):
        return 0, []
    number, header = headers[scores.index(max(scores))]
    return max(scores), [*top[:number], header]


def make_table(
    name: str,
    top: Sequence[Sequence[str]],
    columns: Sequence[pa.Array],
    separator: str = "",
    skipped: int = 0,
) -> InputTable:
    """After `skipped` rows, `top` holds those down to the header, and `columns` all below it."""
    trimmed = [pc.utf8_trim(column, " \t\n\xa0\u202f\u200b\u3000\ufeff") for column in columns]
    over = (tuple(cell.strip() for cell in row) for row in reversed(top[:-1]))
    table = InputTable(
        name=name,
        title=" ".join(cell.strip() for row in top[:-1] for cell in row if cell.strip()),
        header=[" ".join(cell.split()) for cell in top[-1]],
        columns=trimmed,
        rows=np.arange(len(trimmed[0])) + skipped + len(top) + 1,
        separator=separator,
        header_row=skipped + len(top),
        over=tuple(row for row in over if any(row)),
    )
    table = table.keep(np.any([table.filled(i) for i in range(len(trimmed))], axis=0))
    if not len(table.rows):
        raise InputError("there are no rows below the header. Check the export.", name)
    return table


_TOTAL = re.compile(
    r"\W*(grand |sub-? ?)?(totals?|totale|totaal|totalt|sum|summe|gesamt|gesamtsumme|somme|i alt)"
    r"(\W*|\W+(all|general|policies|amount|sum assured|\d+( policies| rows)?)\W*)",
    re.IGNORECASE,
)


def is_total(cells: Sequence[str]) -> bool:
    return any(_TOTAL.fullmatch(cell) for cell in cells)
