"""Parquet as a table of text: one file, or a folder of parts with their partitions.

Its column names are row 1, as they would be in a CSV file, and the parts follow in name order.
"""

import json
import re
from dataclasses import replace
from itertools import takewhile
from pathlib import Path, PurePath
from urllib.parse import unquote

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.parquet

from nhedge.errors import InputError, listed
from nhedge.files.contents import File
from nhedge.files.dates import Calendar
from nhedge.files.letters import CellRange
from nhedge.files.ranges import in_its_surroundings, no_header
from nhedge.files.table import NOT_READ, HeaderScore, InputTable, Uses, check_shape, make_table
from nhedge.notices import Notice, Severity

_SAMPLE = 500  # rows of a column that is not used, which show what it holds
_LONGEST_SAMPLED = 40  # characters
_SHORT_CODE = "^[A-Za-z]{1,6}$"
_PART = re.compile(r"part[-_.]\d+.*\.parquet")
# NumPy counts these from 1970, as pandas does its periods.
_PERIODS = {"Y-DEC": "Y", "A-DEC": "Y", "M": "M", "D": "D"}


def read_parquet(
    file: File, score: HeaderScore, wanted: str, block: CellRange, calendar: Calendar, uses: Uses
) -> InputTable:
    """Of a column that the caller does not use, only the first rows are read."""
    try:
        parts = [_Part(part, _partitions(file, part)) for part in file.parts or [file]]
        names = list(dict.fromkeys(name for part in parts for name in part.names))
        count = sum(part.count for part in parts)
        check_shape(file.name, count, len(names))
        header = block.across(names)
        if block.top or not score([name.strip() for name in header]):
            raise no_header(file.name, wanted, block, f"Its columns are {listed(names, 12)}.")
        used = [name for c, name in enumerate(header, block.left) if uses(c, name)]
        cells = {name: _joined([part.cells(name, calendar) for part in parts]) for name in used}
        has_data = pa.repeat(False, count)
        for column in cells.values():
            has_data = pc.or_(has_data, pc.not_equal(column, ""))
        columns = [
            cells[name] if name in cells else _sampled(parts, name, calendar, has_data)
            for name in header
        ]
    except (pa.ArrowException, OSError, UnicodeError) as error:
        if isinstance(error, MemoryError):
            raise
        raise InputError(
            "this Parquet file is damaged or cut short. Write it again.", file.name
        ) from None
    rows = count if block.bottom is None else block.bottom - 1
    after = [column[rows].as_py() for column in columns if rows < count]
    table = make_table(file.name, [header], [column[:rows] for column in columns])
    table = replace(table, notices=_other_parts(file))
    return in_its_surroundings(table, block, [], names, [""] * block.left + after)


class _Part:
    """One file's own columns, and those that pandas or its folders' names hold for it."""

    def __init__(self, file: File, partitions: dict[str, str]) -> None:
        # In nanoseconds, the default, 9999-12-31 overflows.
        self._stored = pyarrow.parquet.ParquetFile(
            pa.BufferReader(file.content), coerce_int96_timestamp_unit="ms"
        )
        self._schema, self.count = self._stored.schema_arrow, self._stored.metadata.num_rows
        if len(set(self._schema.names)) < len(self._schema):
            raise InputError("two columns have the same name. Rename one.", file.name)
        self._partitions, self._ranges = partitions, _named_ranges(self._schema, self.count)
        self.names = [*self._schema.names, *self._ranges, *partitions]

    def cells(self, name: str, calendar: Calendar, first: int | None = None) -> pa.Array:
        """All of a column, or its first rows. It is empty in a part that lacks it."""
        count = min(self.count, first or self.count)
        if name in self._schema.names:
            if count < self.count:
                typed = pa.table(
                    next(self._stored.iter_batches(count, columns=[name], use_threads=False))
                )
            else:
                typed = self._stored.read([name], use_threads=False)
            return as_text(typed[name], self._schema.field(name), calendar)
        if name in self._ranges:
            return pa.array(self._ranges[name][:count]).cast(pa.string())
        return pa.repeat(self._partitions.get(name, ""), count)


def _named_ranges(schema: pa.Schema, count: int) -> dict[str, np.ndarray]:
    """pandas keeps an evenly spaced index only as its start and its step."""
    try:
        indexes = json.loads((schema.metadata or {})[b"pandas"])["index_columns"]
        return {
            str(index["name"]): np.arange(index["start"], index["stop"], index["step"])
            for index in indexes
            if isinstance(index, dict)
            and index["name"] is not None
            and len(range(index["start"], index["stop"], index["step"])) == count
        }
    except (KeyError, TypeError, ValueError):
        return {}


def _partitions(whole: File, part: File) -> dict[str, str]:
    """A folder named sex=F gives a column. So does any other that lies within the whole."""
    outer = PurePath(whole.name).parts if whole.parts else PurePath(whole.name).parent.parts
    folders = list(takewhile(lambda name: "=" in name, reversed(outer)))[::-1]
    folders += PurePath(part.name).parent.parts if whole.parts else ()
    found = {}
    for depth, folder in enumerate(folders, 1):
        name, value = folder.split("=", 1) if "=" in folder else (f"folder {depth}", folder)
        found[unquote(name)] = "" if value == "__HIVE_DEFAULT_PARTITION__" else unquote(value)
    return found


