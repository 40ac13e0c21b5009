"""The Society of Actuaries' two exports of a table: XTbML, and CSV."""

import csv
import io
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import zip_longest
from xml.etree import ElementTree

from nhedge.data.tables.grid import Axis, Grid, label, make_grid, select_by_named, years_named
from nhedge.errors import InputError, closest, quoted
from nhedge.files.contents import File
from nhedge.files.numbers import number_or_none
from nhedge.files.wording import LIVES_PER_UNIT, sex_named
from nhedge.spec.insured import RatesFile

# Kinds of content that the same library holds, and that are no probabilities of death.
_NOT_MORTALITY = (
    "lapse",
    "termination",
    "claim",
    "disability",
    "remarriage",
    "selection factor",
    "premium",
    "persistency",
    "adb",
)


def _is_xtbml(text: str) -> bool:
    return "<XTbML" in text[:2000]


def is_soa(text: str, setting: RatesFile) -> bool:
    """A `range` reads the CSV export as any other text."""
    is_export = text.lstrip('" ').startswith("Table Name:") and "Table #" in text
    return _is_xtbml(text) or (is_export and not setting.range)


def read_soa(file: File, text: str, setting: RatesFile) -> list[Grid]:
    for key in ("range", "where", "codes"):
        if getattr(setting, key):
            raise InputError(
                f"{file.name} is in the Society of Actuaries' own layout. Remove this key; part "
                "chooses among its tables.",
                key=(key,),
            )
    grids = (_xtbml if _is_xtbml(text) else _csv)(file, text, setting.unit)
    per = LIVES_PER_UNIT[setting.unit or "fraction"]
    return [replace(grid, values=grid.values / per) for grid in grids]


def _as_described(grid: Grid, name: str) -> Grid:
    """With what the table's own description says, and the name of its file."""
    about = f"{name} {grid.title}"
    return replace(
        grid,
        about=about,
        sex=sex_named(grid.title),
        select_by=select_by_named("", grid.title),
        years=years_named(about),
    )


def _improves(content: str, place: str) -> bool:
    words = content.lower()
    if "mortality" not in words and any(kind in words for kind in _NOT_MORTALITY):
        kind = "accidental deaths only" if "adb" in words else quoted(content)
        raise InputError(f"this is a table of {kind}. Name one of mortality.", place)
    return "projection" in words or "improvement" in words


def _check_scaling(scaling: str, unit: str | None, place: str) -> None:
    if number_or_none(scaling or "0") != 0 and not unit:
        raise InputError(
            f"the scaling factor is {quoted(scaling)}, which publishers use in different ways. Say "
            "what the figures are, as in unit: per_1000.",
            place,
        )


def _second_axis(names: Sequence[str], place: str) -> Axis:
    """The axes may come in either order, and be slightly misspelt."""
    others = [name.lower() for name in names if "age" not in name.lower()]
    if len(names) - len(others) == 1 and len(others) <= 1:
        if not others:
            return None
        if "duration" in others[0] or closest(others[0], ["duration"], cutoff=0.8):
            return "duration"
        if "year" in others[0]:
            return "year"
    raise InputError(
        f"the axes are {quoted(', '.join(names))}. Give a table by age, and perhaps by duration "
        "or calendar year.",
        place,
    )


def _cell(age: str, column: str, text: str, place: str) -> Iterator[tuple[int, int, float]]:
    if not text.strip():
        return
    x, at, value = label(age), label(column), number_or_none(text)
    if x is None or at is None or value is None:
        raise InputError(f"{quoted(text)} at age {quoted(age)} is not a rate. Correct it.", place)
    yield x, at, value


def _xtbml(file: File, text: str, unit: str | None) -> Iterator[Grid]:
    try:
        if "<!DOCTYPE" in text:  # whose entities could be made to expand without end
            raise ElementTree.ParseError("it has a DOCTYPE")
        root = ElementTree.fromstring(text[text.index("<XTbML") :])
    except ElementTree.ParseError as error:
        raise InputError(
            f"this XTbML is damaged ({error}). Download it again.", file.name
        ) from None
    improves = _improves(root.findtext(".//{*}ContentType", ""), file.name)
    for number, table in enumerate(root.iterfind("{*}Table"), 1):
        place = f"{file.name}, table {number}"
        names = [
            a.findtext("{*}AxisName") or a.get("id", "") for a in table.iterfind(".//{*}AxisDef")
        ]
        _check_scaling(table.findtext(".//{*}ScalingFactor", "0").strip(), unit, place)
        axis = _second_axis(names, place)
        cells: list[tuple[int, int, float]] = []
        for row in table.iterfind("{*}Values/{*}Axis"):
            for y in row.iterfind(".//{*}Y"):
                if "t" in row.attrib:
                    cells += _cell(row.attrib["t"], y.get("t", ""), y.text or "", place)
                else:  # one value for each age, whatever axes are declared
                    axis = None
                    cells += _cell(y.get("t", ""), "0", y.text or "", place)
        grid = make_grid(place, table.findtext(".//{*}TableDescription", ""), cells, axis, improves)
        yield _as_described(grid, root.findtext(".//{*}TableName", ""))


def _csv(file: File, text: str, unit: str | None) -> Iterator[Grid]:
    separator = text.split("Table Name:", 1)[1].lstrip('"')[:1]
    try:
        rows = list(
            csv.reader(io.StringIO(text), delimiter=separator if separator in ";\t" else ",")
        )
    except csv.Error:
        raise InputError("this export is damaged. Download it again.", file.name) from None
    rows = [[cell.strip() for cell in row] + [""] for row in rows if any(row)]
    starts = [i for i, row in enumerate(rows) if row[0] == "Table #"]
    improves = _improves(next((row[1] for row in rows if row[0] == "Content Type:"), ""), file.name)
    for number, (start, stop) in enumerate(zip(starts, [*starts[1:], None], strict=True), 1):
        place, own = f"{file.name}, table {number}", rows[start:stop]
        top = next((i for i, row in enumerate(own) if row[0] == "Row\\Column"), len(own) - 1)
        about = {row[0].rpartition("->")[2]: [c for c in row[1:] if c] for row in own[:top]}
        _check_scaling("".join(about.get("Scaling Factor:", [])), unit, place)
        axis = _second_axis(about.get("AxisName:", []), place)
        cells = [
            cell
            for age, *values in own[top + 1 :]
            for column, value in zip_longest(own[top][1:], values, fillvalue="")
            for cell in _cell(age, column, value, place)
        ]
        last = about.get("MaxScaleValue:", ["0"])
        if cells and max(age for age, _, _ in cells) < (label(last[0]) or 0) and axis is None:
            raise InputError(f"the rates stop short of age {last[0]}. Download it again.", place)
        title = " ".join(about.get("Table Description:", []))
        yield _as_described(make_grid(place, title, cells, axis, improves), name=rows[0][1])
