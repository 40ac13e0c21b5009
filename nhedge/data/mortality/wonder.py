"""Exports of CDC WONDER: deaths and populations on 1 July, with totals and notes among them."""

import re
from collections.abc import Sequence
from dataclasses import replace

import pyarrow as pa

from nhedge.data.mortality import labels, long_table
from nhedge.data.mortality.cells import chosen_rows
from nhedge.data.mortality.reading import Reading
from nhedge.data.mortality.series import Series
from nhedge.errors import InputError, counted, listed, quoted
from nhedge.files.columns import distinct, matching, rewritten
from nhedge.files.table import InputTable, plain
from nhedge.notices import Notice

_HEADINGS = {
    "singleyearages": "age",
    "year": "year",
    "sex": "sex",
    "gender": "sex",
    "deaths": "deaths",
    "population": "population",
}
_NO_FIGURE = ("Suppressed", "Not Applicable", "Missing", "Not Available")
_GROUP_BY = "Export it again, grouped by Year and Single-Year Ages, and showing Population."
_SOME_DEATHS = r"ICD|Cause|Injury|Drug|Place of Death|Autopsy|Weekday|Month|Education"


def fits(cells: Sequence[str]) -> bool:
    words = set(map(plain, cells))
    coded = any(re.search("(singleyearages|agegroups?)code$", word) for word in words)
    return coded and "deaths" in words and "age" not in words


def read(table: InputTable, reading: Reading) -> list[Series]:
    words = list(map(plain, table.header))
    if "singleyearages" not in words:
        groups = next(h for h in table.header if re.search("agegroup|singleyear", plain(h)))
        raise InputError(
            f"{quoted(groups)} are age groups, not single ages. {_GROUP_BY}", table.name
        )
    if not {"year", "population"} <= set(words):
        raise InputError(f"this lacks a Year or a Population column. {_GROUP_BY}", table.name)
    is_figure, query = table.filled(words.index("deaths")), []
    if "notes" in words:
        totals = matching(table.columns[words.index("notes")], lambda text: text == "Total")
        query = _query(table.keep(~is_figure).columns[words.index("notes")].to_pylist())
        is_figure = (is_figure | table.filled(words.index("year"))) & ~totals
    if not is_figure.any():
        raise InputError(f"there are only totals and notes. {_GROUP_BY}", table.name)
    table = chosen_rows(table.keep(is_figure), reading)
    # Each grouping has a label and a code, and the rates are rounded.
    kept = [c for c, w in enumerate(words) if not re.search("code$|rate|^notes$|^oftotal", w)]
    table = replace(
        table.only(kept), header=[_HEADINGS.get(words[c], table.header[c]) for c in kept]
    )
    table = _blanked(_whole_years(table, reading), reading)
    found = long_table.read(table, replace(reading, columns={}, decimal="."))
    sex = _sex(query, reading)
    return [
        replace(series.without_empty_edges(), sex=series.sex or sex, counted="mid_year")
        for series in found
    ]


def _query(notes: list[str]) -> list[str]:
    """The lines that say what was asked for, such as "Gender: Female"."""
    if "Query Parameters:" not in notes:
        return []
    lines = [*notes[notes.index("Query Parameters:") + 1 :], "---"]
    return lines[: lines.index("---")]


def _sex(query: list[str], reading: Reading) -> str | None:
    """The sex that the query was limited to. Its other limits are noted."""
    limits = [line for line in query if not re.match("Group By|Show |Calculate|Rate Options", line)]
    if limits:
        reading.notes.append(f"Query: {'; '.join(limits)}")
    if some := [line for line in limits if re.search(_SOME_DEATHS, line.partition(":")[0])]:
        reading.notices.append(
            Notice("only_some_deaths", f"the query counts only some deaths: {quoted(some[0])}.")
        )
    for name, _, value in (line.partition(":") for line in query):
        if name in ("Sex", "Gender"):
            return labels.sex(value) or "total"
    return "total" if query else None


def _whole_years(table: InputTable, reading: Reading) -> InputTable:
    """A year's heading may go on "(provisional)" or "(provisional and partial)"."""
    column = table.header.index("year")
    years = table.columns[column]
    partial = matching(years, lambda text: "partial" in text)
    for text in distinct(years)[0]:
        if "partial" in text and not partial.all():
            reading.notices.append(
                Notice(
                    "part_year_left_out",
                    f"{text} is left out: it has only part of a year's deaths.",
                )
            )
        elif "provisional" in text:
            reading.notices.append(
                Notice("provisional_year", f"{text} may lack deaths that are reported late.")
            )
    table = table.with_column(column, rewritten(years, lambda text: text.partition(" (")[0]))
    return table if partial.all() else table.keep(~partial)


def _blanked(table: InputTable, reading: Reading) -> InputTable:
    deaths, ages = (table.columns[table.header.index(name)] for name in ("deaths", "age"))
    hidden = matching(deaths, lambda text: text == "Suppressed")
    hidden &= matching(ages, lambda text: labels.age(text) is not None)
    if hidden.any():
        reading.notices.append(
            Notice(
                "suppressed_counts",
                f"{counted(int(hidden.sum()), 'count')} of deaths under 10, at "
                f"{listed(distinct(ages.filter(pa.array(hidden)))[0], 4)}, are suppressed and "
                f"carry no weight. That overstates mortality at those ages.",
            )
        )
    for column in map(table.header.index, ("deaths", "population")):
        cells = rewritten(table.columns[column], lambda text: "" if text in _NO_FIGURE else text)
        table = table.with_column(column, cells)
    return table
