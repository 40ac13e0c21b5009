"""From an extract's rows to policies: read the cells, fill in defaults, and find missing values."""

from collections.abc import Iterator, Mapping
from datetime import date
from functools import partial

import numpy as np

from nhedge.arrays import Floats, Ints, given, or_else
from nhedge.data.extracts.advice import ignore_key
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
    NOT_A_DATE,
    DateColumn,
    date_order,
)
from nhedge.data.extracts.faults import Complaint, Faults
from nhedge.data.policies.columns import NO_VALUATION_DATE, Patterns, Policies, Setting
from nhedge.data.policies.headings import Layout
from nhedge.errors import InputError, Problem, listed
from nhedge.files.columns import matching
from nhedge.files.table import InputTable, is_total
from nhedge.spec.policy_cells import Choice, Day
from nhedge.spec.policy_fields import CELLS, DATE_FOR, FIELDS, FROM_ISSUE, Terms
from nhedge.spec.portfolios import PolicyFile
from nhedge.spec.products import PRODUCT_NAMES

_SLIP = 0.5  # of a column's rows; a fault in more than this suggests that it is something else

_YEARS_AHEAD = {"end_date": 80, "issue_date": 10}  # the furthest that a two-digit year can reach


def check_codes(codes: Mapping[str, Codes], setting: Setting) -> None:
    """Raise InputError for a code whose meaning is not a value of its field."""
    for name, own in codes.items():
        if isinstance(CELLS[name], Choice):
            Vocabulary(name, setting.choice(name), own)
        else:
            code_meanings(name, own, setting.years)


def read_rows(
    table: InputTable, layout: Layout, portfolio: PolicyFile, setting: Setting
) -> Policies:
    """A policy for each row, with the defaults in its empty cells."""
    faults = Faults(len(table.rows), partial(_locate, table, layout))
    if "original_term" in layout.found and "term" not in layout.found:
        portfolio = _with_term_as_original(portfolio)
    columns = _read_cells(table, layout.found, portfolio, setting, faults)
    _put_dates_as_years(columns, setting, faults)
    patterns = Patterns()
    _fill_in_defaults(columns, len(table.rows), portfolio.defaults, setting, patterns)
    return Policies(columns, patterns.table(), faults, labels={})


def _locate(
    table: InputTable, layout: Layout, rows: Ints, field: str, complaint: Complaint
) -> Iterator[Problem]:
    """One problem for all these rows, placed at the first and at the column of its field."""
    found, row = layout.found, int(rows[0])
    rest = f" Also in row {listed(table.rows[rows[1:]])}." if len(rows) > 1 else ""
    cells = [table.cell(column, row) for column in range(len(table.header))]
    ageless = not all(cells[found[name]] for name in found if name in ("age", "born"))
    if ageless and any(is_total(cell.split()[-1:]) for cell in cells):
        yield Problem(f"this looks like a subtotal. Remove the row.{rest}", table.place(row))
        return
    if field not in found:
        field = DATE_FOR.get(field, field)
    if field not in found:
        yield Problem(complaint(row) + rest, table.place(row))
        return
    column = found[field]
    if field in layout.likely and len(rows) > _SLIP * table.filled(column).sum():
        rest += f" If the column is something else, add {ignore_key(table, column)}."
    heading = table.header[column] or f"column {table.letter(column)}"
    yield Problem(complaint(row) + rest, f"{table.place(row)}, {heading}")


def _with_term_as_original(portfolio: PolicyFile) -> PolicyFile:
    """What the spec says of `term` holds for a "Policy term" that is read as the original one."""
    changes = {
        key: {"original_term": by_field["term"], **by_field}
        for key, by_field in (("multiply", portfolio.multiply), ("codes", portfolio.codes))
        if "term" in by_field
    }
    return portfolio.model_copy(update=changes)


