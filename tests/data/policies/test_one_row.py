"""One row never changes how the others are read: a spoiled cell is an error, or its own affair."""

import random

import numpy as np
import pytest

from nhedge import InputError
from tests.data.policies.support import advice, notice_codes, read

# Each leaves something for its columns to settle: the order of dates, a decimal mark, a unit, a
# total, or whether a column is its field at all.
PENSIONS = """\
Member no|DOB|Pension|Increase (%)|Spouse DOB|Spouse %|Rating|Timing|Claims|Issue date
1|25/03/1950|1,200|3|01/02/1953|0.5|1.125|arrears|2|05/06/2015
2|01/02/1955|12,500|0.2||0.5|1|advance|1|07/01/2020
3|03/11/1948|950|0|09/04/1950|1|1.5|arrears|3|01/03/2011
4|12/07/1951|2,750|2.5|||1||1|02/08/2016
||17,400|||||||"""
COVER = """\
Policy;Plan;Entry age;Issue date;Policy term;Sum assured;Premium;Premium mode;Lapse;Commission
A;term;40;03/15/2010;20;100.000;1.200;monthly;0;250
B;endowment;35;04/05/2018;25;50.000;950,50;annual;0;120
C;term;50;11/30/2001;20;75.000;300;annual;0;0
D;whole life;45;06/01/2020;;20.000;8.000;single;0;400
E;term;30;02/03/2025;10;10.000;90;monthly;0;80"""
MODEL_POINTS = """\
Id\tAge\tAmount\tDuration\tDeferral\tEscalation\tSurrender value\tMortality rating (%)\tLives
a\t55\t1,000\t3\t10\tRPI\t8\t100\t10
b\t60\t2,000\t0\t5\t0.02\t12.5\t150\t2.125
c\t70\t3,000\t8\t0\tlevel\t0\t100\t7
Total\t62\t6,000\t\t\t\t\t\t"""
ANNUITIES = {"defaults": {"product": "annuity"}}
EXTRACTS = {
    "pensions": (PENSIONS, "|", ANNUITIES),
    "cover": (COVER, ";", {"not_in_force": "skip", "defaults": {"lapse": "5%"}}),
    "model points": (MODEL_POINTS, "\t", ANNUITIES | {"codes": {"escalation": {"RPI": "3%"}}}),
}
SPOILS = [
    *("", "x", "n/a", "#N/A", "Total", "single", "term", "0", "1", "-1", "50", "0.1", "9999"),
    *("12,5", "12.5", "1,234", "1.234", "1.234,5", "1,234.5", "150%", "£5", "1e400"),
    *("13/01/1990", "01/13/1990", "1900-01-01", "2025-01-01", "9999-12-31"),
]


def by_row(policies):
    """Everything that each policy's value follows from, by its row in the file."""
    return {
        int(row): {name: v for name in policies.columns if not np.isnan(v := policies[name][i])}
        for i, row in enumerate(policies.labels["row"])
    }


def spoiled(text, separator):
    """Every way of spoiling one cell, with the number of its row."""
    rows = [line.split(separator) for line in text.split("\n")]
    for r, cells in enumerate(rows[1:], 1):
        for c in range(len(cells)):
            for spoil in SPOILS:
                changed = [*rows[:r], [*cells[:c], spoil, *cells[c + 1 :]], *rows[r + 1 :]]
                yield r + 1, "\n".join(map(separator.join, changed))


@pytest.mark.parametrize("name", EXTRACTS)
def test_a_spoiled_cell_moves_no_other_row(tmp_path, name):
    text, separator, keys = EXTRACTS[name]
    sound, accepted = by_row(read(tmp_path, text, **keys)), 0
    for row, changed in random.Random(1).sample(list(spoiled(text, separator)), 50):
        try:
            found = by_row(read(tmp_path, changed, **keys))
        except InputError:
            continue
        accepted += 1
        assert found | {row: None} == sound | {row: None}, changed
    assert accepted > 10


@pytest.mark.parametrize(
    ("headings", "rows", "odd", "field", "sound", "message"),
    [
        ("Age|Rating", "65|1.125\n65|1.5", "65|1,5", "rating", 1.125, "Only row 3 shows"),
        ("Age|Rating|Lives", "65|1.125|1\n65|1|2", "65|1|2,5", "rating", 1.125, "decimal"),
        ("Age|Age 2|Spouse %", "65|60|0.5\n65|60|1", "65|60|50", "reversion", 0.5, "is unlike"),
        ("Age|Rating", "65|2\n65|1", "65|Standard", "rating", 2, "row 3, Rating"),
        ("Age|Lapse", "65|0\n65|0", "65|1", "lapse", 0, "row 3, Lapse"),
        ("Age|Commission", "65|0\n65|0", "65|250", "commission", 0, "row 3, Commission"),
        ("Age|Timing", "65|arrears\n65|", "65|late", "timing", 1, "row 3, Timing"),
    ],
)
def test_a_cell_that_would_decide_for_its_column(
    tmp_path, headings, rows, odd, field, sound, message
):
    keys = {"defaults": {"product": "annuity", "amount": 1}}
    first = rows.split("\n")[0]
    assert read(tmp_path, f"{headings}\n{rows}", **keys)[field][0] == pytest.approx(sound, abs=0.02)
    with pytest.raises(InputError, match=message):
        read(tmp_path, f"{headings}\n{first}\n{odd}", **keys)


