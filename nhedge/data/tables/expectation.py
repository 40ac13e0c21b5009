"""Survival and life expectancy on a table: figures by which a misread can be seen."""

import numpy as np

from nhedge.arrays import Floats
from nhedge.data.tables.mortality_table import MortalityTable, Scale

SHOWN_AGE = 65
YEARS_AHEAD = 20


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
