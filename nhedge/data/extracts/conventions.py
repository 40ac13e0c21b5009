"""Reading a column of dates or numbers: whether 01/02 has its day first, and 1,234 is 1234.

A cell that can be read only one way, such as 25/03/1960 or 12,5, is a witness to the file's
convention. A spoiled cell can be a false witness, so one alone decides only in a short file.
"""

from collections import Counter
from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import dataclass, replace
from datetime import date
from functools import cache, cached_property

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from nhedge.arrays import Bools, Floats, Ints
from nhedge.errors import InputError, quoted
from nhedge.files.columns import Numbers, distinct, read_numbers, refuse_rows
from nhedge.files.dates import ORDERS
from nhedge.files.table import InputTable

NOT_A_DATE = (
    "is not a date, or not in the order of the others. Write it as 1960-12-31, or for a count of "
    "days give date_origin"
)
FEW_IN_DOUBT = 10  # cells; among more, a sound column would have more than one witness
_MARKS = (".", ",")

SAMPLE = 10_000  # rows that show whether a column's texts repeat
_LONGEST_PLAIN = 30  # characters
# No number has two readings without three digits after a mark, or a full-width mark.
_THREE_DIGITS = r"[.,]\d\d\d(\D|$)|[\x{ff0e}\x{ff0c}]"


@dataclass(frozen=True)
class TwoReadings:
    """A column's values [row] by each of two conventions, with NaN where one does not fit."""

    values: Mapping[str, Floats]

    def witnesses(self) -> dict[str, Bools]:
        """For each convention that has any, the cells that fit it and not the other."""
        (one, first), (other, second) = ((k, ~np.isnan(v)) for k, v in self.values.items())
        found = {one: first & ~second, other: second & ~first}
        return {convention: rows for convention, rows in found.items() if rows.any()}

    def counts(self) -> Counter[str]:
        """How many witnesses each has."""
        return Counter({key: int(rows.sum()) for key, rows in self.witnesses().items()})

    def in_doubt(self) -> Bools:
        """The cells whose value depends on the convention."""
        first, second = self.values.values()
        return np.abs(first - second) > 0


def enough_witnesses(witnesses: int, in_doubt: int, customary: bool) -> bool:
    """Two are enough. One will do in a short file, but only for a customary reading."""
    return witnesses > 1 or (witnesses == 1 and customary and in_doubt <= FEW_IN_DOUBT)


def _shown(counts: Counter[str], in_doubt: Bools, customary: Collection[str] = ()) -> str | None:
    """The convention that all the witnesses agree on, if there are enough of them."""
    if len(counts) != 1:
        return None
    ((convention, count),) = counts.items()
    enough = enough_witnesses(count, int(in_doubt.sum()), convention in customary)
    return convention if enough else None


@dataclass(frozen=True)
class DateColumn:
    """A column of dates, before it is known whether the day or the month comes first."""

    readings: list[dict[str, date]]  # of each different text, by the orders that it fits
    which: Ints  # each row's position among those texts

    @classmethod
    def of(cls, table: InputTable, column: int, latest: date) -> "DateColumn":
        """One of a table's columns. A two-digit year is taken to be no later than `latest`."""
        texts, which = distinct(table.columns[column])
        return cls([table.calendar.readings(text, latest) for text in texts], which)

    def measured(self, measure: Callable[[date], float], order: str) -> Floats:
        """By row, with NaN where a cell is no date in this order."""
        found = [measure(own[order]) if order in own else np.nan for own in self.readings]
        return np.array(found)[self.which]

    def both_ways(self, measure: Callable[[date], float]) -> TwoReadings:
        """With the day first, and with the month first."""
        day_first = self.measured(measure, "dmy")
        alike = all(own.get("dmy") == own.get("mdy") for own in self.readings)
        month_first = day_first if alike else self.measured(measure, "mdy")
        return TwoReadings({"dmy": day_first, "mdy": month_first})


def date_order(table: InputTable, column: int, dates: Mapping[int, TwoReadings]) -> str:
    """dmy or mdy, as this column shows or else as all the file's `dates` do."""
    own = dates[column]
    counts, in_doubt = own.counts(), own.in_doubt()
    if len(counts) > 1:
        usual, odd = (own.witnesses()[order] for order, _ in counts.most_common())
        example = int(np.argmax(usual))
        refuse_rows(
            table,
            column,
            odd,
            f"has its day and month in the other order from {quoted(table.cell(column, example))} "
            f"in row {table.rows[example]}. Write it as 1960-12-31.",
        )
    if not in_doubt.any():
        return next(iter(counts), "dmy")
    in_file = sum((each.counts() for each in dates.values()), Counter[str]())
    if order := _shown(counts, in_doubt) or _shown(in_file, in_doubt, ORDERS):
        return order
    row = int(np.argmax(in_doubt))
    raise InputError(
        f"{quoted(table.cell(column, row))} could have its day or its month first, and the value "
        f"depends on it.{_lone_witness(table, own)} Add date_order: dmy or date_order: mdy.",
        table.place(row),
    )


