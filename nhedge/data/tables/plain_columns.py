"""Which columns of a plain table hold its ages, its rates and what else the rates vary by."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from nhedge.data.tables.grid import FIRST_YEAR, ULTIMATE, label
from nhedge.data.tables.statements import sex_headed, sex_named
from nhedge.errors import InputError, quoted
from nhedge.files.columns import matching
from nhedge.files.headings import Headings, bare, described, named, only_column
from nhedge.files.numbers import numeral
from nhedge.files.table import Table, plain
from nhedge.files.wording import words, year_within
from nhedge.spec.own_basis import MortalityTableFile, RatesFile

_SPELLINGS = {
    "age": ["age", "x", "ages", "attained age", "issue age", "age at entry", "entry age", "age x"],
    "duration": ["duration", "dur", "policy year"],
    "birth_year": ["birth year", "year of birth", "yob", "cohort", "generation"],
    "year": ["year", "calendar year"],
    "sex": ["sex", "gender"],
    "q": [
        *("q", "qx", "rate", "rates", "mortality", "mortality rate", "probability of death"),
        *("improvement", "improvement rate", "scale"),
    ],
    "lx": ["lx", "survivors"],
}
_KEYS = ("duration", "birth_year", "year", "sex")
_OTHER_FUNCTIONS = ("m", "mx", "mu", "mux", "lx", "px", "p", "ex", "dx", "tx")  # of a life table


@dataclass(frozen=True)
class Layout:
    """Positions among a table's columns."""

    age: int
    rates: dict[int, int]  # each with the duration or year that heads it, or else 0
    keys: dict[str, int]  # by field, for those of duration, birth_year, year and sex that it has
    holds_survivors: bool = False

    @property
    def is_grid(self) -> bool:
        return len(self.rates) > 1


def headings_for(setting: RatesFile) -> Headings:
    if "lx" in setting.columns and setting.columns.keys() & {"q", "rate"}:
        raise InputError("q follows from lx. Name only one of them.", key=("columns",))
    chosen = {"q" if name == "rate" else name: column for name, column in setting.columns.items()}
    return Headings(_SPELLINGS, chosen, setting.range)


def across(cells: Sequence[str]) -> dict[int, int]:
    """The columns that are headed by a duration or a year."""
    found = {column: head for column, cell in enumerate(cells) if (head := _head(cell)) is not None}
    numbers = sorted(set(found.values()) - {ULTIMATE})
    counts_up = bool(numbers) and numbers == list(range(numbers[0], numbers[-1] + 1))
    plausible = counts_up and (numbers[0] <= 1 or numbers[0] >= FIRST_YEAR)
    return found if plausible and len(set(found.values())) > 1 else {}


def _head(cell: str) -> int | None:
    if re.fullmatch(r"(?i)ult\.?|ultimate", cell):
        return ULTIMATE
    number = label(re.sub(r"(?i)^(duration|dur|d|year|yr|x)[ _.]*(?=\d)", "", cell))
    return dated[0] if number is None and (dated := year_within(cell)) else number


def one_header(table: Table) -> Table:
    """The table under the lower of two rows of headings, if it was found by the upper."""
    first = [table.cell(column, 0) for column in range(len(table.header))]
    is_words = (
        sum(map(bool, first)) > 1 and not any(map(numeral, first)) and not across(table.header)
    )
    ages = [
        cell for heading, cell in zip(table.header, first, strict=True) if bare(heading) == "age"
    ]
    if len(table.rows) == 1 or not (is_words or (across(first) and ages == [""])):
        return table
    header = [lower or upper for upper, lower in zip(table.header, first, strict=True)]
    below = table.keep(np.arange(len(table.rows)) > 0)
    return replace(below, header=header, over=(tuple(table.header), *table.over))


def sex_of(table: Table, column: int) -> str | None:
    """The sex in a column's heading, or in the nearest one above it."""
    upper = map(sex_named, table.standing_over(column))
    return sex_headed(table.header[column]) or next(filter(None, upper), None)


