"""Which tables a run has, in order, and where people see each."""

import re
from collections.abc import Callable, Iterator
from dataclasses import replace
from enum import Enum, auto

from nhedge.evaluate.results import Results
from nhedge.formatting import Unit
from nhedge.report.tables import capital, company, decision, experience, fits, inputs, risk, time
from nhedge.report.tables.result_table import ResultTable, Table, money_unit


class Place(Enum):
    """Where the report shows a table. One with a name is a CSV file and a sheet too."""

    ANSWER = auto()  # beside the answer, on the report's first page
    APPENDIX = auto()  # among the report's tables at its end
    PRICES = auto()  # under "Positions and prices" in the report
    WHY = auto()  # under "Why it works" in the report
    FILES = auto()  # nowhere


Declaration = Callable[[Results], ResultTable | list[ResultTable]]

TABLES: list[tuple[Declaration, Place]] = [
    (decision.options, Place.ANSWER),
    (decision.other_generators, Place.ANSWER),
    (risk.ratios, Place.APPENDIX),
    (time.schedule, Place.APPENDIX),
    (risk.hedges, Place.APPENDIX),
    (risk.at_book_size, Place.APPENDIX),
    (risk.portfolios, Place.APPENDIX),
    (risk.sources, Place.APPENDIX),
    (risk.outcomes_by_type, Place.FILES),
    (capital.beside_simulated, Place.APPENDIX),
    (capital.charges, Place.APPENDIX),
    (risk.tails, Place.APPENDIX),
    (risk.outcomes_by_side, Place.APPENDIX),
    (time.sensitivities_across, Place.WHY),
    (time.run_off, Place.WHY),
    (time.sensitivities, Place.FILES),
    (lambda results: fits.cohort_expectancies(results.life_expectancy), Place.APPENDIX),
    (company.as_held, Place.FILES),
    (company.offset, Place.PRICES),
    (company.treaties_in_force, Place.PRICES),
    (company.trades, Place.PRICES),
    (company.frontier, Place.FILES),
    (company.capital_by_year, Place.FILES),
    (company.breaking_points, Place.WHY),
    (lambda results: inputs.control_totals(results.book_totals), Place.APPENDIX),
    (lambda results: experience.overall(results.experience), Place.APPENDIX),
    (lambda results: experience.levels(results.experience), Place.APPENDIX),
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


def tables_by_name(results: Results) -> dict[str, Table]:
    """Every table that people see, under its file's name or one made from its title.

    The warnings are the last.
    """
    money, found = money_unit(results), {}
    for table in _declared(results, *(place for place in Place if place is not Place.FILES)):
        name = table.name or re.sub(
            r"[^a-z0-9.]+", "_", table.title.lower().replace("'", "")
        ).strip("_")
        found[name] = table.for_people(money)
    warnings = [[notice.severity.value, notice.text] for notice in results.notices]
    found["warnings"] = Table("Warnings", ["Severity", "Warning"], warnings, 2)
    return {name: table for name, table in found.items() if table.rows}


def plain_table(table: ResultTable) -> Table:
    """For a table that only files have: its columns under their keys."""
    headed = [replace(own, heading=own.key.replace("_", " ").capitalize()) for own in table.columns]
    return replace(
        table, title=table.name.replace("_", " ").capitalize(), columns=headed
    ).for_people(Unit())
