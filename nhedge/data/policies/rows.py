"""Which rows of a policy file are policies."""

from collections.abc import Mapping

import numpy as np

from nhedge.errors import listed
from nhedge.files.columns import read_numbers
from nhedge.files.numbers import number_or_none
from nhedge.files.table import Table, is_total
from nhedge.notices import Notice
from nhedge.spec.sections import OLDEST


def without_totals(
    table: Table,
    found: Mapping[str, int],
    decimal: str | None,
    notes: list[str],
    notices: list[Notice],
) -> Table:
    """Drop the totals at the foot. A row that describes a life is never one, whatever it says."""
    count = end = len(table.rows)

    def described(row: int) -> list[str]:
        cells = {
            n: table.cell(found[n], row)
            for n in ("product", "age", "issue_age", "born", "sex")
            if n in found
        }
        for name in ("age", "issue_age"):
            age = number_or_none(cells.get(name, ""))
            if age is not None and not (age.is_integer() and age <= OLDEST):  # an average or a sum
                del cells[name]
        return [cell for cell in cells.values() if cell]

    def labelled(row: int) -> bool:
        return is_total(described(row) or [table.cell(c, row) for c in range(len(table.header))])

    while end > 1 and labelled(end - 1):
        end -= 1
    # Without a label, or with a whole average age beside it, a total is known by its sum.
    last = [table.cell(column, -1) for column in range(len(table.header))]
    ages = [last[found[name]] for name in ("age", "issue_age") if name in found]
    by_age_alone = bool(ages) and described(-1) == ages and is_total(last)
    unproven = end == count > 1 and (not described(-1) or (by_age_alone and count > 2))
    if "amount" in found and (end < count or unproven):
        column = found["amount"]
        amounts = read_numbers(table, [column], decimal=decimal, money=[column])[column].values
        stated, above = amounts[-1], np.nansum(amounts[: end - unproven])
        rounding = min(0.5 + 0.5 * np.sqrt(count), 1e-3 * stated)  # of the amounts as shown
        adds_up = bool(abs(stated - above) <= rounding)
        end -= unproven and adds_up
        if end < count and stated > 0 and not adds_up and "weight" not in found:
            notices.append(
                Notice(
                    "total_disagrees",
                    f"the total in row {table.rows[-1]} is {stated:,.2f}, but the amounts above it "
                    f"add to {above:,.2f}. Check that no row is missing.",
                )
            )
    if end < count:
        notes.append(f"Not counted, as totals: row {listed(table.rows[end:])}")
    return table.keep(np.arange(count) < end)
