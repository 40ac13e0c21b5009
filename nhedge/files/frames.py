"""A table from Python, such as a DataFrame, as a Parquet file in memory."""

import hashlib
from typing import Any

from nhedge.errors import InputError, quoted
from nhedge.files.contents import File


def as_parquet(frame: Any, place: str) -> File:
    """From anything with Arrow's stream interface. It is named as a run's folder keeps it."""
    import pyarrow as pa  # slow to import
    import pyarrow.parquet

    sink = pa.BufferOutputStream()
    try:
        table = pa.table(frame)
        for number, field in enumerate(table.schema):  # Parquet cannot hold Polars' categories
            if pa.types.is_dictionary(field.type) and pa.types.is_string_view(
                field.type.value_type
            ):
                plain = pa.dictionary(field.type.index_type, pa.large_string())
                table = table.set_column(number, field.name, table[number].cast(plain))
        pyarrow.parquet.write_table(table, sink)
    except MemoryError:
        raise
    except (pa.ArrowException, TypeError, ValueError) as error:
        raise InputError(
            f"Arrow cannot take this table: {quoted(error, 200)}. Give each column one type and a "
            "name of its own.",
            place,
        ) from None
    content = sink.getvalue().to_pybytes()
    return File(f"inputs/table_{hashlib.sha256(content).hexdigest()[:12]}.parquet", content)
