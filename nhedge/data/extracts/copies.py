"""Rows that are copies of others, but for a row number or a date of extract."""

from collections.abc import Collection, Iterator, Sequence

import numpy as np

from nhedge.arrays import Bools, Ints
from nhedge.data.extracts.advice import described, ignore_key, row_numbers
from nhedge.data.extracts.headings import (
    is_extract_date,
    is_identifier,
    is_row_number,
    policy_number,
)
from nhedge.errors import counted, listed
from nhedge.files.columns import surely_all_differ
from nhedge.files.table import InputTable
from nhedge.notices import Notice, Severity

BEYOND_CHANCE = 0.05  # of the rows


def first_alike(table: InputTable, columns: Sequence[int]) -> Ints:
    """For each row, the first that has the same cells in these columns."""
    first = np.zeros(len(table.rows), dtype=np.int64)
    for column in columns:
        codes = table.columns[column].dictionary_encode().indices.to_numpy()
        _, firsts, which = np.unique(
            first * len(first) + codes, return_index=True, return_inverse=True
        )
        first = firsts[which]
        if len(firsts) == len(first):
            break
    return first


def copies(
    table: InputTable, spare: Collection[int], telling: Bools | None = None
) -> Iterator[Notice]:
    """Two lives may be alike by chance, and one client may have two like policies.

    So rows are copies if they share a policy number; or a name, and differ in a row number or a
    date of extract. Failing that, many must be repeated in two extracts, or among the `telling`
    rows, which chance would seldom repeat.

    `spare` are the columns among which those numbers, names and dates may be.
    """
    dates = [c for c in spare if is_extract_date(table.header[c])]
    incidental = [c for c in spare if c in dates or is_row_number(table, c)]
    names = [c for c in spare if c not in incidental and is_identifier(table.header[c])]
    names = names if incidental or policy_number(table, names) is not None else []
    dates = [c for c in dates if len(table.columns[c].unique()) > 1]
    if not (names or dates):
        if telling is None or not telling.any():
            return
        table = table.keep(telling)
    if any(surely_all_differ(table.columns[c]) for c in names):
        return
    others = [c for c in range(len(table.header)) if c not in (*incidental, *names)]
    first = first_alike(table, [*names, *others])
    copied = first != np.arange(len(first))
    if names:
        copied &= np.any([table.filled(c) for c in names], axis=0)
    else:
        extract = first_alike(table, dates)
        copied &= (extract != extract[first]) | (not dates)
        copied &= copied.mean() > BEYOND_CHANCE
    if copied.any():
        but = f" but for {listed(described(table, c) for c in incidental)}" if incidental else ""
        otherwise = (
            f"add {ignore_key(table, *names, *incidental)}"
            if incidental or names
            else "join them in one row"
        )
        yield Notice(
            "copied_rows",
            f"{table.name} has {counted(int(copied.sum()), 'copy', 'copies')} of an earlier row"
            f"{but}, and each is counted: {row_numbers(table, copied)}. The first is a copy of row "
            f"{table.rows[first[np.argmax(copied)]]}. Keep one row of each; or if they are not "
            f"copies, {otherwise}.",
            Severity.SERIOUS,
        )
