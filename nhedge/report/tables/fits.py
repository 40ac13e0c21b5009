"""Tables of fits, life expectancies and projected life tables."""

from collections.abc import Iterator, Mapping, Sequence
from typing import Any

import numpy as np

from nhedge.arrays import Floats
from nhedge.evaluate.results import LifeExpectancy
from nhedge.formatting import Unit, generator_name
from nhedge.report.tables.csv_file import Row
from nhedge.report.tables.result_table import (
    GENERATOR,
    TEXT,
    WHOLE_NUMBER,
    Column,
    ColumnUnit,
    ResultTable,
    Table,
)
from nhedge.simulate.life_tables import cohort_force, expectations
from nhedge.simulate.old_ages import MIN_LAST_AGE
from nhedge.simulate.scenarios import SimulatedPopulation
from nhedge.spec.sections import OLDEST

_YEARS = ColumnUnit(lambda years, *_: f"{years:.1f}")
RADIX = 100_000
PERIOD_YEARS = 50


def _one_place(value: float | None) -> str:
    return "n/a" if value is None else f"{value:,.1f}"


def fit_table(fits: Sequence[Mapping[str, Any]]) -> Table:
    rows = [
        [
            generator_name(fit["generator"]),
            fit["population"],
            fit["link"],
            "yes" if fit["converged"] else "NO",
            f"{fit['parameters']:,}",
            f"{fit['cells']:,}",
            *(_one_place(fit[key]) for key in ("deviance", "aic", "bic")),
        ]
        for fit in fits
    ]
    header = ["Generator", "Population", "Link", "Converged", "Parameters", "Cells", "Deviance"]
    note = "Lower is better. Compare only fits with the same link, population and cells."
    return Table("Fits", [*header, "AIC", "BIC"], rows, 4, note)


def life_expectancy_table(found: Sequence[LifeExpectancy]) -> Table:
    return cohort_expectancies(found).for_people(Unit())


def cohort_expectancies(found: Sequence[LifeExpectancy]) -> ResultTable:
    """A row for each population and generator. People see the populations side by side."""
    years = {(each.generator, each.population): each.cohort for each in found}
    ages = {each.population: each.age for each in found}

    def column_of(population: str) -> Column:
        heading = f"{population} at {ages[population]}"
        return Column("", heading, _YEARS, lambda row: years.get((row["generator"], population)))

    return ResultTable(
        name="life_expectancy",
        title="Cohort life expectancy",
        rows=[vars(each) for each in found],
        shown_rows=[{"generator": name} for name in dict.fromkeys(e.generator for e in found)],
        columns=[
            Column("population", "", TEXT),
            Column("generator", "Generator", GENERATOR),
            Column("age", "", WHOLE_NUMBER),
            Column("cohort", "", _YEARS),
            *map(column_of, ages),
        ],
        note="In years, on the central projection.",
    )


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
