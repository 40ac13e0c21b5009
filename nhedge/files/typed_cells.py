"""Arrow's typed columns as text, written so that each cell can be read in only one way."""

import json

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from nhedge.files.dates import Calendar

# NumPy counts these from 1970, as pandas does its periods.
_PERIODS = {"Y-DEC": "Y", "A-DEC": "Y", "M": "M", "D": "D"}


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
