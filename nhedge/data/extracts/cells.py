"""An extract's words and figures as numbers, each column as its policy field is declared."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from datetime import date
from typing import Protocol

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from nhedge.arrays import Bools, Floats
from nhedge.data.extracts.advice import MOST_SHOWN, codes_key, columns_key
from nhedge.data.extracts.codes import NOT_GIVEN, Codes, Vocabulary
from nhedge.data.extracts.conventions import (
    enough_witnesses,
    numbers_by_column,
)
from nhedge.data.extracts.faults import Faults
from nhedge.errors import InputError, listed, quoted, suggest
from nhedge.files.columns import Numbers, distinct, matching
from nhedge.files.dates import readings
from nhedge.files.meaning import meaning_of
from nhedge.files.numbers import numeral
from nhedge.files.table import InputTable
from nhedge.spec.policy_cells import EXTRA_MORTALITY, POPULATIONS, Choice, Quantity
from nhedge.spec.policy_fields import CELLS, DATE_FOR
from nhedge.spec.values import MAX_BARE_RATE

# Even under "Reversion %", a column of 0.5 and 1 is no half a percent.
_LARGEST_FRACTION = {"reversion": 1, "rating": 4.99, "second_rating": 4.99}
_ZERO_IS_NONE = ("second_age", "second_rating")  # as extracts write that there is no second life
_NEGATIVE_IF_NOT_IN_FORCE = ("duration", "term")
_PERCENT = 0.01


class Extract(Protocol):
    """The settings for reading cells that a PolicyFile and a HistoryFile both have."""

    @property
    def decimal(self) -> str | None: ...
    @property
    def multiply(self) -> Mapping[str, float]: ...
    @property
    def codes(self) -> Mapping[str, Codes]: ...


@dataclass(frozen=True)
class CellReader:
    """Gives each field's values [row], with NaN for an empty cell. Bad cells go to `faults`."""

    table: InputTable
    found: Mapping[str, int]  # each field's column
    settings: Extract
    faults: Faults
    exact_ages: bool = False  # whether an age may have a fraction

    def _cell(self, name: str, row: int) -> str:
        return self.table.cell(self.found[name], row)

    def _texts(self, name: str, rows: Bools) -> list[str]:
        """The first few different cells among these rows."""
        cells = self.table.columns[self.found[name]].filter(pa.array(rows))
        return cells.unique()[: MOST_SHOWN + 1].to_pylist()

    def blame(self, rows: Bools, name: str, complaint: str) -> None:
        """Record a fault in these rows, as the cell's text followed by the complaint."""
        self.faults.add(rows, name, lambda row: f"{quoted(self._cell(name, row))} {complaint}")

    def blame_unreadable(self, rows: Bools, name: str, complaint: str) -> None:
        """As `blame`, with a hint that the cell may be a code, or belong to another field."""

        def message(row: int) -> str:
            cell = self._cell(name, row)
            if name in DATE_FOR and readings(cell, date.max):
                key = columns_key(DATE_FOR[name], self.table, self.found[name])
                return f"{quoted(cell)} is a date. For a column of dates, use {key} instead."
            key = codes_key(name, self._texts(name, rows))
            return f"{quoted(cell)} {complaint}, or say what it means with {key}."

        self.faults.add(rows, name, message)

    def words(self, populations: Choice = POPULATIONS) -> dict[str, Floats]:
        """The fields that hold a word, as its number in their Choice."""
        return {
            name: self._words(name, populations if kind is POPULATIONS else kind)
            for name in self.found
            if isinstance(kind := CELLS[name], Choice)
        }

    def _words(self, name: str, choice: Choice) -> Floats:
        words = Vocabulary(name, choice, self.settings.codes.get(name, {}))
        texts, which = distinct(self.table.columns[self.found[name]])
        unknown = [text for text in texts if text not in words]

        def complaint(row: int) -> str:
            cell = self._cell(name, row)
            others = [text for text in unknown if text != cell]
            also = f", nor is {listed(map(quoted, others))}" if others else ""
            return (
                f"{quoted(cell)} is not a {name} that nhedge knows{also}. "
                f"{suggest(cell, words.suggested)} "
                f"To translate a code, add {codes_key(name, [cell, *others])}."
            )

        if unknown:
            self.faults.add(np.array([text not in words for text in texts])[which], name, complaint)
        return np.array([words.number(text) for text in texts], dtype=float)[which]

    def quantities(self) -> dict[str, Floats]:
        """The fields that hold a number. One column can show another's decimal mark."""
        kinds = {name: kind for name in self.found if isinstance(kind := CELLS[name], Quantity)}
        read = numbers_by_column(
            self.table,
            [self.found[name] for name in kinds],
            [self.found[name] for name, kind in kinds.items() if kind.unit == "money"],
            self.settings.decimal,
            NOT_GIVEN,
        )
        if len(currencies := set().union(*(numbers.currencies for numbers in read.values()))) > 1:
            raise InputError(
                f"the amounts mix currencies: {listed(sorted(currencies))}. Convert them to one.",
                self.table.name,
            )
        return {n: self._quantity(n, kind, read[self.found[n]]) for n, kind in kinds.items()}

    def _quantity(self, name: str, kind: Quantity, numbers: Numbers) -> Floats:
        self.blame_unreadable(numbers.unreadable, name, "is not a number. Correct it")
        if numbers.currencies and kind.unit != "money":
            cells = self.table.columns[self.found[name]]
            priced = matching(cells, lambda text: (n := numeral(text)) and n.currency)
            self.blame(priced, name, f"is a sum of money, which the {name} is not. Correct it.")
        values = numbers.values
        if factor := self.settings.multiply.get(name):
            scaled = np.round(values * factor, 9)  # so that 60 times 1/12 is 5
            values = np.where(numbers.percent & (factor == _PERCENT), values, scaled)
        elif kind.is_proportion and meaning_of(self.table, self.found[name]).headed_percent:
            values = self._under_percent_heading(name, numbers)
        if name in _ZERO_IS_NONE:
            values = np.where(values == 0, np.nan, values)
        if name not in _NEGATIVE_IF_NOT_IN_FORCE and kind.unit != "rate":
            self.blame(values < 0, name, "is negative. Correct it.")
        complaints = self._about_proportions if kind.is_proportion else self._about_sizes
        for rows, complaint in complaints(name, kind, numbers, values):
            self.blame(rows, name, complaint)
        return values

    def _under_percent_heading(self, name: str, numbers: Numbers) -> Floats:
        """Under "Rate (%)", 3.5 is 3.5%, unless the numbers are so small as to be fractions."""
        column = self.found[name]
        heading = quoted(self.table.header[column])
        sizes = np.where(numbers.percent, np.nan, np.abs(numbers.values))
        largest_fraction = _LARGEST_FRACTION.get(name, MAX_BARE_RATE)
        small, large = (sizes > 0) & (sizes <= largest_fraction), sizes > largest_fraction
        if name in _LARGEST_FRACTION:
            if small.any() and large.any():
                odd, usual = sorted((small, large), key=np.count_nonzero)
                example = quoted(self._cell(name, int(np.argmax(usual))))
                remedy = "One is a fraction and one a percentage. Write % in the cell."
                self.blame(odd, name, f"is unlike {example} in the same column. {remedy}")
            return np.where(large, numbers.values / 100, numbers.values)
        if small.any() and not enough_witnesses(int(large.sum()), int(small.sum()), customary=True):
            row = int(np.argmax(small))
            size = sizes[row]
            raise InputError(
                f"{heading} says percent, but {size:g} looks like a fraction. If it is "
                f"{100 * size:g}%, add multiply: {{{name}: 1}}; if it is {size:g}%, add "
                f"multiply: {{{name}: 1/100}}.",
                self.table.place(row),
            )
        return np.where(numbers.percent, numbers.values, numbers.values / 100)

    def _about_proportions(
        self, name: str, kind: Quantity, numbers: Numbers, values: Floats
    ) -> Iterator[tuple[Bools, str]]:
        """What can be wrong with a rate or a share, and in which rows."""
        in_percent = f"For a column of percentages, add multiply: {{{name}: 1/100}}."
        if kind.unit == "rate":
            remedy = f"For 3% a year, write 3% or 0.03. {in_percent}"
            yield np.abs(values) > kind.most, f"is too large. {remedy}"
            return
        if name.endswith("rating"):
            signed = pc.starts_with(self.table.columns[self.found[name]], "+")
            yield signed.to_numpy(zero_copy_only=False), EXTRA_MORTALITY
        limits = f"is not from {kind.least:.0%} to {kind.most:.0%}"
        limits += " of the amount" if name == "surrender_value" else ""
        yield values < kind.least, f"{limits}. For a half, write 50% or 0.5."
        yield values > kind.most, f"{limits}. For a half, write 50% or 0.5. {in_percent}"
        if name == "lapse" and name not in self.settings.multiply:
            flag = (numbers.values == 1) & (values == 1) & ~numbers.percent
            yield flag, "may be a flag. For a rate, write 100%."

    def _about_sizes(
        self, name: str, kind: Quantity, numbers: Numbers, values: Floats
    ) -> Iterator[tuple[Bools, str]]:
        """What can be wrong with money, a count or a number of years, and in which rows."""
        column = self.found[name]
        in_months = f"For a column of months, add multiply: {{{name}: 1/12}}."
        remedy = f"Correct it. {in_months}" if name == "duration" else "Correct it."
        yield values > kind.most, f"is too large. {remedy}"
        if kind.unit != "count":
            yield numbers.percent, "is a percentage. Correct it."
        if kind.unit == "money" and (worded := np.isnan(values) & self.table.filled(column)).any():
            worded &= ~numbers.unreadable
            worded &= matching(self.table.columns[column], lambda text: text not in "-–")
            key = codes_key(name, self._texts(name, worded))
            yield worded, f"could mean none or unknown. Give a figure or 0, there or with {key}."
        if kind.unit == "whole years":
            yield values > np.floor(values), "is not in whole years. Round it."
        if kind.unit == "age" and not self.exact_ages:
            remedy = "Round it, or set age_basis: exact."
            yield values > np.floor(values), f"is not in whole years. {remedy}"
