"""Finding the distinct rows of some columns, quickly."""

from collections.abc import Sequence
from dataclasses import dataclass, fields
from typing import Self

import numpy as np

from nhedge.arrays import Ints, is_constant, pick

_TABLE = 2**21  # up to this many keys, a look-up table is quicker than sorting
_LARGEST_KEY = 2**62


@dataclass(frozen=True)
class Columns:
    """A table whose fields are arrays of one length."""

    def columns(self) -> list[np.ndarray]:
        """The fields, in the order that they are declared."""
        return [getattr(self, field.name) for field in fields(self)]

    def __len__(self) -> int:
        return len(self.columns()[0])

    def __getitem__(self, rows: slice | Ints) -> Self:
        return type(self)(*(pick(column, rows) for column in self.columns()))

    def distinct(self) -> tuple[Self, Ints]:
        """The distinct rows, sorted by the fields in order; and which of them each row is."""
        example, which = distinct_rows(self.columns())
        return self[example], which

    @classmethod
    def joined(cls, parts: Sequence[Self]) -> Self:
        """Several tables, one below another."""
        if len(parts) == 1:
            return parts[0]
        return cls(*map(np.concatenate, zip(*(part.columns() for part in parts), strict=True)))


def distinct_rows(columns: Sequence[np.ndarray]) -> tuple[Ints, Ints]:
    """The number of one example of each distinct row, sorted by the columns in turn; and for
    every row, which of those examples it equals.

    Whole numbers must not be negative.
    """
    key, keys = np.zeros(len(columns[0]), dtype=np.int64), 1
    for column in columns:
        if is_constant(column) or column.min() == column.max():
            continue
        if column.dtype == np.float64:
            column = np.searchsorted(np.unique(column), column)
        size = int(column.max()) + 1
        if keys * size > _TABLE >= keys or keys * size > _LARGEST_KEY:
            key, keys = _renumber(key, keys)
        key *= size
        key += column
        keys *= size
    which, count = _renumber(key, keys)
    example = np.empty(count, dtype=np.int64)
    example[which] = np.arange(len(key))
    return example, which


def _renumber(key: Ints, keys: int) -> tuple[Ints, int]:
    """Keys below `keys` as 0, 1, 2 and so on, in the same order; and how many there are."""
    if keys > _TABLE:
        distinct, numbers = np.unique(key, return_inverse=True)
        return numbers, len(distinct)
    present = np.zeros(keys, dtype=bool)
    present[key] = True
    distinct = np.flatnonzero(present)
    numbers = np.empty(keys, dtype=np.int64)
    numbers[distinct] = np.arange(len(distinct))
    return numbers[key], len(distinct)