def find_layout(table: Table, headings: Headings, setting: RatesFile, sex: str | None) -> Layout:
    """Among columns that could each hold the rates, those for the population's sex are taken."""
    found = headings.candidates(table)
    says_survivors = isinstance(setting, MortalityTableFile) and setting.values == "lx"
    named_survivors = says_survivors and "lx" in found and "q" not in headings.chosen
    field = "lx" if "lx" in headings.chosen or named_survivors else "q"
    labels = {c for name in ("age", *_KEYS) for c in found.get(name, [])}
    labels |= set() if "age" in found else {0}
    heads = {} if field in found else across(table.header)
    if heads:
        _refuse_strays(table, {*labels, *heads})
        rates = {c: heads[c] for c in _for_sex(table, list(heads), sex)}
        _refuse_repeats(table, rates)
        keys = {name: columns for name, columns in found.items() if name == "sex"}
    else:
        if field not in found:
            field, found = _unnamed_rates(table, found, labels, setting, sex)
        rates = {only_column(table, field, _for_sex(table, found[field], sex)): 0}
        keys = {name: found[name] for name in _KEYS if name in found}
    of_survivors = field == "lx" or says_survivors
    if not of_survivors and bare(table.header[min(rates)]) in _OTHER_FUNCTIONS:
        raise _not_q(table, min(rates))
    return Layout(
        age=_beside(table, "age", found.get("age", [0]), min(rates)),
        rates=rates,
        keys={name: _beside(table, name, columns, min(rates)) for name, columns in keys.items()},
        holds_survivors=of_survivors,
    )


def _for_sex(table: Table, columns: list[int], sex: str | None) -> list[int]:
    own = [column for column in columns if sex and sex_of(table, column) == sex]
    return own or columns


def _beside(table: Table, field: str, columns: list[int], rates: int) -> int:
    """Where tables stand side by side, each has its own ages to the left of its rates."""
    left = [column for column in columns if column < rates] or columns
    repeats = len({plain(table.header[column]) for column in left}) == 1
    return only_column(table, field, left[-1:] if repeats else left)


def _unnamed_rates(
    table: Table, found: dict[str, list[int]], labels: set[int], setting: RatesFile, sex: str | None
) -> tuple[str, dict[str, list[int]]]:
    """With no column headed q: the one other column of figures, or else the survivors."""
    figures = [
        column
        for column, heading in enumerate(table.header)
        if column not in labels
        and heading not in setting.where
        and matching(table.columns[column], numeral).any()
    ]
    figures = _for_sex(table, figures, sex)
    possible = [c for c in figures if bare(table.header[c]) not in _OTHER_FUNCTIONS]
    possible = [c for c in possible if "qx" in words(table.header[c]).split()] or possible
    # With a capital, Lx may be the years lived.
    survivors = [c for c in found.get("lx", []) if not table.header[c].startswith("L")]
    if survivors and set(possible) <= set(survivors):
        return "lx", found | {"lx": survivors}
    if len(possible := possible or figures) == 1:
        return "q", found | {"q": possible}
    if not possible:
        raise InputError("no column holds rates. Check the file, and any range.", table.name)
    by_sex = not sex and len({sex_of(table, column) for column in possible} - {None}) > 1
    raise InputError(
        f"no one column is the rate, among {described(table, possible)}. Choose one, as in "
        f"columns: {{q: {named(table, possible[0], among=possible)}}}"
        + (", or give the population's sex." if by_sex else "."),
        table.name,
    )


def _not_q(table: Table, column: int) -> InputError:
    heading, remedy = table.header[column], "Give a column of q, or of survivors as lx."
    if bare(heading) == "lx":
        remedy = f"If it holds survivors, name it with columns: {{lx: {named(table, column)}}}."
    return InputError(f"{quoted(heading)} is not a probability of death. {remedy}", table.name)


def _refuse_strays(table: Table, used: set[int]) -> None:
    for column, heading in enumerate(table.header):
        if column not in used and matching(table.columns[column], numeral).any():
            if re.search(r"(?i)age|^x\W", heading):  # the age that the last column is for
                continue
            remedy = "Correct it, or remove the column."
            if column > max(used):
                remedy = f"Correct it, or leave it out with range: {table.block(right=column)}."
            raise InputError(
                f"the heading {quoted(heading)} is no duration or year. {remedy}", table.name
            )


def _refuse_repeats(table: Table, rates: dict[int, int]) -> None:
    """Grids side by side."""
    first = min(rates)
    if len(starts := [column for column in rates if rates[column] == rates[first]]) > 1:
        last = max(column for column in rates if column < starts[1])
        raise InputError(
            f"several grids start at {described(table, starts)}. Choose one, as in range: "
            f"{table.block(right=last + 1)}; or if they are for each sex, give the population's.",
            table.name,
        )
