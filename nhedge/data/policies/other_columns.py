"""Columns whose headings suggest a field, but which are not to be read as it.

Rating may be a credit rating, and Commission a sum of money. Such a column is left unread only
when it is plainly something else. That takes more than one cell, so a column that could be read
is never dropped for the sake of one spoiled row.
"""

from collections.abc import Iterator
from datetime import date

import numpy as np
import pyarrow as pa

from nhedge.data.extracts.advice import codes_key, ignore_key
from nhedge.data.extracts.codes import NOT_GIVEN, Vocabulary
from nhedge.data.policies.columns import Setting
from nhedge.data.policies.headings import Layout
from nhedge.data.policies.periods import ENDS
from nhedge.errors import quoted
from nhedge.files.columns import matching, read_numbers
from nhedge.files.dates import readings
from nhedge.files.headings import bare
from nhedge.files.meaning import meaning_of
from nhedge.files.numbers import number_or_none, numeral
from nhedge.files.table import InputTable
from nhedge.notices import Notice, Severity
from nhedge.spec.policy_cells import Choice, Day, Quantity
from nhedge.spec.policy_fields import CELLS, FIELDS, FROM_ISSUE
from nhedge.spec.portfolios import PolicyFile

_MAY_BE_MONEY = ("surrender_value", "commission")  # which nhedge takes as shares
_SECOND_LIFE = {"second_age", "second_born"}
_FIRST_ROWS = 100  # in which a column mostly shows what it is


def without_other_columns(
    table: InputTable, layout: Layout, portfolio: PolicyFile, setting: Setting
) -> tuple[Layout, list[Notice]]:
    """The layout without such columns, and a warning for each that could have changed a value."""
    notices = []

    def warn(name: str, why: str, severity: Severity = Severity.CAUTION) -> None:
        column = layout.found[name]
        text = (
            f"the column {quoted(table.header[column])} is ignored, as it cannot be read as "
            f"{name}: {why} If it is something else, add {ignore_key(table, column)}."
        )
        notices.append(Notice("column_unreadable", text, severity))

    for name in [name for name in layout.found if name in layout.likely]:
        if why := _why_not(name, table, layout.found[name], setting):
            warn(name, f"{why} As it stands, every policy is valued without it.")
            layout = layout.without([name])

    stated = layout.stated(portfolio)
    second_lives = sorted(_SECOND_LIFE & layout.likely)
    if second_lives and not {"joint", "reversion"} & stated:
        why = (
            "no column says what a second life is paid, so every policy is valued with one life. "
            "Give a reversion or joint, under columns or defaults."
        )
        warn(second_lives[0], why, Severity.SERIOUS)
        layout = layout.without([*second_lives, *(n for n in layout.likely if FIELDS[n].two_lives)])

    if setting.valuation_date is None:
        for name in list(_dates_to_spare(table, layout, portfolio)):
            if name not in ("born", "second_born") and table.filled(layout.found[name]).any():
                warn(name, "dates need a valuation date, such as valuation_date: 2024-12-31.")
            layout = layout.without([name])
    return layout, notices


def _dates_to_spare(table: InputTable, layout: Layout, portfolio: PolicyFile) -> Iterator[str]:
    """The date columns that a file can be valued without, when there is no valuation date."""
    stated = layout.stated(portfolio)
    counts_from_issue = (
        stated.intersection(FROM_ISSUE)
        or not {"age", "born"} & stated
        or ("term" in layout.found and bare(table.header[layout.found["term"]]) == "policyterm")
    )
    for name, column in layout.found.items():
        if not isinstance(kind := CELLS[name], Day):
            continue
        if name == "end_date":
            said_otherwise = bool(set(ENDS) & stated - {name})
        else:
            said_otherwise = kind.gives in layout.found
        unneeded = (name == "issue_date" and not counts_from_issue) or not table.filled(
            column
        ).any()
        if said_otherwise or (unneeded and name in layout.likely):
            yield name


def resembles(name: str, table: InputTable, column: int, setting: Setting) -> bool:
    """Whether any cell is of the field's kind: a number, a date, or a word that it knows."""
    cells, kind = table.columns[column], CELLS[name]
    words = Vocabulary(name, setting.choice(name), {}) if isinstance(kind, Choice) else None
    return any(
        text.lower() not in NOT_GIVEN and (text in words if words else _is_figure(text, kind))
        for part in (cells[:_FIRST_ROWS], cells)
        for text in _texts(part)
    )


def _why_not(name: str, table: InputTable, column: int, setting: Setting) -> str | None:
    """Why a column is plainly not this field; or None if it may be."""
    if resembles(name, table, column, setting):
        return _why_not_a_share(name, table, column)
    cells, kind = table.columns[column], CELLS[name]
    foreign = matching(cells, lambda text: text.lower() not in NOT_GIVEN)
    if not _several(int(foreign.sum()), table):
        return None
    texts = cells.filter(pa.array(foreign)).unique()[:10].to_pylist()
    expected = f"a {name} that nhedge knows" if isinstance(kind, Choice) else "a number"
    expected = "a date" if isinstance(kind, Day) else expected
    return (
        f"it holds {quoted(texts[0])}, and no cell is {expected}. "
        f"To translate its cells, add {codes_key(name, texts)}."
    )


def _texts(cells: pa.Array) -> Iterator[str]:
    return (text.as_py() for text in cells.unique())


def _several(count: int, table: InputTable) -> bool:
    """Whether this many cells are more than one bad row among others."""
    return count >= min(2, len(table.rows))


def _is_figure(text: str, kind: Quantity | Choice | Day) -> bool:
    """Whether a cell is a date or a number, as the field's are, or at least an attempt at one."""
    if isinstance(kind, Day):
        return any(map(str.isdigit, text))
    return bool(numeral(text)) or (text[0].isdigit() and not readings(text, date.max))


def _why_not_a_share(name: str, table: InputTable, column: int) -> str | None:
    """Numbers can be something else too: flags of 0 and 1, or sums of money."""
    cells, kind = table.columns[column], CELLS[name]
    if meaning_of(table, column).headed_percent or not isinstance(kind, Quantity):
        return None
    if name == "lapse" and bare(table.header[column]) == "lapse":
        flags = all(not t or ("%" not in t and number_or_none(t) in (0, 1)) for t in _texts(cells))
        if flags and _several(int(matching(cells, number_or_none).sum()), table):
            return "it holds flags of 0 and 1. For a rate, write 100%."
    if name in _MAY_BE_MONEY and not bare(table.header[column]).endswith("rate"):
        numbers = read_numbers(table, [column], decimal=".")[column]
        with_comma = read_numbers(table, [column], decimal=",")[column]
        values = np.fmin(numbers.values, with_comma.values)
        money = (values > (0 if numbers.currencies else kind.most)) & ~numbers.percent
        if _several(count := int(money.sum()), table) and count > (values > 0).sum() / 2:
            return (
                f"{quoted(table.cell(column, int(np.argmax(money))))} and most others look like "
                f"money, not shares. For percentages, add multiply: {{{name}: 1/100}}."
            )
    return None
