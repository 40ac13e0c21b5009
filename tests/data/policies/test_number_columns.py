import numpy as np
import pyarrow as pa
import pytest

from nhedge.data.extracts.conventions import SAMPLE, NumberColumn
from nhedge.files.table import make_table


@pytest.mark.parametrize("copies", [1, SAMPLE])
@pytest.mark.parametrize(
    ("cells", "mark", "expected", "ambiguous"),
    [
        (["1234.56", "", "007", ".5", "5."], None, [1234.56, np.nan, 7, 0.5, 5], False),
        (["1.5", "1.2.3", "."], None, [1.5, np.nan, np.nan], False),
        (["1.5", "2"], ",", [np.nan, 2], False),
        (["1.234", "2"], ",", [1234, 2], True),
        (["3%", "1,234"], ".", [0.03, 1234], True),
        (["", ""], None, [np.nan, np.nan], False),
    ],
)
def test_each_route_gives_the_numbers_as_written(cells, mark, expected, ambiguous, copies):
    table = make_table(
        "f", [["x", "y"]], [pa.array(cells * copies), pa.array(["y"] * len(cells) * copies)]
    )
    column = NumberColumn.of(table, 0)
    read = column.numbers(mark, money=False, missing=[""])
    np.testing.assert_array_equal(read.values, expected * copies)
    unreadable = [
        bool(cell and np.isnan(value)) for cell, value in zip(cells, expected, strict=True)
    ]
    assert (read.unreadable.tolist(), column.may_be_ambiguous()) == (unreadable * copies, ambiguous)
