"""A table of rates in text, xlsx or Parquet: a row for each age, or age and duration or year."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from nhedge.arrays import Floats
from nhedge.data.tables.grid import (
    FIRST_YEAR,
    ULTIMATE,
    Axis,
    Grid,
    label,
    make_grid,
    select_by_named,
    sex_headed,
    years_named,
)
from nhedge.data.tables.plausibility import LARGEST_IMPROVEMENT
from nhedge.errors import InputError, listed, quoted
from nhedge.files.columns import distinct, matching, read_numbers, refuse_rows, translate
from nhedge.files.contents import File
from nhedge.files.headings import Headings, bare, described, named, only_column
from nhedge.files.meaning import meaning_of, rate_divisor
from nhedge.files.numbers import numeral
from nhedge.files.ranges import carries_on_beside
from nhedge.files.readers import only_table, read_tables
from nhedge.files.selection import decoded, select
from nhedge.files.table import InputTable, plain
from nhedge.files.wording import LIVES_PER_UNIT, sex_named, words, year_within
from nhedge.notices import Notice, Severity
from nhedge.spec.insured import MortalityTableFile, RatesFile, ScaleFile
from nhedge.spec.values import SEXES

_MISSING = ("", ".", "-", "na", "n/a")
_WANTED = (
    "age and q, or with durations or years across. Name other headings with "
    "columns: {age: HEADING, q: HEADING}"
)

_SPELLINGS = {
    "age": ["age", "x", "ages", "attained age", "issue age", "age at entry", "entry age", "age x"],
    "duration": ["duration", "dur", "policy year"],
    "birth_year": ["birth year", "year of birth", "yob", "cohort", "generation"],
    "year": ["year", "calendar year"],
    "sex": ["sex", "gender"],
    "q": ["q", "qx", "rate", "rates", "mortality", "mortality rate", "probability of death"],
    "lx": ["lx", "survivors"],
}
_OF_A_SCALE = {"q": ["rate", "rates", "improvement", "improvement rate", "scale"]}
_HEADS_Q = re.compile(r"\b(q[xy]?|mortality( rate)?$|probability of death)\b")
_LARGE_IMPROVEMENT = 0.06  # in a year; few scales reach it
_KEYS = ("duration", "birth_year", "year", "sex")
_OTHER_FUNCTIONS = ("m", "mx", "mu", "mux", "lx", "px", "p", "ex", "dx", "tx")  # of a life table


@dataclass(frozen=True)
class _Layout:
    """Which columns hold the ages, the rates, and what else the rates vary by."""

    age: int
    rates: dict[int, int]  # each with the duration or year that heads it, or else 0
    keys: dict[str, int]  # by field, for those of duration, birth_year, year and sex that it has
    holds_survivors: bool = False

    @property
    def is_grid(self) -> bool:
        return len(self.rates) > 1


def read_plain(file: File, setting: RatesFile, sex: str | None) -> Grid:
    """`sex` is the population's, which picks among the sheets, rows or columns for each."""
    headings = _headings_for(setting)

    def score(cells: Sequence[str]) -> int:
        fields = headings.fields(cells)
        is_grid = bool(_across(cells)) and label(cells[0]) is None
        return 2 * len(fields) * ("age" in fields) + is_grid

    tables = read_tables(
        file, score, _WANTED, setting.sheet, setting.encoding, setting.range, setting.calendar
    )
    for_the_sex = [table for table in tables if sex and sex_named(table.sheet) == sex]
    table = _one_header(only_table(file, for_the_sex or tables))
    layout = _find_layout(table, headings, setting, sex)
    table = _without_footnotes(table, layout)
    table, sex_of_rows = _chosen_rows(table, layout, setting, sex)
    field = _second_field(table, layout)
    axis, positions = _second_axis(table, layout, field)
    cells, doubts = _cells(table, layout, positions, setting)

    heads = (None, *layout.rates.values())
    cut_off = [text for text in table.beside if layout.is_grid and _head(text) not in heads]
    first = min(layout.rates)
    chosen = table.header[first] if "q" in headings.chosen or "lx" in headings.chosen else ""
    title = f"{table.title} {chosen}".strip()
    return replace(
        make_grid(table.name, title, cells, axis),
        about=f"{table.title} {table.header[layout.age]} {table.header[first]}",
        sex=sex_of_rows or _sex_of(table, first),
        select_by=select_by_named(table.header[layout.age], table.title),
        years=_kind_of_years(table, layout, field),
        holds_survivors=layout.holds_survivors,
        notices=(*table.notices, *doubts, *carries_on_beside(table, cut_off)),
    )


