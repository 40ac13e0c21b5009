"""What every layout shares: choosing rows, reading figures and arranging them as series."""

import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from pathlib import PurePath

import numpy as np

from nhedge.arrays import Bools, Floats, Ints
from nhedge.data.mortality.headings import note_headings
from nhedge.data.mortality.labels import SINGLE_AGES
from nhedge.data.mortality.reading import Reading
from nhedge.data.mortality.series import Series, country_code, quantity_named
from nhedge.errors import InputError, listed, quoted, suggest
from nhedge.files.columns import distinct, matching, read_numbers, refuse_rows
from nhedge.files.meaning import meaning_of, rate_divisor
from nhedge.files.selection import select
from nhedge.files.table import InputTable, plain
from nhedge.files.wording import LIVES_PER_UNIT, sex_named
from nhedge.notices import Notice, Severity

RATES = ("rates", "probabilities")
_MISSING = ("", ".", "..", "na", "n/a", "#n/a", "nan", "null", "-", ":")
_COUNTRIES = ("country", "countrycode", "geo", "popname", "cntry")
_BY_COHORT = r"\(cohort|cohort life table|by (year of birth|birth cohort)"


def chosen_rows(table: InputTable, reading: Reading) -> InputTable:
    """The rows that `where` and `country` pick, as far as this table has their columns."""
    note_headings(table.header, reading)
    reading.notices.extend(table.notices)
    headings = list(map(plain, table.header))
    where = {name: values for name, values in reading.where.items() if plain(name) in headings}
    reading.met.update(("where", name) for name in where)
    table = select(table, where, reading.notes)
    columns = [c for c, heading in enumerate(headings) if heading in _COUNTRIES]
    if not (reading.country and columns):
        return table
    wanted = plain(reading.country)
    rows = np.any([matching(table.columns[c], lambda t: plain(t) == wanted) for c in columns], 0)
    if not rows.any():
        remedy = suggest(reading.country, distinct(table.columns[columns[0]])[0])
        raise InputError(
            f"{table.name} has no country {quoted(reading.country)}. {remedy}", key=("country",)
        )
    reading.met.add(("country",))
    return table.keep(rows)


def _file_name(table: InputTable) -> str:
    return PurePath(table.name.split(", sheet ")[0]).name


def described(table: InputTable, reading: Reading) -> tuple[str | None, str | None]:
    """The quantity and the sex that the sheet's name, the title or else the file's name gives."""
    stem = PurePath(_file_name(table)).stem
    texts = (table.sheet, table.title, stem)
    if re.search(_BY_COHORT, table.title, re.IGNORECASE) or re.search(
        r"\bc(Mx|Exposures)_|^CohLifeTables", stem
    ):
        raise InputError("this is by birth cohort. Use the period file instead.", table.name)
    sex = next(filter(None, map(sex_named, texts)), None)
    if social_security := re.search(r"_([MF])_(Hist|Alt\d)_TR", stem):
        sex = sex or {"M": "male", "F": "female"}[social_security[1]]
        if social_security[2] != "Hist":
            reading.notices.append(
                Notice(
                    "projection_as_history",
                    f"{table.name} is a projection, with none of the randomness of real years. Use "
                    "the historical file, which has Hist in its name.",
                )
            )
    return next(filter(None, map(quantity_named, texts)), None), sex


def is_rate(quantity: str | None, reading: Reading) -> bool:
    """Whether figures are rates or q: by the file's word, or else by its slot in `source`."""
    return (reading.slot if quantity in (None, "life table") else quantity) in RATES


def read_values(
    table: InputTable, columns: Iterable[int], reading: Reading, rates: Iterable[int] = ()
) -> dict[int, Floats]:
    """Each column's figures, with those of `rates` per person, by the key unit or the heading."""
    numbers = read_numbers(table, columns, decimal=reading.decimal, missing=_MISSING)
    for column, read in numbers.items():
        refuse_rows(table, column, read.unreadable, "is not a number. Write '.' for no value.")
        refuse_rows(table, column, read.values < 0, "is negative. Correct it.")
    values = {column: read.values for column, read in numbers.items()}
    for column in set(rates):
        reading.met.add(("unit",))
        said = rate_divisor(table, column, are_large=(values[column] > 1).mean() > 0.25)
        per = LIVES_PER_UNIT[reading.unit] if reading.unit else said
        values[column] = np.where(numbers[column].percent, values[column], values[column] / per)
    for column in set(values) - set(rates):
        reading.notices.extend(n for n in _not_counts(table, column) if n not in reading.notices)
    return values


