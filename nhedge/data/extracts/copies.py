"""Rows that are copies of others, but for a row number or a date of extract."""

from collections.abc import Collection, Iterator, Sequence

import numpy as np

from nhedge.arrays import Bools, Ints
from nhedge.data.extracts.advice import described, ignore_key, row_numbers
from nhedge.data.extracts.headings import (
    is_extract_date,
    is_row_number,
    names_a_life,
    policy_number,
)
from nhedge.errors import counted, listed
from nhedge.files.columns import mixed, surely_all_differ
from nhedge.files.table import InputTable
from nhedge.notices import Notice, Severity

BEYOND_CHANCE = 0.05  # of the rows


def first_alike(table: InputTable, columns: Sequence[int]) -> Ints:
    """For each row, the first that has the same cells in these columns."""
    key = np.zeros(len(table.rows), dtype=np.uint64)
    for column in columns:
        key = mixed(key) + table.columns[column].dictionary_encode().indices.to_numpy().astype(
            np.uint64
        )
    ordered, first = np.sort(key), np.arange(len(key))
    shared = np.flatnonzero(np.isin(key, ordered[1:][ordered[1:] == ordered[:-1]]))
    _, firsts, which = np.unique(key[shared], return_index=True, return_inverse=True)
    first[shared] = shared[firsts[which]]
    return first


def copies(
    table: InputTable, spare: Collection[int], telling: Bools | None = None
) -> Iterator[Notice]:
    """Two lives may be alike by chance, and one client may have two like policies.

    So like rows are copies only if they share a policy number; or else if they are many, and share
    a name beside a row number, come from two extracts, or are among the `telling` rows, which
    chance would seldom repeat. Those numbers, names and dates are sought among the `spare` columns.
    """
    dates = [
        c for c in spare if is_extract_date(table.header[c]) and len(table.columns[c].unique()) > 1
    ]
    incidental = [c for c in spare if c in dates or is_row_number(table, c)]
    names = [c for c in spare if c not in incidental and names_a_life(table.header[c])]
    is_numbered = policy_number(table, names) is not None
    names = names if incidental or is_numbered else []
    if not (names or dates):
        if telling is None or not telling.any():
            return
        table = table.keep(telling)
    if any(surely_all_differ(table.columns[c]) for c in names):
        return
    first = first_alike(table, [c for c in range(len(table.header)) if c not in incidental])
    copied = first != np.arange(len(first))
    if names:
        copied &= np.any([table.filled(c) for c in names], axis=0)
    elif dates:
        extract = first_alike(table, dates)
        copied &= extract != extract[first]
    if copied.mean() <= (0 if is_numbered else BEYOND_CHANCE):
        return
    but, otherwise = "", "join them in one row"
    if incidental:
        but = f" but for {listed(described(table, c) for c in incidental)}"
    if incidental or names:
        otherwise = f"add {ignore_key(table, *(names if is_numbered else incidental))}"
    yield Notice(
        "copied_rows",
        f"{table.name} has {counted(int(copied.sum()), 'copy', 'copies')} of an earlier row{but}, "
        f"and each is counted: {row_numbers(table, copied)}. The first is a copy of row "
        f"{table.rows[first[np.argmax(copied)]]}. Keep one row of each; or if they are not copies, "
        f"{otherwise}.",
        Severity.SERIOUS,
    )