def _headings_for(setting: RatesFile) -> Headings:
    if "lx" in setting.columns and setting.columns.keys() & {"q", "rate"}:
        raise InputError("q follows from lx. Name only one of them.", key=("columns",))
    chosen = {"q" if name == "rate" else name: column for name, column in setting.columns.items()}
    own = _OF_A_SCALE if isinstance(setting, ScaleFile) else {}
    return Headings(_SPELLINGS | own, chosen, setting.range)


def _across(cells: Sequence[str]) -> dict[int, int]:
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


def _one_header(table: InputTable) -> InputTable:
    """The table under the lower of two rows of headings, if it was found by the upper."""
    first = [table.cell(column, 0) for column in range(len(table.header))]
    is_words = (
        sum(map(bool, first)) > 1 and not any(map(numeral, first)) and not _across(table.header)
    )
    ages = [
        cell for heading, cell in zip(table.header, first, strict=True) if bare(heading) == "age"
    ]
    if len(table.rows) == 1 or not (is_words or (_across(first) and ages == [""])):
        return table
    header = [lower or upper for upper, lower in zip(table.header, first, strict=True)]
    below = table.keep(np.arange(len(table.rows)) > 0)
    return replace(below, header=header, over=(tuple(table.header), *table.over))


def _sex_of(table: InputTable, column: int) -> str | None:
    said = meaning_of(table, column).sex
    return sex_headed(table.header[column]) or (said.value if said else None)


def _find_layout(
    table: InputTable, headings: Headings, setting: RatesFile, sex: str | None
) -> _Layout:
    """Among columns that could each hold the rates, those for the population's sex are taken."""
    found = headings.candidates(table)
    says_survivors = isinstance(setting, MortalityTableFile) and setting.values == "lx"
    named_survivors = says_survivors and "lx" in found and "q" not in headings.chosen
    field = "lx" if "lx" in headings.chosen or named_survivors else "q"
    labels = {c for name in ("age", *_KEYS) for c in found.get(name, [])}
    labels |= set() if "age" in found else {0}
    heads = {} if field in found else _across(table.header)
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
    return _Layout(
        age=_beside(table, "age", found.get("age", [0]), min(rates)),
        rates=rates,
        keys={name: _beside(table, name, columns, min(rates)) for name, columns in keys.items()},
        holds_survivors=of_survivors,
    )


def _for_sex(table: InputTable, columns: list[int], sex: str | None) -> list[int]:
    own = [column for column in columns if sex and _sex_of(table, column) == sex]
    return own or columns


def _beside(table: InputTable, field: str, columns: list[int], rates: int) -> int:
    """Where tables stand side by side, each has its own ages to the left of its rates."""
    left = [column for column in columns if column < rates] or columns
    repeats = len({plain(table.header[column]) for column in left}) == 1
    return only_column(table, field, left[-1:] if repeats else left)


