"""Which tables a run has, in order, and where people see each."""

from collections.abc import Callable, Iterator
from enum import Enum, auto

from nhedge.evaluate.results import Results
from nhedge.report.tables import capital, company, experience, fits, risk, time
from nhedge.report.tables.result_table import ResultTable, money_unit
from nhedge.report.tables.table import Table


class Place(Enum):
    """Where people see a table. Wherever that is, one with a name is a CSV file and a sheet too."""

    TERMINAL = auto()  # and in a notebook, and under "Tables" in the report
    REPORT = auto()  # only under "Tables" in the report
    REPORT_PRICES = auto()  # only under "Positions and prices" in the report
    REPORT_WHY = auto()  # only under "Why it works" in the report
    FILES = auto()  # nowhere


Declaration = Callable[[Results], ResultTable | list[ResultTable]]

TABLES: list[tuple[Declaration, Place]] = [
    (risk.ratios, Place.TERMINAL),
    (time.schedule, Place.TERMINAL),
    (risk.hedges, Place.TERMINAL),
    (risk.at_book_size, Place.TERMINAL),
    (risk.portfolios, Place.TERMINAL),
    (risk.sources, Place.TERMINAL),
    (risk.outcomes_by_type, Place.FILES),
    (capital.beside_simulated, Place.TERMINAL),
    (capital.charges, Place.TERMINAL),
    (risk.tails, Place.TERMINAL),
    (risk.outcomes_by_side, Place.TERMINAL),
    (time.sensitivities_across, Place.REPORT_WHY),
    (time.run_off, Place.REPORT_WHY),
    (time.sensitivities, Place.FILES),
    (lambda results: fits.cohort_expectancies(results.life_expectancy), Place.TERMINAL),
    (company.as_held, Place.FILES),
    (company.offset, Place.REPORT_PRICES),
    (company.treaties_in_force, Place.REPORT_PRICES),
    (company.trades, Place.REPORT_PRICES),
    (company.frontier, Place.FILES),
    (company.capital_by_year, Place.FILES),
    (company.breaking_points, Place.REPORT_WHY),
    (lambda results: experience.overall(results.experience), Place.REPORT),
    (lambda results: experience.levels(results.experience), Place.REPORT),
]


def _declared(results: Results, *places: Place) -> Iterator[ResultTable]:
    for declare, place in TABLES:
        if place in places:
            found = declare(results)
            yield from found if isinstance(found, list) else [found]


def shown_tables(results: Results, *places: Place) -> list[Table]:
    """The tables for people in these places, leaving out those with no rows."""
    money = money_unit(results)
    tables = [table.for_people(money) for table in _declared(results, *places)]
    return [table for table in tables if table.rows]


def file_tables(results: Results) -> dict[str, ResultTable]:
    """The tables that are CSV files and sheets, by name, leaving out those with no rows."""
    return {table.name: table for table in _declared(results, *Place) if table.name and table.rows}
