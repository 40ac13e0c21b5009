"""The cells of a history of deaths, read as numbers, dates and statuses."""

import re
from collections.abc import Iterator
from datetime import date
from functools import cached_property, partial

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from nhedge.arrays import Bools, Floats, Ints
from nhedge.data.extracts.advice import codes_key
from nhedge.data.extracts.cells import CellReader
from nhedge.data.extracts.codes import NOT_GIVEN, Codes, Vocabulary, with_codes, without_codes
from nhedge.data.extracts.conventions import (
    NOT_A_DATE,
    DateColumn,
    TwoReadings,
    date_order,
    numbers_by_column,
)
from nhedge.data.extracts.faults import Complaint, Faults
from nhedge.errors import Problem, listed, quoted
from nhedge.files.columns import Numbers, distinct, rewritten, translate
from nhedge.files.numbers import number_or_none
from nhedge.files.table import InputTable
from nhedge.spec.experience import HistoryFile
from nhedge.spec.policy_cells import SEX_NAMES, Choice

STATUSES = Choice(
    ("alive", "died", "left"),  # one that has left is alive, and must have an exit date
    {
        **dict.fromkeys(["active", "in force", "living", "in payment", "paid up"], "alive"),
        **dict.fromkeys(["dead", "death", "deceased", "death claim"], "died"),
        **dict.fromkeys(["lapse", "lapsed", "surrender", "surrendered", "withdrawn"], "left"),
        **dict.fromkeys(["matured", "maturity", "cancelled", "transferred"], "left"),
    },
)
ALIVE, DIED, LEFT = range(3)
DATES = ("born", "issue_date", "entry_date", "exit_date", "death_date")
_OF_POLICIES = ("issue_age", "amount", "rating", "sex")  # read just as a policy file's are
AMOUNTS = ("death_amount", "exposure_amount")
_SUMS = ("deaths", "exposure", *AMOUNTS)
_BAND = re.compile(r"\[?(\d{1,4})\s*(?:-|–|to)\s*(\d{1,4})\]?")
_AHEAD = 20  # a two-digit year, but for a birth, is at most this many years after the study