def _joined(pieces: list[pa.Array]) -> pa.Array:
    return pieces[0] if len(pieces) == 1 else pa.concat_arrays(pieces)


def _sampled(parts: list[_Part], name: str, calendar: Calendar, has_data: pa.Array) -> pa.Array:
    """The start of the first cells in each part. Later ones only say that they were not read.

    Short codes are read in full: they cost little, and may be a sex by which the rows are sorted.
    """
    pieces, start, first = [], 0, max(_SAMPLE // len(parts), 20)
    for part in parts:
        sample = pc.utf8_slice_codeunits(part.cells(name, calendar, first), 0, _LONGEST_SAMPLED)
        if pc.all(pc.match_substring_regex(sample, _SHORT_CODE)).as_py():
            sample = part.cells(name, calendar)
        later = has_data[start + len(sample) : start + part.count]
        pieces += [sample, pc.if_else(later, NOT_READ, "")]
        start += part.count
    return _joined(pieces)


def _other_parts(file: File) -> tuple[Notice, ...]:
    path = Path(file.name)
    if file.parts or not _PART.fullmatch(path.name):
        return ()
    count = sum(bool(_PART.fullmatch(other.name)) for other in path.parent.glob("part*"))
    text = (
        f"{file.name} is one of {count} parts in its folder, and the others are not read. "
        "Name the folder to read them all; or if it stands alone, rename it."
    )
    return (Notice("one_part_of_several", text, Severity.SERIOUS),) if count > 1 else ()


def as_text(chunks: pa.ChunkedArray, field: pa.Field, calendar: Calendar) -> pa.Array:
    """A null, and a float that is not a number, are empty cells."""
    if pa.types.is_dictionary(chunks.type):
        chunks = chunks.cast(chunks.type.value_type)
    column = chunks.combine_chunks()
    if isinstance(column, pa.ExtensionArray):
        column = column.storage
    kind = column.type
    if pa.types.is_nested(kind) or not len(column):
        return pa.repeat("(several values)", len(column))
    if frequency := _period_frequency(field):
        column = _periods(column, frequency)
    elif pa.types.is_timestamp(kind):
        column = _days(column, calendar)
    elif pa.types.is_floating(kind):
        column = pc.if_else(pc.is_nan(column), None, column)
    try:
        text = column.cast(pa.string()).fill_null("")
    except pa.ArrowInvalid:  # an identifier in bytes, such as a UUID
        return pa.array([(cell or b"").hex() for cell in column.to_pylist()], pa.string())
    except pa.ArrowNotImplementedError:
        return pa.repeat("(not text)", len(column))
    is_fractional = pa.types.is_floating(kind) or pa.types.is_decimal(kind)
    return _without_three_decimals(text) if is_fractional else text


def _period_frequency(field: pa.Field) -> str | None:
    """The type is pandas' own if that is loaded; if not, the field only names it."""
    if getattr(field.type, "extension_name", "") == "pandas.period":
        return str(field.type.freq)
    about = field.metadata or {}
    if about.get(b"ARROW:extension:name") == b"pandas.period":
        return str(json.loads(about[b"ARROW:extension:metadata"])["freq"])
    return None


def _periods(counts: pa.Array, frequency: str) -> pa.Array:
    """2019, 2019-12 or 2019-12-31. No reader takes any other period for a number."""
    if frequency not in _PERIODS:
        return pa.repeat(f"(a period of {frequency})", len(counts))
    periods = counts.fill_null(0).to_numpy().astype(f"datetime64[{_PERIODS[frequency]}]")
    return pc.if_else(counts.is_valid(), pa.array(periods.astype(str)), None)


def _days(stamps: pa.Array, calendar: Calendar) -> pa.Array:
    """Each one's date. Times that could be midnight in another zone are kept, for the calendar."""
    if stamps.type.tz:
        stamps = stamps.cast(pa.timestamp("s", str(calendar.zone or stamps.type.tz)), safe=False)
        is_settled = calendar.zone or stamps.type.tz not in ("UTC", "Etc/UTC", "+00:00")
        stamps = pc.local_timestamp(stamps)
        if is_settled:
            return stamps.cast(pa.date32(), safe=False)
    stamps = stamps.cast(pa.timestamp("s"), safe=False)
    seconds = stamps.drop_null().cast(pa.int64()).to_numpy() % (24 * 3600)
    is_timed = seconds.any() and (calendar.zone or (seconds % 1800 == 0).mean() > 0.5)
    return stamps if is_timed else stamps.cast(pa.date32(), safe=False)


def _without_three_decimals(text: pa.Array) -> pa.Array:
    """A true 1.234 becomes 1.2340, which cannot be taken to have a thousands separator."""
    point = pc.find_substring(text, ".").to_numpy()
    three = (point >= 0) & (pc.binary_length(text).to_numpy() - point == len(".234"))
    if not np.any(three):
        return text
    return pc.binary_join_element_wise(text, pc.if_else(pa.array(three), "0", ""), "")