def test_witnesses_to_the_order_of_dates(tmp_path):
    def age(*dates, **keys):
        text = "\n".join(["Amount,DOB,Issue date", *(f"1,{day}" for day in dates)])
        return read(tmp_path, text, **ANNUITIES, **keys)["age"][0]

    in_doubt, january_2, february_1 = "01/02/1960,", 64 + 364 / 366, 64 + 334 / 366
    assert age(in_doubt, "03/25/1960,", "04/26/1960,") == pytest.approx(january_2)
    assert age(in_doubt, "1960-01-01,03/25/2020", "1960-01-01,04/26/2020") == pytest.approx(
        january_2
    )
    assert age(in_doubt, "25/03/1960,") == pytest.approx(february_1)
    assert age(in_doubt, "03/25/1960,") == pytest.approx(january_2)
    with pytest.raises(InputError, match="Only row 13 shows which") as caught:
        age(*[in_doubt] * 11, "25/03/1960,")
    assert age(in_doubt, **advice(caught.value, "date_order")) == pytest.approx(january_2)
    with pytest.raises(InputError, match=r"row 3: '25/03/1960' .* other order from '03/25/1960'"):
        age("03/25/1960,", "25/03/1960,", "04/26/1960,")


def test_a_long_column_of_repeated_cells(tmp_path):
    text = "Age;Amount\n" + "65;1.200\n70;950,5\n" * 6000
    assert read(tmp_path, text, **ANNUITIES)["amount"].tolist() == [1200, 950.5] * 6000
    with pytest.raises(InputError, match=r"'12\.5' in row 12002 and '950,5' in row 3"):
        read(tmp_path, text + "65;12.5", **ANNUITIES)


@pytest.mark.parametrize(("heading", "region"), [("Expense", "Zürich"), ("Expense (€)", "Basel")])
def test_one_stray_byte_hides_no_row_or_column(tmp_path, heading, region):
    text = f"Name,Region,Age,Amount,{heading}\nA,{region},65,1,5\nB,Bern,66,1,5"
    keys = ANNUITIES | {"where": {"Region": [region, "Bern"]}}
    assert read(tmp_path, text, **keys)["expense"].tolist() == [5, 5]
    (tmp_path / "b.csv").write_bytes(text.encode().replace(b"B,", b"\xe9,"))
    with pytest.raises(InputError, match="mixes UTF-8 with another encoding"):
        read(tmp_path, None, **keys)


def test_one_large_number_does_not_make_fractions_percentages(tmp_path):
    text = "Age,Amount,Increase (%)\n" + "65,1,0.03\n" * 20 + "65,1,3"
    with pytest.raises(InputError, match=r"If it is 3%, add multiply: \{escalation: 1\}"):
        read(tmp_path, text, **ANNUITIES)


def test_a_bad_amount_does_not_make_the_total_a_policy(tmp_path):
    text = "Id,Age,Amount\na,60,{}\nb,70,2\nTotal,65,3"
    assert len(read(tmp_path, text.format(1), **ANNUITIES)["age"]) == 2
    with pytest.raises(InputError, match="row 4: this may be a policy or a total"):
        read(tmp_path, text.format(10), **ANNUITIES)


def test_a_policy_is_not_dropped_for_one_cell_that_says_total(tmp_path):
    with pytest.raises(InputError, match="row 3: this may be a policy or a total"):
        read(tmp_path, "Product,DOB,Amount\nannuity,1950-01-01,1\nTotal,1960-01-01,5")


def test_a_policy_is_not_dropped_for_equalling_the_sum_of_the_others(tmp_path):
    assert len(read(tmp_path, "Age,Amount\n64.5,1000\n65.5,1000", **ANNUITIES)["age"]) == 2


@pytest.mark.parametrize(
    ("heading", "cells"),
    [
        ("Rating", ["AA", "B1"]),
        ("Lapse", ["0", "1", "1"]),
        ("Lapse", ["2019-03-01", "2020-04-01"]),
        ("Surrender value", ["0", "45", "900", "1500"]),
        ("Joint", ["Y", "N"]),
        ("Duration", ["short", "long"]),
    ],
)
def test_a_column_that_is_plainly_something_else(tmp_path, heading, cells):
    text = "\n".join([f"Age,Amount,{heading}", *(f"65,1,{cell}" for cell in cells)])
    policies = read(tmp_path, text, **ANNUITIES)
    assert by_row(policies)[2] == {
        "product": 0,
        "age": 65,
        "amount": 1,
        "weight": 1,
        "population": 0,
    }
    assert notice_codes(policies) == ["column_unreadable"]
    assert not read(
        tmp_path, text, **ANNUITIES, **advice(policies.notices[0].text, "ignore")
    ).notices
