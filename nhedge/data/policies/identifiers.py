"""The columns that tell one policy from another, and policy numbers that repeat."""

import re
from collections.abc import Iterator

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from nhedge.arrays import Bools, Ints
from nhedge.data.extracts.advice import ignore_key, row_numbers
from nhedge.data.extracts.headings import NUMBER_WORDS, is_identifier
from nhedge.data.policies.headings import Layout
from nhedge.errors import counted, quoted
from nhedge.files.columns import surely_all_differ
from nhedge.files.table import Table, plain
from nhedge.notices import Notice, Severity

# The best first. A client's or an insured life's number is not here, as it may well repeat.
_POLICY_NUMBERS = (
    re.compile(rf"certificate{NUMBER_WORDS}"),  # under a group contract
    re.compile(rf"(pol|policy|contract){NUMBER_WORDS}|policy|contract"),
    re.compile(
        rf"(member|annuitant|record|point|mp|modelpoint|unique)?{NUMBER_WORDS}|uid|uuid|guid"
    ),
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
