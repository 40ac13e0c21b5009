"""Whether each population's own table suits the policies that are valued on it."""

from collections.abc import Iterator
from typing import TYPE_CHECKING

import numpy as np

from nhedge.arrays import Ints
from nhedge.data.tables.expectation import SHOWN_AGE, life_expectancy, survival
from nhedge.data.tables.mortality_table import MortalityTable, Scale
from nhedge.notices import Notice, Severity
from nhedge.pipeline.inputs.own_tables import OwnBasis
from nhedge.spec.portfolios import PolicyFile, Portfolio

if TYPE_CHECKING:
    from nhedge.pipeline.inputs.read import Inputs

ABRUPT_END = 0.2  # q at the last age; every table for the whole of life is well above it
MANY_ALIVE = 0.2  # at the last age, as a share of the youngest lives that reach it
LEAST_EXPECTANCY, MOST_EXPECTANCY = 4, 35  # years at 65
# How much older than the whole age its lives are, on average, on each basis.
_YEARS_OLDER = {"last_birthday": 0.5, "nearest_birthday": 0, "exact": 0, "next_birthday": -0.5}


def table_notices(inputs: "Inputs") -> Iterator[Notice]:
    """Notices about the tables that only the valuation date and the books can show."""
    if not inputs.own_bases:
        return
    reaches = {name: book.reach_by_age() for name, book in inputs.books.items()}
    for number, name in enumerate(inputs.past.populations):
        if (own := inputs.own_bases.get(name)) is None:
            continue
        books = {book: reach[number] for book, reach in reaches.items() if reach[number].any()}
        found = [*_implausible_expectancy(own, inputs.first_year)]
        found += _generations_start_late(own.table, inputs.first_year)
        found += _other_age_basis(own.table, inputs, list(books))
        for book, reach in books.items():
            found += _ends_early(own, book, reach, inputs)
            found += _born_outside(own.table, book, reach, inputs.first_year)
        yield from (notice.about("population", name) for notice in found)


def _implausible_expectancy(own: OwnBasis, year: int) -> Iterator[Notice]:
    table = own.table
    years = life_expectancy(table, own.scale or Scale.flat(0), own.year, year)
    if years is None or (_last_open_rate(table) < ABRUPT_END and years < MOST_EXPECTANCY):
        return  # a table that stops early says nothing of the rest of life
    if not LEAST_EXPECTANCY < years < MOST_EXPECTANCY:
        yield Notice(
            "implausible_life_expectancy",
            f"on its table and improvement, life expectancy at {SHOWN_AGE} is {years:.1f} years, "
            "where about 15 to 25 is usual. Check the unit of each, and the table's year.",
            Severity.SERIOUS,
        )


def _last_open_rate(table: MortalityTable) -> float:
    """The highest ultimate q, short of certain death, at the last ten ages that have one."""
    rates = table.rates[: table.last_age + 1, 0 if table.first_year else -1]
    return float(rates[rates < 1][-10:].max()) if (rates < 1).any() else 1.0


def _ends_early(own: OwnBasis, book: str, reach: Ints, inputs: "Inputs") -> Iterator[Notice]:
    """`reach` is, by age today, the years for which the book depends on such lives."""
    table, ages = own.table, np.flatnonzero(reach)
    reaching = ages[ages + reach[ages] > table.last_age]
    if not len(reaching) or table.last_age >= inputs.spec.limiting_age:
        return
    age = int(reaching[0])
    scale = own.scale or Scale.flat(0)
    alive = survival(table, scale, own.year, age, inputs.first_year)[-1]
    is_abrupt = _last_open_rate(table) < ABRUPT_END
    is_closed = table.rates[table.last_age, -1] >= 1
    ends_anyway = table.last_age + 1 == inputs.spec.limiting_age
    if is_abrupt or (alive > MANY_ALIVE and not is_closed and not ends_anyway):
        yield Notice(
            "table_ends_early",
            f"its table ends at age {table.last_age}, where q has only reached "
            f"{_last_open_rate(table):.2g}, and everyone is taken to die there. In portfolio "
            f"{book}, {alive:.0%} of lives aged {age} reach that age. Use a table that goes on "
            "to old age.",
            Severity.SERIOUS if is_abrupt else Severity.CAUTION,
        )


def _generations_start_late(table: MortalityTable, year: int) -> Iterator[Notice]:
    if table.birth_years and table.first_year and table.first_year > year:
        yield Notice(
            "generations_start_late",
            f"its table lacks the younger ages of some generation until {table.first_year}, so "
            f"from {year} until then every life takes that year's rates. Fill in each "
            f"generation's rates from its age in {year}.",
            Severity.SERIOUS,
        )


def _born_outside(table: MortalityTable, book: str, reach: Ints, year: int) -> Iterator[Notice]:
    if held := table.birth_years:
        born = year - np.flatnonzero(reach)
        if len(outside := born[(born < held[0]) | (born > held[-1])]):
            furthest = outside.min() if outside.min() < held[0] else outside.max()
            yield Notice(
                "born_outside_table",
                f"its table is for those born in {held[0]}-{held[-1]}, but portfolio {book} has "
                f"lives born in {furthest}. They take the nearest generation's rates.",
            )


def _may_have_part_years(portfolio: Portfolio) -> bool:
    """Whether it has any age but whole ones that are typed in the spec."""
    if isinstance(portfolio, PolicyFile):
        return True
    return any(line.born or isinstance(line.age, float) for line in portfolio)


def _other_age_basis(table: MortalityTable, inputs: "Inputs", books: list[str]) -> Iterator[Notice]:
    stated = inputs.spec.age_basis
    if not (books and stated and table.age_basis):
        return
    too_old = _YEARS_OLDER[table.age_basis] - _YEARS_OLDER[stated]
    has_part_years = any(_may_have_part_years(inputs.spec.portfolios[book]) for book in books)
    if not too_old or (stated == "exact" and not has_part_years):  # whole ages suit any basis
        return
    remedy = f"Set age_basis: {table.age_basis}."
    if table.age_basis == "next_birthday":
        remedy = "Give the policies' ages next birthday, in place of dates of birth."
    yield Notice(
        "table_on_other_age_basis",
        f"its table says that it is by age {table.age_basis.replace('_', ' ')}, but age_basis is "
        f"{stated}. Lives are then {'a' if abs(too_old) == 1 else 'half a'} year too "
        f"{'old' if too_old > 0 else 'young'} for it on average, which puts q about "
        f"{abs(too_old) / 10:.0%} too {'high' if too_old > 0 else 'low'}. {remedy}",
    )
