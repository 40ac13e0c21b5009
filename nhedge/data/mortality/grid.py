"""Ages down and years across, or the reverse."""

from collections.abc import Callable, Sequence

import numpy as np

from nhedge.data.mortality import labels
from nhedge.data.mortality.cells import Cells, described, is_rate, read_values
from nhedge.data.mortality.headings import key_columns
from nhedge.data.mortality.reading import Reading
from nhedge.data.mortality.series import Series
from nhedge.errors import InputError, listed, quoted
from nhedge.files.selection import decoded
from nhedge.files.table import InputTable
from nhedge.files.wording import sex_named, year_within

_FEWEST = 5  # years or ages across
_MOST_OTHERS = 3  # headings that are neither


def _across(cells: Sequence[str], reader: Callable[[str], float | None]) -> dict[int, float]:
    """The columns whose headings count up as years or ages do."""
    read = {c: reader(cell.removeprefix("X")) for c, cell in enumerate(cells) if cell}
    found = {column: value for column, value in read.items() if value is not None}
    enough = len(set(found.values())) >= _FEWEST and len(found) >= len(read) - _MOST_OTHERS
    return found if enough and np.median(np.diff(sorted(set(found.values())))) in (1, 5) else {}


def _year(heading: str) -> float | None:
    """A year, alone or among words, as in "Total 1998"."""
    within = year_within(heading)
    return labels.year(heading) or (within[0] if within else None)


def fits(cells: Sequence[str]) -> bool:
    return len(cells) >= _FEWEST and bool(_across(cells, _year) or _across(cells, labels.age))


def read(table: InputTable, reading: Reading) -> list[Series]:
    quantity, sex = described(table, reading)
    by_year = _across(table.header, _year)
    across = by_year or _across(table.header, labels.age)
    others = [c for c in range(len(table.header)) if c not in across and table.filled(c).any()]
    if by_year:
        across, sex = _one_series(table, by_year, reading, sex)
    sexes = [c for c in key_columns(table.header, "sex", reading) if c in others][:1]
    label = _label(table, [c for c in others if c not in sexes], reading)
    table = decoded(table, label, reading.codes.get("age" if by_year else "year", {}))
    table = labels.without_summaries(table, [label], reading)
    heads, height = np.array(list(across.values()), dtype=np.int64), len(table.rows)
    if by_year:
        (down, open_age), current = labels.read_ages(table, label), np.ones(height, dtype=bool)
    else:
        down, current, _ = labels.read_years(table, label)
        open_age = next((int(across[c]) for c in across if labels.is_open(table.header[c])), None)
    places = np.tile(down, len(heads)), np.repeat(heads, height)
    ages, years = places if by_year else places[::-1]
    rates = across if reading.unit and is_rate(quantity, reading) else ()
    values = np.concatenate(list(read_values(table, across, reading, rates).values()))
    groups = {sex: current}
    if sexes:
        groups = labels.read_sexes(decoded(table, sexes[0], reading.codes.get("sex", {})), sexes[0])
    cells = Cells(table, ages, years, open_age, [c for c in others if c not in (label, *sexes)])
    return [
        cells.series(quantity, name, np.tile(rows & current, len(heads)), values)
        for name, rows in groups.items()
    ]


def _one_series(
    table: InputTable, years: dict[int, float], reading: Reading, sex: str | None
) -> tuple[dict[int, float], str | None]:
    """The columns of one run of years, and its sex. The words beside a year tell runs apart."""
    runs: dict[str, dict[int, float]] = {}
    for column, year in years.items():
        within = year_within(table.header[column])
        runs.setdefault(within[1] if within else "", {})[column] = year
    if len(set(years.values())) == len(years) or len(runs) == 1:
        return years, sex_named(" ".join(runs)) or sex
    sexes = {name: sex_named(name) or labels.sex(name) for name in runs}
    if len(own := [name for name in runs if reading.sex and sexes[name] == reading.sex]) == 1:
        return runs[own[0]], reading.sex
    first = next(iter(runs.values()))
    remedy = f"Keep one, as with range: {table.block(right=max(first) + 1)}."
    if not reading.sex and {"male", "female"} <= set(sexes.values()):
        remedy = "Choose one, as in sex: male."
    raise InputError(
        f"each year has a column for {listed(map(quoted, runs), 4)}. {remedy}", table.name
    )


def _label(table: InputTable, columns: list[int], reading: Reading) -> int:
    """Which of the columns has the ages or the years that run down."""
    if not columns:
        raise InputError("this grid has no column of ages or years. Add one.", table.name)
    for column in columns:
        if table.header[column][:1].isdigit():
            raise InputError(
                f"the heading {quoted(table.header[column])} is no year or age. Correct it.",
                table.name,
            )
    named = [c for key in ("age", "year") for c in key_columns(table.header, key, reading)]
    return next((column for column in columns if column in named), columns[0])
