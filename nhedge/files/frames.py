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
        pyarrow.parquet.write_table(pa.table(frame), sink)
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
