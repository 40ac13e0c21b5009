"""A table of q, by age and perhaps by duration or calendar year; and a scale that improves it."""

from dataclasses import dataclass

import numpy as np

from nhedge.arrays import Floats, Ints
from nhedge.files.contents import Checksum
from nhedge.notices import Notice

AGES = 131  # rows of every table, from age 0
SHOWN_AGE = 65
YEARS_AHEAD = 20


@dataclass(frozen=True)
class MortalityTable:
    """`rates` is [attained age, column], and NaN where the table has no rate.

    Columns are whole years in force, or with `first_year` calendar years. The last goes on for
    ever.
    """

    rates: Floats
    file: Checksum
    notices: tuple[Notice, ...] = ()
    first_year: int | None = None
    title: str = ""
    select_by: str | None = None  # the age that labelled the file's rows of select rates
    birth_years: range | None = None  # those that the file held, if it was by year of birth
    sex: str | None = None  # this and the next, where the file says
    age_basis: str | None = None
    extended_from: int | None = None  # the file's own last age, if a law gives the later ones

    @property
    def select_years(self) -> int:
        return 0 if self.first_year else self.rates.shape[1] - 1

    @property
    def first_age(self) -> int:
        return int(np.flatnonzero(~np.isnan(self.rates).all(axis=1))[0])

    @property
    def last_age(self) -> int:
        return int(np.flatnonzero(~np.isnan(self.rates[:, -1]))[-1])

    def q(self, ages: Ints, durations: Ints, years: Ints) -> Floats:
        column = years - self.first_year if self.first_year else durations
        last = self.rates.shape[1] - 1
        return self.rates[np.minimum(ages, AGES - 1), np.clip(column, 0, last)]


@dataclass(frozen=True)
class Scale:
    """Yearly falls in q, [age, calendar year]. The edge years carry on."""

    rates: Floats
    first_year: int = 0
    file: Checksum | None = None
    notices: tuple[Notice, ...] = ()
    sex: str | None = None  # where the file says

    @classmethod
    def flat(cls, rate: float) -> "Scale":
        return cls(np.full((AGES, 1), rate))

    def factors(self, base_year: int, years: Ints) -> Floats:
        """[age, year]: q in each of these years over q in the base year."""
        span = np.arange(min(base_year, years.min()), max(base_year, years.max()) + 1)
        columns = np.clip(span - self.first_year, 0, self.rates.shape[1] - 1)
        products = np.cumprod(1 - self.rates[:, columns], axis=1)
        return products[:, years - span[0]] / products[:, [base_year - span[0]]]


def survival(
    table: MortalityTable,
    scale: Scale,
    base_year: int | None,
    age: int,
    year: int,
    level: float = 1,
) -> Floats:
    """The share alive at each age from `age` to the table's last, of those of that age in `year`.

    They take the ultimate rates, improved from `base_year` to each later calendar year, with
    the force of mortality multiplied by `level`.
    """
    ages = np.arange(age, table.last_age)
    years = year + ages - age
    q = np.nan_to_num(table.q(ages, np.full(len(ages), table.select_years), years), nan=1)
    if base_year and len(ages):
        q = np.where(q < 1, q * scale.factors(base_year, years)[ages, ages - age], 1)
    return np.cumprod(np.concatenate([[1], (1 - np.minimum(q, 1)) ** level]))


def life_expectancy(
    table: MortalityTable, scale: Scale, base_year: int | None, year: int, level: float = 1
) -> float | None:
    """Of those aged 65 as `year` starts, with deaths at mid-year; None without rates at 65."""
    if table.last_age < SHOWN_AGE or np.isnan(table.rates[SHOWN_AGE, -1]):
        return None
    return float(survival(table, scale, base_year, SHOWN_AGE, year, level).sum() - 0.5)
