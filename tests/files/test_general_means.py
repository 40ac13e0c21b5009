"""A range, a column by its letter, and Parquet: the same for every kind of file."""

import io
from datetime import date, datetime
from decimal import Decimal

import pyarrow as pa
import pyarrow.parquet
import pytest
import xlsxwriter
from pydantic import ValidationError

from nhedge.errors import InputError
from nhedge.files.columns import read_numbers
from nhedge.files.contents import File
from nhedge.files.headings import Headings
from nhedge.files.letters import column_letters, column_number
from nhedge.files.readers import read_table
from nhedge.spec.table_files import Column, TableFile


class Setting(TableFile):
    columns: dict[str, Column | None] = {}  # noqa: RUF012


def read(file, **keys):
    setting = Setting(**keys)
    headings = Headings({"age": ["age"], "q": ["qx"]}, setting.columns, setting.range)
    table = read_table(file, headings.score, "age and q", block=setting.range)
    return table, {name: table.columns[c].to_pylist() for name, c in headings.locate(table).items()}


def as_text(rows):
    return File("t.csv", "\n".join(",".join(map(str, row)) for row in rows).encode())


def as_workbook(rows):
    stream = io.BytesIO()
    with xlsxwriter.Workbook(stream) as book:
        sheet = book.add_worksheet()
        for number, row in enumerate(rows):
            sheet.write_row(number, 0, row)
    return File("t.xlsx", stream.getvalue())


def as_parquet(**columns):
    stream = io.BytesIO()
    pyarrow.parquet.write_table(pa.table(columns), stream, row_group_size=2)
    return File("t.parquet", stream.getvalue())


SIDE_BY_SIDE = [
    ["Our tables", "", "", "", ""],
    ["Men", "", "", "Women", ""],
    ["Age", "qx", "", "Age", "qx"],
    [60, 0.1, "", 70, 0.4],
    [61, 0.2, "", 71, 0.5],
    [62, 0.3, "", 72, 0.6],
]
WOMEN = {"age": ["70", "71", "72"], "q": ["0.4", "0.5", "0.6"]}
either_kind = pytest.mark.parametrize("saved", [as_text, as_workbook])


@pytest.mark.parametrize(("letters", "number"), [("A", 0), ("Z", 25), ("AA", 26), ("XFD", 16383)])
def test_letters(letters, number):
    assert (column_number(letters), column_letters(number)) == (number, letters)


@either_kind
@pytest.mark.parametrize("block", ["D3:E6", "$d$3:$e$6", "D3:E", "D3:Z999"])
def test_a_range_keeps_the_files_row_numbers_letters_and_title(saved, block):
    table, found = read(saved(SIDE_BY_SIDE), range=block)
    assert found == WOMEN
    assert (list(table.rows), table.letter(1)) == ([4, 5, 6], "E")
    assert (table.title, table.notices) == ("Our tables Women", ())


@either_kind
def test_a_range_far_down_takes_no_title_from_the_table_above(saved):
    rows = [["First", ""], ["Age", "qx"], *[[n, 0.1] for n in range(80)], ["Second", ""]]
    table, found = read(saved([*rows, ["Age", "qx"], [5, 0.5]]), range="A84:B85")
    assert (table.title, found) == ("Second", {"age": ["5"], "q": ["0.5"]})


@either_kind
def test_rows_that_a_range_cuts_off_are_not_lost_in_silence(saved):
    table, found = read(saved(SIDE_BY_SIDE), range="D3:E5")
    assert found["age"] == ["70", "71"]
    assert "range: D3:E." in table.notices[0].text


@either_kind
def test_a_row_of_data_is_never_taken_for_the_header(saved):
    letters = {"age": {"column": "D"}, "q": {"column": "E"}}
    with pytest.raises(InputError, match="Start the range at the row of headings"):
        read(saved(SIDE_BY_SIDE), range="D4:E6", columns=letters)


@either_kind
def test_repeated_headings_are_listed_and_can_be_chosen_by_letter(saved):
    with pytest.raises(InputError, match=r"A \('Age' under 'Men'\), D \('Age' under 'Women'\)"):
        read(saved(SIDE_BY_SIDE))
    letters = {"age": {"column": "d"}, "q": {"column": "E"}}
    assert read(saved(SIDE_BY_SIDE), columns=letters)[1] == WOMEN
    assert read(saved(SIDE_BY_SIDE), columns=letters, range="D2:E6")[1] == WOMEN
    with pytest.raises(InputError, match=r"no column B\. Choose from D to E"):
        read(saved(SIDE_BY_SIDE), columns={"q": {"column": "B"}}, range="D3:E6")


def test_the_keys_are_written_back_as_they_are_given():
    keys = {"range": "B6:K", "columns": {"q": {"column": "AF"}, "age": "x"}}
    assert Setting(**keys).model_dump(mode="json", exclude_none=True) == keys


@pytest.mark.parametrize(
    "keys",
    [
        *({"range": block} for block in ("B6", "K6:B9", "B9:K6", "B6:K6", "B0:K9", "S!B6:K9")),
        *({"columns": {"q": q}} for q in ({"column": "6"}, {"letter": "F"}, ["F"])),
    ],
    ids=str,
)
def test_bad_keys(keys):
    with pytest.raises(ValidationError):
        Setting(**keys)


def test_parquet_columns_of_every_type():
    born = [datetime(1955, 6, 1, 13, 7), None, datetime(1971, 1, 2)]
    file = as_parquet(
        age=[60, None, 62],
        qx=[1.234, float("nan"), 1e-7],
        amount=[Decimal("1.234"), Decimal("5"), None],
        day=[date(1955, 6, 1), None, date(2020, 2, 3)],
        born=pa.array(born, pa.timestamp("ns")),
        sex=pa.array([" M", "F", None]).dictionary_encode(),
        key=[b"\xff"] * 3,
        riders=[[1], [], [2]],
    )
    table, found = read(file)
    assert (found["age"], list(table.rows)) == (["60", "", "62"], [2, 3, 4])
    numbers = read_numbers(table, [1, 2], money=[1, 2])
    assert list(numbers[1].values[[0, 2]]) == [1.234, 1e-7]
    assert list(numbers[2].values[:2]) == [1.234, 5]
    assert [table.columns[c].to_pylist() for c in (3, 4, 5)] == [
        ["1955-06-01", "", "2020-02-03"],
        ["1955-06-01", "", "1971-01-02"],
        ["M", "F", ""],
    ]


def test_parquet_with_a_range_and_letters():
    file = as_parquet(name=["a", "b", "c"], x=[60, 61, 62], qx=[0.1, 0.2, 0.3])
    table, found = read(file, range="B1:C3", columns={"age": {"column": "B"}})
    assert found == {"age": ["60", "61"], "q": ["0.1", "0.2"]}
    assert table.notices[0].code == "rows_below_range"


@pytest.mark.parametrize(
    ("file", "message"),
    [
        (File("t", as_parquet(age=[1]).content[:-20]), "cut short"),
        (as_parquet(other=[1]), "Its columns are other"),
        (as_parquet(age=pa.array([], pa.int64())), "no rows"),
    ],
)
def test_faulty_parquet(file, message):
    with pytest.raises(InputError, match=message):
        read(file)