def _not_counts(table: InputTable, column: int) -> Iterator[Notice]:
    meaning = meaning_of(table, column)
    for said, what, remedy in (
        (meaning.multiple, "in thousands or millions", "Multiply them out in the file"),
        (meaning.is_money, "sums of money", "Give counts of lives"),
        (meaning.is_initial, "initial exposure", "Take half of the deaths from it in the file"),
    ):
        if said and said.value and not meaning.lives_per:
            yield Notice(
                "source_in_other_units",
                f"{said} in {table.name} says that its figures are {what}, but they are read as "
                f"deaths and years lived. {remedy}, and correct those words.",
                Severity.SERIOUS,
            )


@dataclass(frozen=True)
class Cells:
    """The age and the year of each figure. A grid's columns follow one another."""

    table: InputTable
    ages: Ints
    years: Ints
    open_age: int | None
    unread: list[int]  # the table's other columns

    def series(self, quantity: str | None, sex: str | None, rows: Bools, values: Floats) -> Series:
        table = self.table
        ages, by_age = np.unique(self.ages[rows], return_inverse=True)
        years, by_year = np.unique(self.years[rows], return_inverse=True)
        if not rows.any():
            raise InputError("every year here ends in a minus sign. Correct them.", table.name)
        if len(ages) > 3 and np.median(np.diff(ages)) > 1:
            raise InputError(f"the ages are in groups, not single years. {SINGLE_AGES}", table.name)
        counts = np.zeros((len(ages), len(years)), dtype=np.int64)
        np.add.at(counts, (by_age, by_year), 1)
        if len(repeated := np.flatnonzero(counts[by_age, by_year] > 1)):
            raise self._repeated(rows, int(np.flatnonzero(rows)[repeated[-1]]))
        grid = np.full(counts.shape, np.nan)
        grid[by_age, by_year] = values[rows]
        return Series(
            *(table.name, quantity, sex, ages, years, grid, counts > 0, self.open_age),
            country=_country(table.title),
            code=_code(table),
        )

    def _repeated(self, rows: Bools, cell: int) -> InputError:
        table, age, year = self.table, self.ages[cell], self.years[cell]
        twins = np.flatnonzero(rows & (self.ages == age) & (self.years == year)) % len(table.rows)
        differing = [c for c in self.unread if len(distinct(table.columns[c].take(twins))[0]) > 1]
        remedy = "Keep one population in the file, or add a sex column."
        if differing:
            column = min(differing, key=lambda c: len(distinct(table.columns[c])[0]))
            heading, values = table.header[column], distinct(table.columns[column].take(twins))[0]
            remedy = (
                f"{quoted(heading)} holds {listed(map(quoted, values), 4)}. Choose one, as in "
                f"where: {{{quoted(heading)}: {quoted(values[0])}}}."
            )
            if plain(heading) not in _COUNTRIES:
                remedy += f" If it is the sex, add columns: {{sex: {quoted(heading)}}}."
        return InputError(
            f"age {age} in {year} appears more than once. {remedy}", table.place(int(twins[-1]))
        )


def _country(title: str) -> str:
    """From an HMD title, such as "France, Civilian Population, Deaths (period 1x1)"."""
    match = re.match(r"(.+?), ([^,]*Population, )?.*(\d+x\d+\)|Population size)", title)
    if not match:
        return ""
    series = match[2] or ""
    return plain(match[1] + ("" if series.startswith("Total") else series))


def _code(table: InputTable) -> str:
    for column, heading in enumerate(table.header):
        if plain(heading) in _COUNTRIES and len(held := distinct(table.columns[column])[0]) == 1:
            return held[0] if held[0].isupper() else ""
    return country_code(_file_name(table)) or ""
