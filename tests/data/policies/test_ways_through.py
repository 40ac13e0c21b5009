"""Codes, ranges, letters and Parquet; and advice that gets further when it is followed."""

from datetime import date

import numpy as np
import pyarrow as pa
import pyarrow.parquet
import pytest

from nhedge import InputError
from nhedge.spec.policy_fields import FIELDS
from tests.data.policies.support import END_OF_2024, advice, read
from tests.support import prepare

ANNUITIES = {"defaults": {"product": "annuity"}}


def test_codes_among_numbers_and_dates(tmp_path):
    text = """\
Age;Amount;Increase (%);Term (months);End date;Frequency
65;1;RPI;120;;M
65;1;2,5;999,0;open;?
65;1;lpi 5;24;00/00/0000;?
"""
    codes = {
        "escalation": {"RPI": "3%", "LPI_5": 0.028},
        "term": {999: None, 24: 3},
        "end_date": {"OPEN": "2030-12-31", "00/00/0000": None},
        "frequency": {"?": None},
    }
    keys = {"columns": {"term": "Term (months)"}, "multiply": {"term": "1/12"}, "codes": codes}
    policies = read(tmp_path, text, **ANNUITIES, **keys)
    found = [policies[name] for name in codes]
    expected = [[0.03, 0.025, 0.028], [10, np.nan, 3], [np.nan, 6, np.nan], [12, np.nan, np.nan]]
    np.testing.assert_allclose(found, expected)


def test_every_field_takes_codes(tmp_path):
    codes = {name: {"?": None} for name in FIELDS}
    text = f"{','.join(FIELDS)}\n{','.join('?' * len(FIELDS))}"
    defaults = {"product": "annuity", "age": 65, "amount": 7, "weight": 2}
    policies = read(tmp_path, text, codes=codes, defaults=defaults)
    assert (policies["amount"].tolist(), policies.notices) == ([7], [])


def test_a_code_must_mean_a_value_of_its_field(tmp_path):
    (tmp_path / "b.csv").write_text("Age,Amount,Escalation\n65,1,RPI")
    portfolio = {"file": "b.csv", "codes": {"escalation": {"RPI": 3}}} | ANNUITIES
    with pytest.raises(InputError, match=r"codes.escalation.RPI: '3' cannot be .* write 3%"):
        prepare(tmp_path, portfolios={"b": portfolio})


@pytest.mark.parametrize(
    ("heading", "cells", "key", "meaning", "field", "expected"),
    [
        ("Escalation", ["RPI", "CPI: cap 5", "0"], "codes", "3%", "escalation", [0.03, 0.03, 0]),
        ("Escalation", ["3", "2%"], "multiply", None, "escalation", [0.03, 0.02]),
        ("Escalation %", ["0.2", "0.1"], "multiply", None, "escalation", [0.002, 0.001]),
        ("Rating", ["100", "150"], "multiply", None, "rating", [1, 1.5]),
        ("Rating", ["Std", "2"], "codes", 1, "rating", [1, 2]),
        ("Duration", ["12", "300"], "multiply", None, "duration", [1, 25]),
        ("Frequency", ["MTH", "1"], "codes", 12, "frequency", [12, 1]),
        ("Expense", ["none", "5"], "codes", 0, "expense", [0, 5]),
        ("Issue date", ["TBC", "2020-12-31"], "codes", "2023-12-31", "duration", [1, 4]),
    ],
)
def test_an_errors_advice_reads_the_column(tmp_path, heading, cells, key, meaning, field, expected):
    text = "\n".join([f"Age,Amount,{heading}", *(f"65,1,{cell}" for cell in cells)])
    with pytest.raises(InputError) as caught:
        read(tmp_path, text, **ANNUITIES)
    policies = read(tmp_path, text, **ANNUITIES, **advice(caught.value, key, meaning=meaning))
    assert policies[field] == pytest.approx(expected)


@pytest.mark.parametrize(
    ("heading", "cell", "keys", "field", "expected"),
    [
        ("Rating", "Standard", ["codes"], "rating", 2),
        ("Expense (000)", "2", ["columns", "multiply"], "expense", 2000),
        ("Quarterly expense", "2", ["columns", "multiply"], "expense", 8),
        ("Guarantee, months", "60", ["columns", "multiply"], "guarantee", 5),
    ],
)
def test_a_warnings_advice_reads_the_column(tmp_path, heading, cell, keys, field, expected):
    text = f"Age;Amount;{heading}\n65;1;{cell}\n66;1;{cell}"
    (notice,) = read(tmp_path, text, **ANNUITIES).notices
    policies = read(tmp_path, text, **ANNUITIES, **advice(notice.text, *keys, meaning=2))
    assert (policies[field][0], policies.notices) == (expected, [])


def test_a_column_is_not_offered_as_a_field_that_it_could_not_be(tmp_path):
    text = (
        "Age,Amount,Original term,Duration,Joint smoker,Payment term\n65,1,20,5,N,10\n65,1,20,5,,10"
    )
    (notice,) = read(tmp_path, text, **ANNUITIES).notices
    assert "'Joint smoker', 'Payment term' are ignored. Name under columns" in notice.text


@pytest.mark.parametrize("heading", ["Life 1 birth date", "Age"])
def test_dates_of_birth_are_offered_as_born(tmp_path, heading):
    text = f"Amount,{heading}\n1,1959-12-31"
    with pytest.raises(InputError) as caught:
        read(tmp_path, text, **ANNUITIES)
    assert read(tmp_path, text, **ANNUITIES, **advice(caught.value, "columns"))["age"][0] == 65


def test_a_range_and_columns_by_letter(tmp_path):
    text = """\
Old basis,,,,,
Age,,,Gross,Net,
1,Policy,Age,Amount,Amount,
2,A,65,100,80,x
3,B,70,200,160,y
4,Notes: none,,,,
"""
    keys = ANNUITIES | {"range": "B3:F5"}
    with pytest.raises(InputError, match=r"D \('Amount'.*E \('Amount'") as caught:
        read(tmp_path, text, **keys)
    keys |= advice(caught.value, "columns")
    policies = read(tmp_path, text, **keys)
    assert (policies["amount"].tolist(), policies.labels["row"].tolist()) == ([100, 200], [4, 5])
    unread = policies.notices[-1]
    assert "'Amount' (column E), column F are ignored" in unread.text
    assert unread not in read(tmp_path, text, **keys, **advice(unread.text, "ignore")).notices
    keys["columns"]["weight"] = {"column": "F"}
    with pytest.raises(InputError, match="row 4, column F: 'x' is not a number"):
        read(tmp_path, text, **keys)


def test_parquet(tmp_path):
    columns = {
        "Policy": [7, 8],
        "DOB": [date(1959, 12, 31), date(1954, 12, 31)],
        "Amount": [1.234, 2000.0],
        "Rating": [1.125, None],
    }
    pyarrow.parquet.write_table(pa.table(columns), tmp_path / "b.parquet")
    policies = read(tmp_path, None, END_OF_2024, file=str(tmp_path / "b.parquet"), **ANNUITIES)
    found = [policies[name] for name in ("age", "amount", "rating")]
    np.testing.assert_array_equal(found, [[65, 70], [1.234, 2000], [1.125, np.nan]])
    assert policies.labels["policy"].to_pylist() == ["7", "8"]
