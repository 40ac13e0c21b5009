"""Columns and blocks of cells, named as Excel names them: F, and B6:K110."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from typing import TypeVar

_ALPHABET = 26
_CORNER = r"\$?([A-Z]{1,3})\$?([1-9]\d{0,7})"
_RANGE = re.compile(rf"{_CORNER}\s*:\s*{_CORNER}?", re.IGNORECASE | re.ASCII)

Item = TypeVar("Item")


def column_number(letters: str) -> int:
    """A is 0, and AA is 26."""
    number = 0
    for letter in letters.upper():
        number = number * _ALPHABET + ord(letter) - ord("A") + 1
    return number - 1


def column_letters(number: int) -> str:
    before, last = divmod(number, _ALPHABET)
    return (column_letters(before - 1) if before else "") + chr(ord("A") + last)


@dataclass(frozen=True)
class Lettered:
    """A column named by its letter in the file, and not by its heading."""

    number: int  # from 0

    def __str__(self) -> str:
        return f"column {column_letters(self.number)}"


@dataclass(frozen=True)
class CellRange:
    """A block of a sheet, or of a text file's lines and fields. Its sides count from 0."""

    top: int = 0
    left: int = 0
    bottom: int | None = None  # just past the block; None for as far as the file goes
    right: int | None = None

    def __str__(self) -> str:
        last_column = column_letters(self.right - 1) if self.right else ""
        return f"{column_letters(self.left)}{self.top + 1}:{last_column}{self.bottom or ''}"

    def across(self, row: Sequence[Item]) -> list[Item]:
        """The part of a row that is in the block's columns."""
        return list(row[self.left : self.right])


EVERYTHING = CellRange()


def cell_range(text: str) -> CellRange | None:
    """From B6:K110, or from B6:K for a block that runs to the last row."""
    match = _RANGE.fullmatch(text.strip())
    if not match:
        return None
    left, top, right, bottom = match.groups()
    return CellRange(
        int(top) - 1, column_number(left), int(bottom) if bottom else None, column_number(right) + 1
    )