def _read_cells(
    table: InputTable,
    found: Mapping[str, int],
    portfolio: PolicyFile,
    setting: Setting,
    faults: Faults,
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
            cells.blame_unreadable(unread, name, NOT_A_DATE)
        if name not in _YEARS_AHEAD:
            cells.blame(years < 0, name, "is after the valuation date. Correct it.")
    return values


def _days(name: str, table: InputTable, column: int, setting: Setting) -> DateColumn:
    if (today := setting.valuation_date) is None:
        raise InputError(NO_VALUATION_DATE)
    latest = date(today.year + _YEARS_AHEAD.get(name, 0), 12, 31)
    return DateColumn.of(table, column, latest)


def _put_dates_as_years(columns: dict[str, Floats], setting: Setting, faults: Faults) -> None:
    """A date gives an age or a duration. A row with both must agree with itself within a year."""
    for name, date_name in DATE_FOR.items():
        if date_name not in columns:
            continue
        by_date = columns[date_name]
        if name not in columns:
            columns[name] = by_date
            continue
        faults.add(
            np.abs(columns[name] - by_date) > 1,
            name,
            f"the {name} and the date disagree. "
            f"Correct one, or drop a column with columns: {{{name}: null}}.",
        )
        if setting.age_basis == "exact" or name == "duration":
            columns[name] = or_else(by_date, columns[name])
        else:
            columns[name] = or_else(columns[name], by_date)


def _fill_in_defaults(
    columns: dict[str, Floats], count: int, defaults: Terms, setting: Setting, patterns: Patterns
) -> None:
    """A default reaches only the policies that its field applies to."""
    encoded = {product: setting.encode(defaults, product, patterns) for product in PRODUCT_NAMES}
    if "weight" not in columns:
        encoded = {product: {"weight": 1} | own for product, own in encoded.items()}
    read = {name: column for name, column in columns.items() if given(column)}
    for name in dict.fromkeys(name for own in encoded.values() for name in own):
        field = name.removesuffix("_pattern").removesuffix("_months")
        by_product = np.array(
            [own.get(name) if p in FIELDS[field].products else None for p, own in encoded.items()],
            dtype=float,
        )
        default = np.broadcast_to(by_product[0], count)
        if len(np.unique(by_product)) > 1:
            default = by_product[np.nan_to_num(columns["product"]).astype(np.int64)]
        if FIELDS[field].two_lives:
            default = np.where(np.isnan(columns.get("second_age", np.nan)), np.nan, default)
        if field in read:
            default = np.where(np.isnan(read[field]), default, read.get(name, np.nan))
        columns[name] = default


def check_present(policies: Policies, table: InputTable, layout: Layout) -> None:
    """Give a fault to each policy that lacks something it cannot be valued without."""
    fault = policies.faults.add
    for name in ("product", "age", "amount", "weight"):
        absent = np.isnan(policies[name])
        if name == "age":
            absent &= np.isnan(policies["issue_age"])
        fault(absent, name, f"the {name} is missing. Fill it in, or give defaults.")
    if "issue_date" in layout.found and given(policies["duration"]):
        has_age, has_issue_age = ~np.isnan(policies["age"]), ~np.isnan(policies["issue_age"])
        counts_from_issue = np.any([policies[name] > 0 for name in FROM_ISSUE], axis=0)
        fault(
            np.isnan(policies["duration"]) & (~has_age | (counts_from_issue & ~has_issue_age)),
            "issue_date",
            "the issue date is missing, and the age or a term counts from it. Fill it in; "
            "or if such policies are new, add defaults: {duration: 0}.",
        )
    if "product" in layout.found and policies.has("while_alive").any():
        products = table.columns[layout.found["product"]]
        deferred = matching(products, lambda text: "deferred" in text.lower())
        fault(
            deferred & np.isnan(policies["start_age"]) & np.isnan(policies["deferral"]),
            "start_age",
            "a deferred annuity needs a start age or a deferral. "
            "Give one, or name its column with columns: {start_age: HEADING}.",
        )
