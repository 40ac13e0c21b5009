"""A table of results, declared once for the terminal, the page, files and notebooks."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import takewhile
from typing import TYPE_CHECKING, Any

from nhedge.evaluate.results import Results
from nhedge.formatting import (
    Unit,
    estimate,
    estimated_percent,
    generator_name,
    percent,
)
from nhedge.report.tables.csv_file import Row, columns

ABSENT = object()  # a figure that does not apply to a row; None is one that could not be found
Record = Mapping[str, Any]  # what one row is drawn from, often `vars` of a result


@dataclass(frozen=True)
class Table:
    title: str
    header: list[str]
    rows: list[list[str]]
    labels: int = 1  # the leading columns that hold words; the rest hold numbers
    note: str = ""


@dataclass(frozen=True)
class ColumnUnit:
    """`show` words a value for people, given its standard error or None, and the unit of money."""

    show: Callable[[Any, float | None, Unit], str]
    kind: type[str | int | float] = float
    is_money: bool = False  # if so, a table's title says whether it is in thousands or millions
    is_share: bool = False  # if so, a workbook shows it as a percentage
    if_none: str = "n/a"


def money_unit(results: Results) -> Unit:
    """The thousands, millions or billions that a run's amounts are shown in."""
    unit = Unit.for_size(max(abs(portfolio.mean) for portfolio in results.portfolios))
    return replace(unit, currency=results.provenance.settings.currency)


def share_to(places: int) -> ColumnUnit:
    """A fraction shown as a percentage: to these decimal places, or to those its error supports."""

    def show(value: float, error: float | None, _: Unit) -> str:
        return percent(value, places) if error is None else estimated_percent(value, error)

    return ColumnUnit(show, is_share=True)


def _amount(value: float, error: float | None, money: Unit) -> str:
    return money.rounded(value) if error is None else money.estimate(value, error)


TEXT = ColumnUnit(lambda text, *_: text, str)
GENERATOR = ColumnUnit(lambda name, *_: generator_name(name), str)
WHOLE_NUMBER = ColumnUnit(lambda number, *_: str(number), int)
NUMBER = ColumnUnit(lambda value, error, _: estimate(value, error or 0))
AMOUNT = ColumnUnit(_amount, is_money=True)
SHARE = share_to(1)


if TYPE_CHECKING:
    import pyarrow as pa


def _look_up(record: Record, path: str) -> Any:
    """Follow a dotted path. It leads to ABSENT if a part of the results on the way is missing."""
    first, *rest = path.split(".")
    found = record[first]
    for name in rest:
        if found is None or found is ABSENT:
            return ABSENT
        found = found.get(name, ABSENT) if isinstance(found, Mapping) else getattr(found, name)
    return found


@dataclass(frozen=True)
class Column:
    """One figure of each row. A column that is absent from every row is left out."""

    key: str  # its name in files; empty for a column that only people see
    heading: str  # its name for people; empty for a column that only files have
    unit: ColumnUnit
    source: str | Callable[[Record], Any] = ""  # a dotted path or a function; by default the key
    error: str = ""  # the path of its standard error, which files have as `<key>_se`

    def value_in(self, record: Record) -> Any:
        if callable(self.source):
            return self.source(record)
        return _look_up(record, self.source or self.key)

    def file_cells(self, record: Record) -> dict[str, Any]:
        cells = {self.key: self.value_in(record)}
        if self.error:
            cells[f"{self.key}_se"] = _look_up(record, self.error)
        return {key: cell for key, cell in cells.items() if cell is not ABSENT}

    def text(self, record: Record, money: Unit) -> str:
        value = self.value_in(record)
        if value is ABSENT:
            return ""
        if value is None:
            return self.unit.if_none
        error = _look_up(record, self.error) if self.error else None
        return self.unit.show(value, None if error is ABSENT else error, money)


def amount_if_known(key: str, heading: str) -> Column:
    """An amount that only some runs have."""
    return Column(key, heading, AMOUNT, lambda row: ABSENT if row[key] is None else row[key])


@dataclass(frozen=True, kw_only=True)
class ResultTable:
    """Files hold it at full precision. People see it rounded, with each error beside its figure."""

    name: str = ""  # of its CSV file and its sheet; empty for a table that only people see
    title: str = ""  # empty for a table that only files have
    rows: Sequence[Record]
    columns: Sequence[Column]
    note: str = ""
    shown_rows: Sequence[Record] | None = None  # for people, if they see other rows than files have
    grouped_by: int = 0  # this many leading columns are shown only where they change

    def file_rows(self) -> list[Row]:
        """The rows of its CSV file, with the columns in the order of their declaration."""
        kept = [column for column in self.columns if column.key]
        rows = [
            {key: cell for column in kept for key, cell in column.file_cells(record).items()}
            for record in self.rows
        ]
        present = [key for key in self._declared_units() if any(key in row for row in rows)]
        return [{key: row.get(key) for key in present} for row in rows]

    def units(self) -> dict[str, ColumnUnit]:
        """The unit of each column of its CSV file, in the file's order."""
        declared = self._declared_units()
        return {key: declared[key] for key in columns(self.file_rows())}

    def _declared_units(self) -> dict[str, ColumnUnit]:
        units = {}
        for column in self.columns:
            units[column.key] = column.unit
            if column.error:
                units[f"{column.key}_se"] = column.unit
        return units

    def to_arrow(self) -> "pa.Table":
        """The columns of its CSV file, typed by their units. An empty cell is null."""
        import pyarrow as pa  # slow to import

        types = {str: pa.string(), int: pa.int64(), float: pa.float64()}
        schema = pa.schema({key: types[unit.kind] for key, unit in self.units().items()})
        return pa.Table.from_pylist(self.file_rows(), schema)

    def shown(self) -> tuple[Sequence[Record], list[Column]]:
        """The rows and the columns that people see."""
        records = self.rows if self.shown_rows is None else self.shown_rows
        return records, [
            column
            for column in self.columns
            if column.heading and any(column.value_in(record) is not ABSENT for record in records)
        ]

    def for_people(self, money: Unit) -> Table:
        """As the terminal and the page show it, with amounts in `money`."""
        records, shown = self.shown()
        rows, last_group = [], None
        for record in records:
            cells = [column.text(record, money) for column in shown]
            group = [column.value_in(record) for column in shown[: self.grouped_by]]
            if group == last_group:
                cells[: self.grouped_by] = [""] * self.grouped_by
            rows.append(cells)
            last_group = group
        caption = money.caption() if any(column.unit.is_money for column in shown) else ""
        labels = len(list(takewhile(lambda column: column.unit.kind is str, shown)))
        header = [column.heading for column in shown]
        return Table(self.title + caption, header, rows, labels, self.note)
