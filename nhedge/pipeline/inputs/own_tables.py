"""Each population's own table and improvement scale, read and checked against each other and
against the policies that are valued on them."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from nhedge.arrays import Ints
from nhedge.data.tables.extension import YOUNGEST_END
from nhedge.data.tables.mortality_table import (
    SHOWN_AGE,
    MortalityTable,
    Scale,
    life_expectancy,
    survival,
)
from nhedge.errors import Gathered, InputError, quoted, under
from nhedge.files.contents import Checksum
from nhedge.notices import Notice, Severity
from nhedge.spec import Spec
from nhedge.spec.insured import InsuredPopulation, ScaleFile
from nhedge.spec.portfolios import PolicyFile, Portfolio
from nhedge.value.instruments.instrument import Instrument

ABRUPT_END = 0.2  # q at the last age; every table for the whole of life is well above it
MANY_ALIVE = 0.2  # at the last age, as a share of the youngest lives that reach it
LEAST_EXPECTANCY, MOST_EXPECTANCY = 4, 35  # years at 65
# How much older than the whole age its lives are, on average, on each basis.
_YEARS_OLDER = {"last_birthday": 0.5, "nearest_birthday": 0, "exact": 0, "next_birthday": -0.5}


@dataclass(frozen=True)
class OwnBasis:
    """A population's own table and its improvement, as read."""

    table: MortalityTable
    year: int | None
    scale: Scale | None  # None for the generator's own trend
    select_by: str

    @property
    def files(self) -> list[Checksum]:
        """Those that it was read from."""
        return [self.table.file, *([self.scale.file] if self.scale and self.scale.file else [])]

    @property
    def notices(self) -> tuple[Notice, ...]:
        """Of the table, and then of its scale."""
        return self.table.notices + (self.scale.notices if self.scale else ())

    def __str__(self) -> str:
        table, scale = self.table, self.scale
        words = [table.file.file, f"ages {table.first_age}-{table.last_age}"]
        if table.title:
            words[0] += f" ({quoted(table.title, 60)})"
        if table.extended_from:
            words.append(f"extended past {table.extended_from} by Kannisto's law")
        if table.select_years:
            words.append(
                f"select for {table.select_years} years by {self.select_by.replace('_', ' ')}"
            )
        if table.birth_years:
            words.append(f"by year of birth, {table.birth_years[0]}-{table.birth_years[-1]}")
        elif table.first_year:
            words.append(f"by calendar year from {table.first_year}")
        elif scale is None:
            words.append(f"improved from {self.year} by the generator's trend")
        elif scale.rates.any():
            by = scale.file.file if scale.file else f"{100 * scale.rates[0, 0]:g}% a year"
            words.append(f"improved from {self.year} by {by}")
        else:
            words.append("with no improvement")
        return ", ".join(words)


def read_own_bases(spec: Spec, problems: Gathered) -> dict[str, OwnBasis]:
    """By population, for those with a table. Faults are added to `problems`."""
    found = {}
    for name, population in spec.populations.items():
        if population.table:
            with problems.under("populations", name):
                found[name] = _own_basis(population)
    return found


def _own_basis(population: InsuredPopulation) -> OwnBasis:
    from nhedge.data.tables.read import read_mortality_table, read_scale

    assert population.table is not None
    year, improvement = population.table.year, population.improvement
    with under("table"):
        table = read_mortality_table(population.table, population.sex)
    table = replace(table, notices=table.notices + _other_sex("table", table, population.sex))
    basis = partial(OwnBasis, table, year, select_by=table.select_by or "issue_age")
    if table.first_year:
        if improvement:
            raise InputError(
                "the table is by year, so it holds its own improvement. Remove this.",
                key=("improvement",),
            )
        return basis(Scale.flat(0))
    if year is None and improvement != 0:
        raise InputError(
            "improvement counts from the year that the table's rates are for. Give it, as "
            "table: {file: FILE, year: 2012}; or for a static table, add improvement: 0.",
            key=("table",),
        )
    if isinstance(improvement, ScaleFile):
        with under("improvement"):
            scale = read_scale(improvement, population.sex)
        doubts = _other_sex("improvement scale", scale, population.sex)
        return basis(replace(scale, notices=scale.notices + doubts))
    return basis(None if improvement is None else Scale.flat(improvement))


def _other_sex(what: str, rates: MortalityTable | Scale, sex: str | None) -> tuple[Notice, ...]:
    if {rates.sex, sex} != {"male", "female"}:
        return ()
    doubt = f"its {what} says that it is for {rates.sex}s, but its sex is {sex}. Check the file."
    return (Notice("table_of_other_sex", doubt),)


def table_notices(
    spec: Spec, own_bases: Mapping[str, OwnBasis], portfolios: Mapping[str, Instrument], year: int
) -> Iterator[Notice]:
    """Notices about the tables that only the books, and the first policy year, can show."""
    if not own_bases:
        return
    reaches = {name: book.reach_by_age() for name, book in portfolios.items()}
    for number, name in enumerate(spec.populations):
        if (own := own_bases.get(name)) is None:
            continue
        books = {book: reach[number] for book, reach in reaches.items() if reach[number].any()}
        found = [*_implausible_expectancy(own, year), *_generations_start_late(own.table, year)]
        found += _other_age_basis(own.table, spec, list(books))
        for book, reach in books.items():
            found += _ends_early(own, book, reach, year, spec.limiting_age)
            found += _born_outside(own.table, book, reach, year)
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


def _ends_early(
    own: OwnBasis, book: str, reach: Ints, year: int, limiting_age: int
) -> Iterator[Notice]:
    """`reach` is, by age today, the years for which the book depends on such lives."""
    table, ages = own.table, np.flatnonzero(reach)
    reaching = ages[ages + reach[ages] > table.last_age]
    if not len(reaching) or table.last_age >= limiting_age:
        return
    age = int(reaching[0])
    scale = own.scale or Scale.flat(0)
    alive = survival(table, scale, own.year, age, year)[-1]
    is_abrupt = _last_open_rate(table) < ABRUPT_END
    is_closed = table.rates[table.last_age, -1] >= 1
    or_extend = ", or add extend: true under table" if table.last_age > YOUNGEST_END else ""
    ends_anyway = table.last_age + 1 == limiting_age
    if is_abrupt or (alive > MANY_ALIVE and not is_closed and not ends_anyway):
        yield Notice(
            "table_ends_early",
            f"its table ends at age {table.last_age}, where q has only reached "
            f"{_last_open_rate(table):.2g}, and everyone is taken to die there. In portfolio "
            f"{book}, {alive:.0%} of lives aged {age} reach that age. Use a table that goes on "
            f"to old age{or_extend}.",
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


def _other_age_basis(table: MortalityTable, spec: Spec, books: list[str]) -> Iterator[Notice]:
    stated = spec.age_basis
    if not (books and stated and table.age_basis):
        return
    too_old = _YEARS_OLDER[table.age_basis] - _YEARS_OLDER[stated]
    has_part_years = any(_may_have_part_years(spec.portfolios[book]) for book in books)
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
