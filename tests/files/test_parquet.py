"""Parquet as Spark and pandas write it, and tables from Python."""

import json
import uuid
from datetime import UTC, date, datetime

import pyarrow as pa
import pyarrow.parquet
import pytest

import nhedge
from nhedge.errors import InputError
from nhedge.files.contents import read_table_file
from nhedge.files.readers import read_tables
from nhedge.spec.table_files import TableFile
from tests.support import BASE


def write(path, table, **options):
    path.parent.mkdir(parents=True, exist_ok=True)
    pyarrow.parquet.write_table(pa.table(table), path, **options)
    return path


def table_in(path, uses=lambda number, heading: True, **keys):
    calendar = TableFile(**keys).calendar
    return read_tables(read_table_file(path), len, "", calendar=calendar, uses=uses)[0]


def cells(path, **keys):
    table = table_in(path, **keys)
    return {h: c.to_pylist() for h, c in zip(table.header, table.columns, strict=True)}


def test_a_folder_has_every_part_with_its_partitions_and_columns(tmp_path):
    book = tmp_path / "book"
    women = write(book / "sex=F/part-0.parquet", {"age": [60]})
    write(book / "sex=M/plan=A%2FB/part-0.parquet", {"age": [61.5], "term": [5]})
    write(book / "sex=__HIVE_DEFAULT_PARTITION__/part-0.parquet", {"age": [62]})
    (book / "_SUCCESS").touch()
    assert cells(book) == {
        "age": ["60", "61.5", "62"],
        "sex": ["F", "M", ""],
        "term": ["", "5", ""],
        "plan": ["", "A/B", ""],
    }
    assert cells(women) == {"age": ["60"], "sex": ["F"]}
    before = read_table_file(book).checksum()
    write(book / "sex=F/part-1.parquet", {"age": [63]})
    assert read_table_file(book).checksum() != before
    assert [notice.code for notice in table_in(women).notices] == ["one_part_of_several"]


@pytest.mark.parametrize(
    ("other", "said"), [("more.csv", "is not Parquet"), ("_delta_log/0.json", "old versions")]
)
def test_a_folder_whose_parts_are_not_the_whole_table(tmp_path, other, said):
    write(tmp_path / "part-0.parquet", {"age": [60]})
    (tmp_path / other).parent.mkdir(exist_ok=True)
    (tmp_path / other).write_text("age\n61")
    with pytest.raises(InputError, match=said):
        cells(tmp_path)


def test_what_pandas_keeps_in_the_metadata(tmp_path):
    def period(name, frequency):
        about = {"name": "pandas.period", "metadata": json.dumps({"freq": frequency})}
        return pa.field(
            name, pa.int64(), metadata={f"ARROW:extension:{k}": about[k] for k in about}
        )

    index = {"kind": "range", "name": "age", "start": 60, "stop": 70, "step": 5}
    fields = [period("year", "Y-DEC"), period("month", "M"), period("day", "D")]
    schema = pa.schema(fields, {"pandas": json.dumps({"index_columns": [index]})})
    table = pa.table([[45, 46], [0, None], [31, -1]], schema=schema)
    assert cells(write(tmp_path / "t.parquet", table)) == {
        "year": ["2015", "2016"],
        "month": ["1970-01", ""],
        "day": ["1970-02-01", "1969-12-31"],
        "age": ["60", "65"],
    }


def test_int96_dates_and_uuids(tmp_path):
    keys = [uuid.UUID(int=2**127 + n) for n in range(2)]
    table = {
        "exit": pa.array([datetime(9999, 12, 31), datetime(2015, 3, 4)], pa.timestamp("us")),
        "key": pa.array([key.bytes for key in keys], pa.binary(16)),
    }
    path = write(tmp_path / "t.parquet", table, use_deprecated_int96_timestamps=True)
    assert cells(path) == {"exit": ["9999-12-31", "2015-03-04"], "key": [k.hex for k in keys]}


@pytest.mark.parametrize(
    ("stored_zone", "keys", "day"),
    [
        ("UTC", {"time_zone": "Europe/Berlin"}, date(2020, 1, 1)),
        (None, {"time_zone": "Europe/Berlin"}, date(2020, 1, 1)),
        ("Europe/Berlin", {}, date(2020, 1, 1)),
        ("UTC", {}, date(2019, 12, 31)),
    ],
)
def test_the_day_of_a_timestamp(tmp_path, stored_zone, keys, day):
    stamps = pa.array([datetime(2019, 12, 31, 23, tzinfo=UTC)], pa.timestamp("us", stored_zone))
    table = table_in(write(tmp_path / "t.parquet", {"at": stamps}), **keys)
    assert table.calendar.readings(table.cell(0, 0))["dmy"] == day


def test_an_unused_column_is_not_held(tmp_path):
    columns = {"age": [60] * 20_000, "notes": ["x" * 1000] * 20_000, "g": ["M"] * 19_999 + ["F"]}
    path = write(tmp_path / "t.parquet", columns)
    table = table_in(path, uses=lambda number, heading: heading == "age")
    assert (len(table.rows), table.cell(2, -1)) == (20_000, "F")
    assert table.columns[1].nbytes < 200_000  # and not 20 MB


class Frame:
    """As a pandas or Polars DataFrame is, to Arrow."""

    def __init__(self, **columns):
        self._table = pa.table(columns)

    def __arrow_c_stream__(self, requested_schema=None):
        return self._table.__arrow_c_stream__(requested_schema)


def test_a_run_keeps_its_frames_so_that_its_resolved_spec_runs(tmp_path):
    def spec(book, interest):
        return BASE | {"paths": 20, "portfolios": {"b": book}, "hedges": {}, "interest": interest}

    line = {"product": "annuity", "age": 65, "amount": 1000}
    category = pa.DictionaryArray.from_arrays([0], pa.array(["M"], pa.string_view()))  # Polars'
    book = {"file": Frame(sex=category, **{name: [cell] for name, cell in line.items()})}
    curve = {"curve": Frame(maturity=[1, 50], spot=[0.04, 0.04])}
    first = nhedge.run(spec(book, curve), out=tmp_path / "a", plots=False)
    (resolved,) = (tmp_path / "a").rename(tmp_path / "moved").glob("*.yaml")
    means = [
        run.results.portfolios[0].mean
        for run in (first, nhedge.run(resolved), nhedge.run(spec([line], 0.04)))
    ]
    assert means[:2] == pytest.approx([means[2]] * 2)