def _unnamed_rates(
    table: InputTable,
    found: dict[str, list[int]],
    labels: set[int],
    setting: RatesFile,
    sex: str | None,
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
    if isinstance(setting, ScaleFile):
        possible = [c for c in possible if not _HEADS_Q.search(words(table.header[c]))] or possible
    else:
        for name in ("qy", "qx") if sex == "female" else ("qx",):  # y is a woman's age
            possible = [c for c in possible if name in words(table.header[c]).split()] or possible
    # With a capital, Lx may be the years lived.
    survivors = [c for c in found.get("lx", []) if not table.header[c].startswith("L")]
    if survivors and set(possible) <= set(survivors):
        return "lx", found | {"lx": survivors}
    if len(possible := possible or figures) == 1:
        return "q", found | {"q": possible}
    if not possible:
        raise InputError("no column holds rates. Check the file, and any range.", table.name)
    by_sex = not sex and len({_sex_of(table, column) for column in possible} - {None}) > 1
    raise InputError(
        f"no one column is the rate, among {described(table, possible)}. Choose one, as in "
        f"columns: {{q: {named(table, possible[0], among=possible)}}}"
        + (", or give the population's sex." if by_sex else "."),
        table.name,
    )


def _not_q(table: InputTable, column: int) -> InputError:
    heading, remedy = table.header[column], "Give a column of q, or of survivors as lx."
    if bare(heading) == "lx":
        remedy = f"If it holds survivors, name it with columns: {{lx: {named(table, column)}}}."
    return InputError(f"{quoted(heading)} is not a probability of death. {remedy}", table.name)


def _refuse_strays(table: InputTable, used: set[int]) -> None:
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


def _refuse_repeats(table: InputTable, rates: dict[int, int]) -> None:
    """Refuse several grids that stand side by side."""
    first = min(rates)
    if len(starts := [column for column in rates if rates[column] == rates[first]]) > 1:
        last = max(column for column in rates if column < starts[1])
        raise InputError(
            f"several grids start at {described(table, starts)}. Choose one, as in range: "
            f"{table.block(right=last + 1)}; or if they are for each sex, give the population's.",
            table.name,
        )


def _without_footnotes(table: InputTable, layout: _Layout) -> InputTable:
    """Leave out what follows the last age, if a blank row comes first or it holds no rates."""
    aged = np.flatnonzero(matching(table.columns[layout.age], lambda text: text[:1].isdigit()))
    if not len(aged) or (end := aged[-1] + 1) == len(table.rows):
        return table
    rest = table.keep(np.arange(len(table.rows)) >= end)
    has_rates = any(matching(rest.columns[column], numeral).any() for column in layout.rates)
    is_set_off = rest.rows[0] > table.rows[end - 1] + 1
    return table if has_rates and not is_set_off else table.keep(np.arange(len(table.rows)) < end)


def _chosen_rows(
    table: InputTable, layout: _Layout, setting: RatesFile, sex: str | None
) -> tuple[InputTable, str | None]:
    """The rows that `where` and then the population's sex pick, and the sex that they are for."""
    table = select(table, setting.where, notes=[])
    columns = {"age": layout.age, **layout.keys}
    for field, codes in setting.codes.items():
        if field not in columns:
            raise InputError(
                f"no column of {table.name} is the {field}. Name it with columns: "
                f"{{{field}: HEADING}}.",
                key=("codes", field),
            )
        table = decoded(table, columns[field], codes)
    sex_of_rows = None
    if "sex" in layout.keys:
        table, sex_of_rows = _of_one_sex(table, layout.keys["sex"], sex)
    _refuse_several_tables(table, layout)
    return table, sex_of_rows


def _of_one_sex(table: InputTable, column: int, sex: str | None) -> tuple[InputTable, str | None]:
    texts, codes = distinct(table.columns[column])
    sexes = [SEXES.get(plain(text)) or sex_named(text) for text in texts]
    if len(texts) == 1:
        return table, sexes[0]
    heading = quoted(table.header[column])
    if sex and sex in sexes:
        return table.keep(np.array([own == sex for own in sexes])[codes]), sex
    remedy = (
        f"Give the population one of those sexes, or add where: {{{heading}: {quoted(texts[0])}}}."
    )
    if sex and None in sexes:
        unknown = quoted(texts[sexes.index(None)])
        remedy = f"Say which is {sex}, as in codes: {{sex: {{{unknown}: {sex}}}}}."
    raise InputError(f"{heading} holds {listed(map(quoted, texts))}. {remedy}", table.name)


def _refuse_several_tables(table: InputTable, layout: _Layout) -> None:
    """Rows that repeat an age: one table under another, or tables told apart by another column."""
    keys = [layout.age, *layout.keys.values()]
    places = np.column_stack([distinct(table.columns[column])[1] for column in keys])
    _, first, group = np.unique(places, axis=0, return_index=True, return_inverse=True)
    if len(first) == len(table.rows):
        return
    group = group.ravel()
    again = int(np.argmax(first[group] != np.arange(len(group))))
    twins = table.keep(group == group[again])
    for column, heading in enumerate(table.header):
        values = distinct(twins.columns[column])[0]
        is_label = len(table.columns[column].unique()) <= len(twins.rows)
        if heading and column not in layout.rates and len(values) > 1 and is_label:
            raise InputError(
                f"age {table.cell(layout.age, again)} has a rate for each of "
                f"{listed(map(quoted, values), 4)} under {quoted(heading)}. Choose one, as in "
                f"where: {{{quoted(heading)}: {quoted(values[0])}}}; or if that column is the "
                "duration, year or sex, name it with columns.",
                table.place(again),
            )


def _labels_in(table: InputTable, column: int, what: str) -> Floats:
    """A column of ages, durations or years."""
    values = translate(table.columns[column], label)
    bad = np.isnan(values)
    remedy = "Correct or remove the row."
    if (first := int(np.argmax(bad))) > 1:
        block = table.block(bottom=int(table.rows[first - 1]))
        remedy = f"Correct it; or if the table ends above it, add range: {block}."
    refuse_rows(table, column, bad, f"is not {what}. {remedy}")
    return values


def _second_field(table: InputTable, layout: _Layout) -> str | None:
    """In a table with a row for each cell, the field that tells one age's rows apart."""
    varying = [
        f for f, c in layout.keys.items() if f != "sex" and len(table.columns[c].unique()) > 1
    ]
    if len(table.columns[layout.age].unique()) == len(table.rows):
        varying = [field for field in varying if field != "birth_year"]  # it only restates the age
    return varying[-1] if varying else None


def _second_axis(
    table: InputTable, layout: _Layout, field: str | None
) -> tuple[Axis, dict[int, Floats]]:
    """What the rates vary by besides age; and, for each column of them, its value in each row."""
    count = len(table.rows)
    if field is None:
        heads = {column: np.full(count, float(head)) for column, head in layout.rates.items()}
        if not layout.is_grid:
            return None, heads
        return "year" if min(layout.rates.values()) >= FIRST_YEAR else "duration", heads
    axis: Axis = "duration" if field == "duration" else "year"
    return axis, dict.fromkeys(layout.rates, _labels_in(table, layout.keys[field], f"a {axis}"))


def _kind_of_years(table: InputTable, layout: _Layout, field: str | None) -> str | None:
    if field == "birth_year":
        return field
    headings = (
        f"{table.header[layout.age]} {table.header[layout.keys.get('year', min(layout.rates))]}"
    )
    return years_named(headings) or years_named(table.title) or years_named(table.sheet)


def _cells(
    table: InputTable, layout: _Layout, positions: dict[int, Floats], setting: RatesFile
) -> tuple[list[tuple[int, int, float]], list[Notice]]:
    """Each figure, with its age and its position on the second axis; and any doubt of its unit."""
    ages, cells = _labels_in(table, layout.age, "an age"), []
    read = read_numbers(table, layout.rates, decimal=setting.decimal, missing=_MISSING)
    largest = max(float(np.nanmax(numbers.values, initial=0)) for numbers in read.values())
    most = LARGEST_IMPROVEMENT if isinstance(setting, ScaleFile) else 1
    for column, numbers in read.items():
        empty = np.isnan(numbers.values)
        refuse_rows(table, column, numbers.unreadable, "is not a rate. Correct it.")
        if isinstance(setting, ScaleFile):
            refuse_rows(table, column, empty, "is no rate. Fill it in.")
        per = (
            LIVES_PER_UNIT[setting.unit]
            if setting.unit
            else rate_divisor(table, column, largest > most)
        )
        values = np.where(numbers.percent, numbers.values, numbers.values / per)
        cells += np.column_stack([ages, positions[column], values])[~empty].tolist()
    said = meaning_of(table, min(read)).lives_per
    is_unheeded = said and not (said.in_heading or setting.unit or read[min(read)].percent.any())
    if is_unheeded and isinstance(setting, ScaleFile) and _LARGE_IMPROVEMENT < largest <= most:
        doubt = (
            f"{said} stands over the rates in {table.name}, but {largest:g} is read as "
            f"{largest:.0%} a year. Add unit: percent, or unit: fraction to confirm it."
        )
        return cells, [Notice("unit_in_doubt", doubt, Severity.SERIOUS)]
    return cells, []
