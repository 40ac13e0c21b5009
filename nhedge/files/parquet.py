"""A Parquet file as a table of text. Its column names are row 1, as they would be in a CSV file."""

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.parquet

from nhedge.errors import InputError, listed
from nhedge.files.contents import File
from nhedge.files.letters import CellRange
from nhedge.files.ranges import in_its_surroundings, no_header
from nhedge.files.table import HeaderScore, InputTable, check_shape, make_table


def read_parquet(file: File, score: HeaderScore, wanted: str, block: CellRange) -> InputTable:
    """Numbers and dates are written so that they can be read in only one way."""
    try:
        stored = pyarrow.parquet.ParquetFile(pa.BufferReader(file.content))
        names = stored.schema_arrow.names
        check_shape(file.name, stored.metadata.num_rows, len(names))
        header = block.across(names)
        if block.top or not score([name.strip() for name in header]):
            raise no_header(file.name, wanted, block, f"Its columns are {listed(names, 12)}.")
        typed = stored.read(use_threads=False)
        rows = len(typed) if block.bottom is None else block.bottom - 1
        columns = [_as_text(column.slice(0, rows)) for column in block.across(typed.columns)]
        after = [text.as_py() for column in typed.slice(rows, 1) for text in _as_text(column)]
    except (pa.ArrowException, OSError, UnicodeError) as error:
        if isinstance(error, MemoryError):
            raise
        raise InputError(
            "this Parquet file is damaged or cut short. Write it again.", file.name
        ) from None
    table = make_table(file.name, [header], columns)
    return in_its_surroundings(table, block, [], after)


def _as_text(chunks: pa.ChunkedArray) -> pa.Array:
    """A null, and a float that is not a number, are empty cells."""
    if pa.types.is_dictionary(chunks.type):
        chunks = chunks.cast(chunks.type.value_type)
    column, kind = chunks.combine_chunks(), chunks.type
    if pa.types.is_nested(kind) or not len(column):
        return pa.repeat("(several values)", len(column))
    if pa.types.is_timestamp(kind):
        column = column.cast(pa.date32(), safe=False)
    if pa.types.is_floating(kind):
        column = pc.if_else(pc.is_nan(column), None, column)
    try:
        text = column.cast(pa.string()).fill_null("")
    except (pa.ArrowInvalid, pa.ArrowNotImplementedError):  # such as an identifier in bytes
        return pa.repeat("(not text)", len(column))
    is_fractional = pa.types.is_floating(kind) or pa.types.is_decimal(kind)
    return _without_three_decimals(text) if is_fractional else text


def _without_three_decimals(text: pa.Array) -> pa.Array:
    """A true 1.234 becomes 1.2340, which cannot be taken to have a thousands separator."""
    point = pc.find_substring(text, ".").to_numpy()
    three = (point >= 0) & (pc.binary_length(text).to_numpy() - point == len(".234"))
    if not np.any(three):
        return text
    return pc.binary_join_element_wise(text, pc.if_else(pa.array(three), "0", ""), "")
