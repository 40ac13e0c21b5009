"""Whole columns of cells to values. Each distinct spelling is examined once."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from nhedge.arrays import Bools, Floats, Ints
from nhedge.errors import InputError, Problem, listed, quoted
from nhedge.files.numbers import Numeral, narrow, numeral
from nhedge.files.table import InputTable

_FULL_WIDTH_LEAD = 0xEF  # the first byte of every full-width character, in UTF-8
_FIRST_BYTES = np.array([256**count - 1 for count in range(9)], np.uint64)  # masks for 0 to 8
_MIXER = np.uint64(0x9E3779B97F4A7C15)  # a large odd number, which loses no bits as a factor


def distinct(column: pa.Array) -> tuple[list[str], Ints]:
    """A column's distinct texts, and which of them each row holds."""
    encoded = column.dictionary_encode()
    return encoded.dictionary.to_pylist(), encoded.indices.to_numpy().astype(np.int64)


def mixed(numbers: np.ndarray) -> np.ndarray:
    """Unsigned 64-bit numbers with their bits shuffled, so that another can be added as a hash."""
    product = numbers * _MIXER
    return product ^ (product >> np.uint64(32))


def surely_all_differ(cells: pa.Array) -> bool:
    """Whether the cells rise, or else their first and last eight bytes make different numbers.

    Both are far quicker to find out than which texts are the same.
    """
    if pc.all(pc.less(cells[:-1], cells[1:]), min_count=0).as_py():
        return True
    offsets = np.frombuffer(cells.buffers()[1], np.int32, len(cells) + 1, 4 * cells.offset)
    text = np.frombuffer(cells.buffers()[2] or b"", np.uint8)
    padded = np.concatenate([text, np.zeros(8, np.uint8)])
    eight_bytes_at = np.ndarray(len(text) + 1, "<u8", padded.data, strides=(1,))
    starts, lengths = offsets[:-1], np.diff(offsets)
    own_bytes = _FIRST_BYTES[np.minimum(lengths, 8)]
    first = eight_bytes_at[starts] & own_bytes
    last = eight_bytes_at[starts + np.maximum(lengths - 8, 0)] & own_bytes
    numbers = np.sort(mixed(first) + last)
    return bool((numbers[1:] != numbers[:-1]).all())


def translate(column: pa.Array, meaning: Callable[[str], float | None]) -> Floats:
    """`meaning` of each cell, or NaN where it has none."""
    texts, codes = distinct(column)
    return np.array([meaning(text) for text in texts], dtype=np.float64)[codes]


def matching(column: pa.Array, test: Callable[[str], object]) -> Bools:
    """Which cells pass the test."""
    return translate(column, lambda text: bool(test(text))) > 0


def rewritten(column: pa.Array, change: Callable[[str], str]) -> pa.Array:
    texts, codes = distinct(column)
    return pa.array(list(map(change, texts)), pa.string()).take(codes)


@dataclass(frozen=True)
class Numbers:
    values: Floats  # NaN where the cell is empty or unreadable
    unreadable: Bools
    percent: Bools  # written with a percent sign, and so already divided by 100
    currencies: frozenset[str]