class HistoryCells:
    """Reads each field as an array [row], with NaN for no value. Bad rows go to `faults`."""

    def __init__(self, table: InputTable, found: dict[str, int], settings: HistoryFile) -> None:
        for name, codes in settings.codes.items():
            if name in found and name not in (*_OF_POLICIES, "status"):  # those decode their own
                table = _decoded(table, found[name], codes)
        self.table, self.found, self.settings = table, found, settings
        self.faults = Faults(len(table.rows), self._locate)

    def _locate(self, rows: Ints, field: str, complaint: Complaint) -> Iterator[Problem]:
        table, row = self.table, int(rows[0])
        rest = f" Also in row {listed(table.rows[rows[1:]])}." if len(rows) > 1 else ""
        column = f", {table.header[self.found[field]]}" if field in self.found else ""
        yield Problem(complaint(row) + rest, table.place(row) + column)

    def text(self, name: str, row: int) -> str:
        """A cell as it is written, in quotation marks."""
        return quoted(self.table.cell(self.found[name], row))

    def blame(self, rows: Bools, name: str, complaint: str) -> None:
        """Note these rows' fault, as the cell's text followed by the complaint."""
        self.faults.add(rows, name, lambda row: f"{self.text(name, row)} {complaint}")

    def _absent(self) -> Floats:
        return np.broadcast_to(np.nan, len(self.table.rows))

    def _or_default(self, values: Floats, default: float | None) -> Floats:
        return values if default is None else np.where(np.isnan(values), default, values)

    def as_for_policies(self, name: str) -> Floats:
        """The issue age, amount, rating or sex. A sex is a position in SEX_NAMES."""
        values = self._of_policies.get(name, self._absent())
        default = getattr(self.settings.defaults, name, None)
        return self._or_default(
            values, SEX_NAMES.index(default) if isinstance(default, str) else default
        )

    @cached_property
    def _of_policies(self) -> dict[str, Floats]:
        names = ("sex",) if "deaths" in self.found else _OF_POLICIES
        shared = {name: self.found[name] for name in names if name in self.found}
        table, coded = without_codes(self.table, shared, self.settings.codes)
        cells = CellReader(table, shared, self.settings, self.faults)
        return with_codes(cells.words() | cells.quantities(), coded)

    def sums(self, name: str) -> Floats:
        """The deaths or exposure of grouped rows, or their amounts. No cell may be empty."""
        numbers = self._sums[self.found[name]]
        values = numbers.values * self.settings.multiply.get(name, 1)
        self.blame(numbers.unreadable, name, "is not a number. Correct it.")
        self.faults.add(np.isnan(values), name, f"the {name} cell is empty. Fill it in.")
        self.blame(numbers.percent, name, "is a percentage. Correct it.")
        self.blame(values < 0, name, "is negative. Correct it.")
        self.blame(values > (1e18 if name in AMOUNTS else 1e12), name, "is too large. Correct it.")
        return values

    def is_priced(self, name: str) -> bool:
        """Whether any cell of one of the `sums` has a currency's sign."""
        return bool(self._sums[self.found[name]].currencies)

    @cached_property
    def _sums(self) -> dict[int, Numbers]:
        columns = [self.found[name] for name in _SUMS if name in self.found]
        money = [self.found[name] for name in AMOUNTS if name in self.found]
        return numbers_by_column(self.table, columns, money, self.settings.decimal, missing=("",))

    def span(self, name: str, width: int = 1) -> tuple[Floats, Floats]:
        """The first and last age, year or duration of grouped rows. A number alone is the first
        of `width`, and a band is written as 75-79.
        """

        def end(text: str, which: int) -> float | None:
            if band := _BAND.fullmatch(text):
                return int(band[which + 1])
            number = None if "%" in text else number_or_none(text)
            return None if number is None else number + which * (width - 1)

        cells = self.table.columns[self.found[name]]
        first, last = (translate(cells, partial(end, which=which)) for which in (0, 1))
        self.faults.add(
            ~self.table.filled(self.found[name]), name, f"the {name} cell is empty. Fill it in."
        )

        def complaint(row: int) -> str:
            key = codes_key(name, [self.table.cell(self.found[name], row)])
            return (
                f"{self.text(name, row)} is not a number, nor a band such as 75-79. Correct it, or "
                f"say what it means with {key}."
            )

        self.faults.add(~(first <= last), name, complaint)
        self.blame(first < 0, name, "is negative. Correct it.")
        self.blame(first > np.floor(first), name, "is not in whole years. Round it down.")
        return first, last

    def statuses(self) -> Floats:
        """ALIVE, DIED or LEFT."""
        values, default = self._absent(), self.settings.defaults.status
        if "status" in self.found:
            words = Vocabulary("status", STATUSES, self.settings.codes.get("status", {}))
            texts, which = distinct(self.table.columns[self.found["status"]])
            values = np.array([words.number(text) for text in texts], dtype=float)[which]
            if unknown := [text for text in texts if text not in words]:
                rows = np.array([text not in words for text in texts])[which]
                self.faults.add(rows, "status", _unknown_statuses(unknown))
        return self._or_default(values, STATUSES.number(default) if default else None)

    def says_something(self, name: str) -> Bools:
        """Which of a column's cells are neither empty nor a word such as NULL or n/a."""
        cells = pc.utf8_lower(self.table.columns[self.found[name]])
        return ~pc.is_in(cells, pa.array(NOT_GIVEN)).to_numpy(zero_copy_only=False)

    def days(self, end: date) -> dict[str, Floats]:
        """Each of DATES, as ordinals. One column can show another's order of day and month."""
        columns = {name: self.found[name] for name in DATES if name in self.found}
        both_ways = {column: self._both_ways(name, end) for name, column in columns.items()}
        days = dict.fromkeys(DATES, self._absent())
        for name, column in columns.items():
            order = self.settings.date_order or date_order(self.table, column, both_ways)
            days[name] = both_ways[column].values[order]
            if (unread := np.isnan(days[name]) & self.table.filled(column)).any():
                self.blame(unread & self.says_something(name), name, f"{NOT_A_DATE}.")
        return days

    def _both_ways(self, name: str, end: date) -> TwoReadings:
        latest = end if name == "born" else date(end.year + _AHEAD, 1, 1)
        return DateColumn.of(self.table, self.found[name], latest).both_ways(date.toordinal)


def _decoded(table: InputTable, column: int, codes: Codes) -> InputTable:
    """The table with each of a column's codes written out as what it means."""
    cells = rewritten(table.columns[column], lambda text: codes.get(text, text) or "")
    return table.with_column(column, cells)


def _unknown_statuses(texts: list[str]) -> str:
    others = f", nor is {listed(map(quoted, texts[1:]))}" if texts[1:] else ""
    return (
        f"{quoted(texts[0])} is not a status that nhedge knows{others}. Say whether each means "
        f"died, alive or left (alive, but ended), with {codes_key('status', texts)}."
    )