def _lone_witness(table: InputTable, readings: TwoReadings) -> str:
    rows = [table.rows[np.argmax(rows)] for rows in readings.witnesses().values()]
    return f" Only row {rows[0]} shows which, and it could be a slip." if rows else ""


def numbers_by_column(
    table: InputTable,
    columns: Collection[int],
    money: Collection[int],
    decimal: str | None,
    missing: Sequence[str],
) -> dict[int, Numbers]:
    """Each column, with the decimal mark that is given, or that it or else all the columns show."""

    cells = {column: NumberColumn.of(table, column) for column in columns}

    @cache
    def read(column: int, mark: str | None) -> Numbers:
        return cells[column].numbers(mark, column in money, missing)

    def both_ways(column: int) -> TwoReadings:
        return TwoReadings({mark: read(column, mark).values for mark in _MARKS})

    def mark_of(column: int) -> str | None:
        """None where no value depends on it, or where the column mixes the two and is refused."""
        if not cells[column].may_be_ambiguous():
            return None
        own = both_ways(column)
        counts, in_doubt = own.counts(), own.in_doubt()
        if len(counts) > 1 or not in_doubt.any():
            return None
        if mark := _shown(counts, in_doubt):
            return mark
        in_file = sum((both_ways(each).counts() for each in columns), Counter[str]())
        if mark := _shown(in_file, in_doubt, ["," if table.separator == ";" else "."]):
            return mark
        if "," not in in_file:
            # With no witness to go by, this refuses them unless the English reading is safe.
            read_numbers(table.keep(in_doubt), [column], money=money)
            return "."
        row = int(np.argmax(in_doubt))
        raise InputError(
            f"{quoted(table.cell(column, row))} under {quoted(table.header[column])} may have a "
            f"decimal mark or a thousands separator.{_lone_witness(table, own)} "
            "Say which is the decimal mark, with decimal: '.' or decimal: ','.",
            table.place(row),
        )

    return {column: read(column, decimal or mark_of(column)) for column in columns}


@dataclass(frozen=True)
class NumberColumn:
    """Texts that repeat, as ages do, are read once each. Plain decimals are converted at once."""

    table: InputTable  # of this column alone: every row, or the first with each text
    which: Ints | None = None  # in the latter case, which of those each row of the file is like

    @classmethod
    def of(cls, table: InputTable, column: int) -> "NumberColumn":
        """One of a table's columns."""
        table = table.only([column])
        (texts,) = table.columns
        if len(texts) < SAMPLE or len(texts[:SAMPLE].unique()) > SAMPLE / 4:
            return cls(table)
        encoded = texts.dictionary_encode()
        which = encoded.indices.to_numpy().astype(np.int64)
        # Texts are numbered as they first appear.
        first = np.searchsorted(np.maximum.accumulate(which), np.arange(len(encoded.dictionary)))
        return cls(replace(table, columns=[encoded.dictionary], rows=table.rows[first]), which)

    def numbers(self, mark: str | None, money: bool, missing: Sequence[str]) -> Numbers:
        """With this decimal mark, or the one that the column itself shows."""
        if mark != "," and self._plain is not None:
            none = np.zeros(len(self._plain), dtype=bool)
            read = Numbers(self._plain, unreadable=none, percent=none, currencies=frozenset())
        else:
            amounts = [0] if money else []
            read = read_numbers(self.table, [0], decimal=mark, money=amounts, missing=missing)[0]
        if (which := self.which) is None:
            return read
        return Numbers(
            read.values[which], read.unreadable[which], read.percent[which], read.currencies
        )

    def may_be_ambiguous(self) -> bool:
        """False if no cell's value can depend on which is the decimal mark."""
        if self._plain is not None:
            return False
        return bool(pc.any(pc.match_substring_regex(self.table.columns[0], _THREE_DIGITS)).as_py())

    @cached_property
    def _plain(self) -> Floats | None:
        """The values, if every cell is empty or as plain as 1234.56, and none is like 1.234."""
        (texts,) = self.table.columns
        offsets = np.frombuffer(texts.buffers()[1], np.int32, len(texts) + 1, 4 * texts.offset)
        text = np.frombuffer(texts.buffers()[2] or b"", np.uint8)
        is_point, lengths = text == ord("."), np.diff(offsets)
        if (
            not (is_point | (text - np.uint8(ord("0")) < 10)).all()
            or lengths.max() > _LONGEST_PLAIN
        ):
            return None
        if is_point[offsets[1:][lengths > 3] - 4].any():
            return None
        values, filled = np.full(len(texts), np.nan), lengths > 0
        try:
            cells = texts if filled.all() else texts.filter(pa.array(filled))
            values[filled] = cells.cast(pa.float64()).to_numpy()
        except pa.ArrowInvalid:  # such as 1.2.3
            return None
        return values
