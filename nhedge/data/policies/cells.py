"""A policy file's cells as numbers, each column as its field is declared."""

from collections.abc import Mapping
from datetime import date
from functools import partial

import numpy as np

from nhedge.arrays import Floats
from nhedge.data.extracts.cells import CellReader
from nhedge.data.extracts.codes import (
    NOT_GIVEN,
    Codes,
    Vocabulary,
    code_meanings,
    with_codes,
    without_codes,
)
from nhedge.data.extracts.conventions import (
    DateColumn,
    date_order,
)
from nhedge.data.extracts.faults import Faults
from nhedge.data.policies.columns import NO_VALUATION_DATE, Setting
from nhedge.errors import InputError
from nhedge.files.columns import matching
from nhedge.files.table import Table
from nhedge.spec.policy_cells import Choice, Day
from nhedge.spec.policy_fields import CELLS
from nhedge.spec.portfolios import PolicyFile

_YEARS_AHEAD = {"end_date": 80, "issue_date": 10}  # the furthest that a two-digit year can reach


def check_codes(codes: Mapping[str, Codes], setting: Setting) -> None:
    """Raise InputError for a code whose meaning is not a value of its field."""
    for name, own in codes.items():
        if isinstance(CELLS[name], Choice):
            Vocabulary(name, setting.choice(name), own)
        else:
            code_meanings(name, own, setting.years)


def read_cells(
    table: Table, found: Mapping[str, int], portfolio: PolicyFile, setting: Setting, faults: Faults
) -> dict[str, Floats]:
    """Each found field's values [row], with NaN for an empty cell. Bad cells go to `faults`."""
    table, coded = without_codes(table, found, portfolio.codes, setting.years)
    cells = CellReader(table, found, portfolio, faults, exact_ages=setting.age_basis == "exact")
    values = cells.words(setting.choice("population")) | cells.quantities()
    return with_codes(values | _read_dates(cells, portfolio.date_order, setting), coded)


def _read_dates(cells: CellReader, stated_order: str | None, setting: Setting) -> dict[str, Floats]:
    """As Setting.years gives them. One column can show another's order of day and month."""
    table, found = cells.table, cells.found
    kinds = {name: kind for name in found if isinstance(kind := CELLS[name], Day)}
    days = {name: _days(name, table, found[name], setting) for name in kinds}
    both_ways = {
        found[name]: days[name].both_ways(partial(setting.years, kind))
        for name, kind in kinds.items()
    }
    values = {}
    for name, kind in kinds.items():
        column = found[name]
        order = stated_order or date_order(table, column, both_ways)
        values[name] = years = both_ways[column].values[order]
        if kind.gives == "duration":
            values[f"{name}_months"] = days[name].measured(setting.months_since, order)
        if (unread := np.isnan(years) & table.filled(column)).any():
            unread &= ~matching(table.columns[column], lambda text: text.lower() in NOT_GIVEN)
            complaint = "is not a date, or not in the order of the others. Write it as 1960-12-31"
            cells.blame_unreadable(unread, name, complaint)
        if name not in _YEARS_AHEAD:
            cells.blame(years < 0, name, "is after the valuation date. Correct it.")
    return values


def _days(name: str, table: Table, column: int, setting: Setting) -> DateColumn:
    if (today := setting.valuation_date) is None:
        raise InputError(NO_VALUATION_DATE)
    latest = date(today.year + _YEARS_AHEAD.get(name, 0), 12, 31)
    return DateColumn.of(table, column, latest)
