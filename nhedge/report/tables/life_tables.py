"""Projected life tables, as rows."""

from collections.abc import Iterator

import numpy as np

from nhedge.arrays import Floats
from nhedge.report.tables.csv_file import Row
from nhedge.simulate.life_tables import cohort_force, expectations
from nhedge.simulate.old_ages import MIN_LAST_AGE
from nhedge.simulate.scenarios import SimulatedPopulation
from nhedge.spec.sections import OLDEST

RADIX = 100_000
PERIOD_YEARS = 50


def _rows(keys: Row, first_age: int, force: Floats) -> Iterator[Row]:
    alive = RADIX * np.exp(force - np.cumsum(force))
    columns = (force, -np.expm1(-force), alive, expectations(force))
    for age, (m, q, lx, ex) in enumerate(np.transpose(columns).tolist(), first_age):
        yield {**keys, "age": age, "m": m, "q": q, "l": lx, "e": ex}


def life_tables(
    keys: Row, population: SimulatedPopulation, first_year: int
) -> dict[str, list[Row]]:
    """A period table for each coming year, and a cohort table for each fitted age today."""
    central, first, last = (
        population.central,
        population.fitted_ages.first_age,
        population.fitted_ages.last_age,
    )
    if central is None or last < MIN_LAST_AGE:
        return {}
    period: list[Row] = []
    cohort: list[Row] = []
    for t in range(PERIOD_YEARS):
        period += _rows({**keys, "year": first_year + t}, first, central[first:OLDEST, t])
    for age in range(first, min(last + 1, OLDEST)):
        cohort += _rows({**keys, "born": first_year - age}, age, cohort_force(population, age))
    return {"period_life_tables": period, "cohort_life_tables": cohort}
