"""Finding and dropping the rows of totals at the foot of an extract."""

from collections.abc import Collection, Mapping

import numpy as np

from nhedge.errors import InputError, listed
from nhedge.files.columns import read_numbers
from nhedge.files.numbers import number_or_none
from nhedge.files.table import InputTable, is_total
from nhedge.notices import Notice
from nhedge.spec.sections import OLDEST

_AGES = ("age", "issue_age")
_OF_A_LIFE = ("product", *_AGES, "born", "sex")


def without_totals(
    table: InputTable,
    found: Mapping[str, int],
    decimal: str | None,
    notes: list[str],
    notices: list[Notice],
    defaults: Collection[str] = (),
    exact_ages: bool = False,
) -> InputTable:
    """Drop the totals at the foot. A row that describes a life is never one, whatever it says.

    `found` is each field's column, and `defaults` are the fields that an empty cell does not lack.
    """
    count = end = len(table.rows)
    while end > 1 and is_total(
        list(_life_in(table, found, end - 1).values()) or _cells(table, end - 1)
    ):
        end -= 1
    if end < count and "amount" in found:
        stated, above = _total_and_sum(table, found, decimal, end)
        disagrees = stated > 0 and not _agree(stated, above, count)
        if disagrees and end == count - 1 and len(_life_in(table, found, -1)) > 1:
            raise _policy_or_total(table, stated, above)
        if disagrees and "weight" not in found:
            notices.append(
                Notice(
                    "total_disagrees",
                    f"the total in row {table.rows[-1]} is {stated:,.2f}, but the amounts above it "
                    f"add to {above:,.2f}. Check that no row is missing.",
                )
            )
    elif end == count > 1 and "amount" in found:
        complete = _could_be_valued(table, found, defaults, exact_ages)
        end -= _last_row_is_their_sum(table, found, decimal, complete)
    if end == count:
        return table
    notes.append(f"Not counted, as totals: row {listed(table.rows[end:])}")
    return table.keep(np.arange(count) < end)


def _cells(table: InputTable, row: int) -> list[str]:
    return [table.cell(column, row) for column in range(len(table.header))]


def _life_in(table: InputTable, found: Mapping[str, int], row: int) -> dict[str, str]:
    """The row's cells that describe a life, by field. An average or sum of ages is left out."""
    cells = {name: table.cell(found[name], row) for name in _OF_A_LIFE if name in found}
    for name in _AGES:
        age = number_or_none(cells.get(name, ""))
        if age is not None and not (age.is_integer() and age <= OLDEST):
            del cells[name]
    return {name: cell for name, cell in cells.items() if cell}


def _last_row_is_their_sum(
    table: InputTable, found: Mapping[str, int], decimal: str | None, could_be_valued: bool
) -> bool:
    """Without a label, or with a whole average age beside it, a total is known by its sum.

    A bad amount in another row spoils the sum. So that this cannot turn a total into a policy,
    a row is dropped for its sum only if it would otherwise be an error.
    """
    count, life = len(table.rows), _life_in(table, found, -1)
    filled = [cell for cell in _cells(table, -1) if cell]
    if life and not (set(life) <= set(_AGES) and is_total(filled)):
        return False
    stated, above = _total_and_sum(table, found, decimal, count - 1)
    adds_up = _agree(stated, above, count)
    leads_with_total = is_total(filled[:1])
    if adds_up and (leads_with_total or not could_be_valued):
        return True
    if leads_with_total or (adds_up and count > 2):
        raise _policy_or_total(table, stated, above)
    return False


def _policy_or_total(table: InputTable, stated: float, above: float) -> InputError:
    return InputError(
        f"this may be a policy or a total: its amount is {stated:,.2f}, and those above it add to "
        f"{above:,.2f}. Remove a total, or give a range that ends above it. "
        "Move a policy higher up.",
        table.place(-1),
    )


def _could_be_valued(
    table: InputTable, found: Mapping[str, int], defaults: Collection[str], exact: bool
) -> bool:
    """Whether the last row has a product and an age, with the help of the defaults."""
    ages = [number_or_none(table.cell(found[name], -1)) for name in _AGES if name in found]
    aged = any(age is not None and age <= OLDEST and (exact or age.is_integer()) for age in ages)
    return "product" in defaults and (aged or any(name in defaults for name in (*_AGES, "born")))


def _total_and_sum(
    table: InputTable, found: Mapping[str, int], decimal: str | None, policies: int
) -> tuple[float, float]:
    """The last row's amount, and the sum of those of the first rows, which are policies."""
    column = found["amount"]
    amounts = read_numbers(table, [column], decimal=decimal, money=[column])[column].values
    return float(amounts[-1]), float(np.nansum(amounts[:policies]))


def _agree(stated: float, above: float, count: int) -> bool:
    """To within the rounding of the amounts as they are shown."""
    return bool(abs(stated - above) <= min(0.5 + 0.5 * np.sqrt(count), 1e-3 * stated))
