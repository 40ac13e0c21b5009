"""A portfolio's policies as columns, whether typed as lines or read from a file."""

from calendar import monthrange
from collections.abc import Mapping
from dataclasses import dataclass, field
from datetime import date
from functools import cached_property
from typing import Any

import numpy as np

from nhedge.arrays import Bools, Floats, Ints, integers, is_constant, or_else
from nhedge.data.extracts.faults import Faults
from nhedge.errors import InputError
from nhedge.files.contents import Checksum
from nhedge.files.dates import MONTHS_IN_YEAR, age_on
from nhedge.notices import Notice
from nhedge.spec.policy_cells import POPULATIONS, Choice, Day
from nhedge.spec.policy_fields import CELLS, FIELDS, Terms
from nhedge.spec.products import PRODUCT_NAMES, products_with

NO_VALUATION_DATE = "dates need a valuation date. Add one, as valuation_date: 2024-12-31."
UNSTATED_AGE_BASIS = Notice(
    "age_basis_unstated",
    "dates of birth are taken at the last birthday, so lives are half a year too young on "
    "average, which overstates annuities by about 2%. Set age_basis: exact, or state the basis "
    "of your table.",
)


def years_between(earlier: date, later: date) -> float:
    """Whole years by anniversaries, and the rest as a share of its year. Negative if reversed."""
    if later < earlier:
        return -years_between(later, earlier)
    whole = age_on(later, earlier)
    year = min(earlier.year + whole, date.max.year - 1)
    last, following = (
        date(y, earlier.month, 1).toordinal() + earlier.day - 1 for y in (year, year + 1)
    )
    return whole + (later.toordinal() - last) / (following - last)


def months_between(earlier: date, later: date) -> float:
    """Whole months by the calendar, and the rest as a share of its month.

    What is due on a day that a month lacks, such as the 31st, falls on its last day.
    """

    def due(months: int) -> int:
        year, month = divmod(
            MONTHS_IN_YEAR * earlier.year + earlier.month - 1 + months, MONTHS_IN_YEAR
        )
        day = min(earlier.day, monthrange(year, month + 1)[1])
        return date(year, month + 1, day).toordinal()

    whole = MONTHS_IN_YEAR * (later.year - earlier.year) + later.month - earlier.month
    whole -= due(whole) > later.toordinal()
    return whole + (later.toordinal() - due(whole)) / (due(whole + 1) - due(whole))


@dataclass(frozen=True)
class Setting:
    """What the rest of the spec says about how to read policies."""

    sexes: Mapping[str, str | None]  # by population
    valuation_date: date | None = None
    age_basis: str | None = None

    def years(self, kind: Day, day: date) -> float:
        """A date as an age, a duration or the years to go."""
        if (today := self.valuation_date) is None:
            raise InputError(NO_VALUATION_DATE)
        if kind.future:
            return years_between(today, day)
        if kind.gives == "duration" or self.age_basis == "exact":
            return years_between(day, today)
        return age_on(today, day, self.age_basis == "nearest_birthday")

    def months_since(self, day: date) -> float:
        """To the valuation date, by the calendar."""
        assert self.valuation_date  # or else `years` has refused the date
        return months_between(day, self.valuation_date)

    def choice(self, field: str) -> Choice:
        """The words that a field may hold, which for a population are the spec's names."""
        cells = CELLS[field]
        assert isinstance(cells, Choice)
        return Choice(tuple(self.sexes)) if cells is POPULATIONS else cells

    def encode(self, terms: Terms, product: str, patterns: "Patterns") -> dict[str, Any]:
        """Each field that is given, as a number.

        A word becomes its number in Choice. A date becomes years, in its own field and in the one
        that it stands for; an issue date is also in issue_date_months. A list by policy year
        becomes 1, with its number among the `patterns` in a field such as lapse_pattern.
        """
        found = {}
        for name, kind in CELLS.items():
            value = getattr(terms, name)
            if isinstance(value, dict):
                value = value.get(product)
            if value is None:
                continue
            if isinstance(kind, Day):
                found[name] = found[kind.gives] = self.years(kind, value)
                if kind.gives == "duration":
                    found[f"{name}_months"] = self.months_since(value)
            elif isinstance(kind, Choice):
                found[name] = self.choice(name).number(value)
            elif FIELDS[name].by_policy_year and isinstance(value, tuple):
                found[name], found[f"{name}_pattern"] = 1.0, patterns.number(value)
            else:
                found[name] = value
        return found


class Patterns:
    """Lists by policy year. A field is a multiple of one, and the first is level."""

    def __init__(self) -> None:
        self._numbers: dict[tuple[float, ...], int] = {(1.0,): 0}

    def number(self, values: tuple[float, ...]) -> int:
        """The list's row in the table, to which it is added if it is new."""
        return self._numbers.setdefault(values, len(self._numbers))

    def table(self) -> Floats:
        """[pattern, policy year], with each list's last entry repeated to the longest's end."""
        width = max(map(len, self._numbers))
        return np.array([np.pad(row, (0, width - len(row)), "edge") for row in self._numbers])


@dataclass(frozen=True)
class Policies:
    """A portfolio, as `policies["age"]` and so on: an array [policy] for each field.

    Values are as Setting.encode gives them, with NaN where a policy has none.
    """

    columns: dict[str, Floats]
    patterns: Floats  # [pattern, policy year]
    faults: Faults
    labels: dict[str, Any]  # by policy: its "row" or line, and its "policy" number if it has one
    files: tuple[Checksum, ...] = ()
    notices: list[Notice] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)  # how a file was understood
    totals: dict[str, float] = field(default_factory=dict)  # of a file, as `expect` names them

    def __getitem__(self, name: str) -> Floats:
        return self.columns.get(name, np.broadcast_to(np.nan, self.faults.count))

    def has(self, feature: str) -> Bools:
        """Whether each policy's product has this feature of Product."""
        by_product = np.isin(PRODUCT_NAMES, products_with(feature))
        if is_constant(self.product):
            return np.broadcast_to(by_product[self.product[0]], self.product.shape)
        return by_product[self.product]

    @cached_property
    def product(self) -> Ints:
        """Each policy's place in PRODUCTS. One with no product, which is a fault, has the first."""
        return integers(or_else(self["product"], 0))
