"""One declaration gives the table for people, the CSV file, the sheet and the notebook's table."""

from dataclasses import replace
from types import SimpleNamespace

import openpyxl
import pyarrow as pa
import pytest

from nhedge.formatting import Unit
from nhedge.pipeline.publish import write_tables
from nhedge.report.tables.catalogue import TABLES, Place, file_tables, shown_tables
from nhedge.report.tables.csv_file import to_csv
from nhedge.report.tables.result_table import (
    AMOUNT,
    NUMBER,
    SHARE,
    TEXT,
    WHOLE_NUMBER,
    Column,
    ResultTable,
    Table,
)
from nhedge.store.run import read_run
from tests.support import ROOT

RELEASED = ROOT / "tests" / "stored" / "release_0_2"
COSTS = ResultTable(
    name="costs",
    title="Costs",
    rows=[
        {"name": "a", "year": 1, "cost": 12345.0, "error": 210.0, "fee": None, "cap": None},
        {
            **{"name": "a", "year": 2, "cost": None, "error": None, "cap": None},
            "fee": SimpleNamespace(rate=0.0312),
        },
    ],
    columns=[
        Column("name", "Name", TEXT),
        Column("year", "", WHOLE_NUMBER),
        Column("", "When", TEXT, lambda row: f"year {row['year']}"),
        Column("cost", "Cost", AMOUNT, error="error"),
        Column("fee", "Fee", SHARE, "fee.rate"),
        Column("cap", "Cap", NUMBER, "cap.size"),
    ],
    grouped_by=1,
)


@pytest.fixture(scope="module")
def results():
    return read_run(RELEASED).results


def test_people_see_figures_rounded_to_their_errors():
    assert COSTS.for_people(Unit(1e3, "thousand")) == Table(
        "Costs (in thousands)",
        ["Name", "When", "Cost", "Fee"],
        [["a", "year 1", "12.3 ± 0.2", ""], ["", "year 2", "n/a", "3.1%"]],
        labels=2,
    )


def test_files_and_notebooks_have_full_precision_and_the_error_beside_its_figure():
    expected = b"name,year,cost,cost_se,fee\na,1,12345.0,210.0,\na,2,,,0.0312\n"
    assert to_csv(COSTS.file_rows()) == expected
    table = COSTS.to_arrow()
    assert table.schema.types == [pa.string(), pa.int64(), *[pa.float64()] * 3]
    assert table["fee"].to_pylist() == [None, 0.0312]


def test_a_misspelt_source_is_an_error_and_not_a_missing_column():
    with pytest.raises(AttributeError):
        replace(COSTS, columns=[Column("fee", "Fee", SHARE, "fee.rtae")]).file_rows()


@pytest.mark.parametrize("path", sorted(RELEASED.glob("*.csv")), ids=lambda path: path.stem)
def test_released_files_keep_their_columns_in_order_and_their_values(results, path):
    old = path.read_text().splitlines()
    new = to_csv(file_tables(results)[path.stem].file_rows()).decode().splitlines()
    for before, after in zip(old, new, strict=True):
        assert f"{after},".startswith(f"{before},")  # later releases may add columns at the end


def test_the_workbook_keeps_its_released_number_formats(results, tmp_path):
    write_tables(results, tmp_path)
    old, new = (openpyxl.load_workbook(folder / "results.xlsx") for folder in (RELEASED, tmp_path))
    for sheet in old:
        for cell in sheet[2]:
            assert new[sheet.title][cell.coordinate].number_format == cell.number_format


def test_a_table_has_a_title_just_where_people_see_it(results):
    for declare, place in TABLES:
        found = declare(results)
        for table in found if isinstance(found, list) else [found]:
            assert bool(table.title) == (place is not Place.FILES), declare


@pytest.mark.parametrize(
    ("horizon", "expected"), [(None, ["Run-off"]), (1, []), (5, ["To year 5"])]
)
def test_the_capital_table_reads_the_horizon_from_the_settings(results, horizon, expected):
    settings = replace(results.provenance.settings, horizon=horizon)
    changed = replace(results, provenance=replace(results.provenance, settings=settings))
    tables = shown_tables(changed, Place.APPENDIX)
    header = next(table.header for table in tables if "One year" in table.header)
    assert header[header.index("One year") + 1 : header.index("Implied correlation")] == expected
