"""The columns that tell one policy from another, and policy numbers that repeat."""

import re
from collections.abc import Iterator

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from nhedge.arrays import Bools, Ints
from nhedge.data.policies.advice import ignore_key, row_numbers
from nhedge.data.policies.headings import Layout
from nhedge.errors import counted, quoted
from nhedge.files.table import Table, plain
from nhedge.notices import Notice, Severity

_OWNERS = "pol|policy|policyholder|contract|member|client|customer|certificate|record|row|point|mp"
_NUMBER = "(id|ids|identifier|no|nr|num|number|ref|reference|key)"
_IDENTIFIER = re.compile(
    rf"({_OWNERS}|modelpoint|annuitant|insured|life|unique)?({_NUMBER}|index|name)"
    r"|policy|contract|(sur|first|last|fore|full)name|uid|uuid|guid|serial|unnamed0|ssn|nino"
)
# The best first. A client's or an insured life's number is not here, as it may well repeat.
_POLICY_NUMBERS = (
    re.compile(rf"certificate{_NUMBER}"),  # under a group contract
    re.compile(rf"(pol|policy|contract){_NUMBER}|policy|contract"),
    re.compile(rf"(member|annuitant|record|point|mp|modelpoint|unique)?{_NUMBER}|uid|uuid|guid"),
)
_FIRST_BYTES = np.array([256**count - 1 for count in range(9)], np.uint64)  # masks for 0 to 8
_MIXER = np.uint64(0x9E3779B97F4A7C15)  # a large odd number, which loses no bits as a factor


def is_identifier(heading: str) -> bool:
    """Whether a heading is a name or a serial number. Number alone may be a count of lives."""
    return heading == "#" or (
        plain(heading) != "number" and bool(_IDENTIFIER.fullmatch(plain(heading)))
    )


def repeated_policy_numbers(table: Table, layout: Layout) -> Iterator[Notice]:
    """A warning if any row has the number of an earlier one; serious if it is a copy of it."""
    spare = [column for column in layout.spare(table) if is_identifier(table.header[column])]
    numbered = [
        c for form in _POLICY_NUMBERS for c in spare if form.fullmatch(plain(table.header[c]))
    ]
    if not numbered or surely_all_differ(table.columns[numbered[0]]):
        return
    column = numbered[0]
    first = _first_with_same_text(table.columns[column])
    repeats = (first != np.arange(len(first))) & table.filled(column)
    if not repeats.any():
        return
    copies = int(_are_copies(table, layout, repeats, first).sum())
    example = int(np.argmax(repeats))
    alike = f", and {copies:,} of them alike in every field" if copies else ""
    yield Notice(
        "repeated_policy_numbers",
        f"{quoted(table.header[column])} repeats in {counted(int(repeats.sum()), 'row')}{alike}: "
        f"{row_numbers(table, repeats)}. The first, {quoted(table.cell(column, example))}, is also "
        f"in row {table.rows[first[example]]}. Every row is valued. Remove any that are copies; "
        f"if a policy has several rows, add {ignore_key(table, column)}.",
        Severity.SERIOUS if copies else Severity.CAUTION,
    )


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
    mixed = first * _MIXER
    numbers = np.sort((mixed ^ (mixed >> np.uint64(32))) + last)
    return bool((numbers[1:] != numbers[:-1]).all())


def _first_with_same_text(cells: pa.Array) -> Ints:
    codes = cells.dictionary_encode().indices.to_numpy()
    return np.unique(codes, return_index=True)[1][codes]


def _are_copies(table: Table, layout: Layout, repeats: Bools, first: Ints) -> Bools:
    """For each repeated row, whether every cell that is read is as in the first with its number."""
    rows = np.flatnonzero(repeats)
    same = np.ones(len(rows), dtype=bool)
    for column in layout.found.values():
        cells = table.columns[column]
        same &= pc.equal(cells.take(rows), cells.take(first[rows])).to_numpy(zero_copy_only=False)
    return same
