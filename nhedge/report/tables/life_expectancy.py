"""The table of cohort life expectancies."""

from collections.abc import Sequence

from nhedge.evaluate.results import LifeExpectancy, Results
from nhedge.report.tables.result_table import Column, ResultTable
from nhedge.report.tables.units import GENERATOR, TEXT, WHOLE_NUMBER, ColumnUnit

_YEARS = ColumnUnit(lambda years, *_: f"{years:.1f}")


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


def of_run(results: Results) -> ResultTable:
    """A run's life expectancies."""
    return cohort_expectancies(results.life_expectancy)
