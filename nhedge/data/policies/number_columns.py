"""Two quick routes to the numbers that `read_numbers` gives, for columns of millions of cells."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from nhedge.arrays import Floats, Ints
from nhedge.files.columns import Numbers, read_numbers
from nhedge.files.table import Table

SAMPLE = 10_000  # rows that show whether a column's texts repeat
_LONGEST_PLAIN = 30  # characters
# No number has two readings without three digits after a mark, or a full-width mark.
_THREE_DIGITS = r"[.,]\d\d\d(\D|$)|[\x{ff0e}\x{ff0c}]"


@dataclass(frozen=True)
class NumberColumn:
    """Texts that repeat, as ages do, are read once each. Plain decimals are converted at once."""

    table: Table  # of this column alone: every row, or the first with each text
    which: Ints | None = None  # in the latter case, which of those each row of the file is like

    @classmethod
    def of(cls, table: Table, column: int) -> "NumberColumn":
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