class _Shapes:
    """A column with its digits masked, so that a million amounts have a dozen shapes."""

    def __init__(self, column: pa.Array) -> None:
        if _FULL_WIDTH_LEAD in np.frombuffer(column.buffers()[2] or b"", np.uint8):
            column = rewritten(column, narrow)
        self.column = column
        offsets = np.frombuffer(column.buffers()[1], np.int32, len(column) + 1, 4 * column.offset)
        self.bytes = np.frombuffer(column.buffers()[2] or b"", np.uint8)[offsets[0] : offsets[-1]]
        offsets = offsets - offsets[0]
        self.is_digit = self.bytes - np.uint8(ord("0")) < 10
        follows_digit = np.concatenate([[False], self.is_digit])
        follows_digit[offsets] = False
        # A leading zero stays, since 0.125 is not ambiguous as 1.125 is.
        masked = self.is_digit & (follows_digit[:-1] | (self.bytes != ord("0")))
        shapes = np.where(masked, np.uint8(ord("9")), self.bytes)
        self.texts, self.codes = distinct(_strings(offsets, shapes))
        self.numerals = [numeral(text) if _ascii_digits(text) else None for text in self.texts]

    def marks(self) -> set[str]:
        """The decimal marks that some cell proves."""
        return {next(iter(n.decimals)) for n in self.numerals if n and len(n.decimals) == 1}

    def first(self, test: Callable[[Numeral], bool]) -> int | None:
        """The first row whose numeral passes the test."""
        passes = np.array([bool(n and test(n)) for n in self.numerals])
        return int(np.argmax(passes[self.codes])) if passes.any() else None

    def read(self, mark: str, missing: Sequence[str]) -> Numbers:
        numerals = [n if n and mark in n.decimals else None for n in self.numerals]
        good = np.array([n is not None for n in numerals])
        absent = np.array([text.casefold() in missing for text in self.texts])
        values = np.full(len(self.codes), np.nan)
        rows = good[self.codes]
        if mark == "." and all(
            set(text) <= set("09.eE-+") and not text.endswith("-")
            for text, n in zip(self.texts, numerals, strict=True)
            if n
        ):
            cells = self.column if rows.all() else self.column.filter(pa.array(rows))
            values[rows] = cells.cast(pa.float64()).to_numpy()
        else:
            self._from_digits(numerals, mark, values)
        return Numbers(
            values=np.where(np.isinf(values), np.nan, values),
            unreadable=(~good & ~absent)[self.codes] | np.isinf(values),
            percent=np.array([bool(n and n.percent) for n in numerals])[self.codes],
            currencies=frozenset(n.currency for n in numerals if n and n.currency),
        )

    def _from_digits(self, numerals: list[Numeral | None], mark: str, values: Floats) -> None:
        """Digits over a power of ten, which rounds correctly for up to 15 digits."""
        counts = np.array([sum(c in "09" for c in text) for text in self.texts])
        # An exponent's digits make the count differ.
        short = np.array([len(n.digits) if n else -1 for n in numerals]) == counts
        short &= counts <= 15
        offsets = np.concatenate([[0], np.cumsum(counts[self.codes])]).astype(np.int32)
        rows = short[self.codes]
        digits = _strings(offsets, self.bytes[self.is_digit]).filter(pa.array(rows))
        divisors = np.array(
            [
                (-1.0) ** n.negative * 10.0 ** -n.power(mark) if n and is_short else np.nan
                for n, is_short in zip(numerals, short, strict=True)
            ]
        )
        values[rows] = digits.cast(pa.float64()).to_numpy() / divisors[self.codes[rows]]
        others = np.array([n is not None for n in numerals])[self.codes] & ~rows
        values[others] = translate(
            self.column.filter(pa.array(others)),
            lambda text: n.value(mark) if (n := numeral(text)) else None,
        )


def _strings(offsets: np.ndarray, data: np.ndarray) -> pa.Array:
    return pa.StringArray.from_buffers(len(offsets) - 1, pa.py_buffer(offsets), pa.py_buffer(data))


def _ascii_digits(text: str) -> bool:
    return all(c.isascii() for c in text if c.isdigit())


def read_numbers(
    table: InputTable,
    columns: Iterable[int],
    *,
    decimal: str | None = None,
    money: Iterable[int] = (),
    missing: Sequence[str] = ("",),
) -> dict[int, Numbers]:
    """Read columns as numbers, with the decimal mark that the column or else the file proves."""
    shapes = {column: _Shapes(table.columns[column]) for column in columns}
    in_file = set().union(*(s.marks() for s in shapes.values()))
    numbers = {}
    for column, shape in shapes.items():
        marks = {decimal} if decimal else shape.marks() or in_file
        if len(shape.marks()) > 1 and not decimal:
            raise _mixed_marks(table, column, shape)
        mark = next(iter(marks)) if len(marks) == 1 else _usual(table, column, shape, money)
        numbers[column] = shape.read(mark, missing)
    return numbers


def _usual(table: InputTable, column: int, shape: _Shapes, money: Iterable[int]) -> str:
    """With no proof, 1.234 and 1,234 are read the English way only where that is safe."""
    row = shape.first(lambda n: n.ambiguous)
    if row is None:
        return "."
    cell = table.cell(column, row)
    # Money is not given to three decimals, and semicolons go with either convention.
    if "," in cell:
        english = table.separator == "," or (column in money and table.separator != ";")
    else:
        english = column not in money and table.separator != ";"
    if english:
        return "."
    raise InputError(
        f"{quoted(cell)} under {quoted(table.header[column])} may have a decimal mark or a "
        "thousands separator. Say which is the decimal mark, with decimal: '.' or decimal: ','.",
        table.place(row),
    )


def _mixed_marks(table: InputTable, column: int, shape: _Shapes) -> InputError:
    rows = [
        shape.first(lambda n: set(n.decimals) == {"."}) or 0,
        shape.first(lambda n: set(n.decimals) == {","}) or 0,
    ]
    cells = " and ".join(f"{quoted(table.cell(column, r))} in row {table.rows[r]}" for r in rows)
    return InputError(
        f"{quoted(table.header[column])} mixes decimal points and decimal commas: {cells}. "
        "Use one throughout.",
        table.name,
    )


def refuse_rows(table: InputTable, column: int, bad: Bools, complaint: str) -> None:
    """Stop at cells that are wrong in the same way, showing the first and listing the rest."""
    if bad.any():
        rows = np.flatnonzero(bad)
        later = np.setdiff1d(table.rows[rows], table.rows[rows[0]])
        rest = f" Also in row {listed(later)}." if len(later) else ""
        cell = table.cell(column, int(rows[0]))
        what = f"{quoted(cell) if cell else 'an empty cell'} under {quoted(table.header[column])}"
        raise InputError([Problem(f"{what} {complaint}{rest}", table.place(int(rows[0])))])
