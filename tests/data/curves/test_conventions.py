"""Kinds of rate, publishers' layouts, and that following a message gives the right curve."""

from datetime import date
from math import exp

import numpy as np
import openpyxl
import pytest
import yaml

from nhedge.data.curves.curve_file import read_curve
from nhedge.errors import InputError
from nhedge.spec.interest import CurveFile


def read(path, keys="", today=None):
    return read_curve(CurveFile(curve=path, **yaml.load(f"{{{keys}}}", yaml.BaseLoader)), today)


def price(curve, years):
    return curve.discount(np.array(float(years)))


@pytest.fixture
def text(tmp_path):
    def write(content):
        (tmp_path / "c.csv").write_text(content)
        return tmp_path / "c.csv"

    return write


@pytest.fixture
def book(tmp_path):
    def write(sheets):
        workbook = openpyxl.Workbook()
        for name, rows in sheets.items():
            sheet = workbook.create_sheet(name)
            for row in rows:
                sheet.append(row)
        workbook.save(tmp_path / "c.xlsx")
        return tmp_path / "c.xlsx"

    return write


@pytest.mark.parametrize(
    ("content", "keys", "years", "expected"),
    [
        ("t,rate\n2,4", "unit: percent, compounding: semiannual", 2, 1.02**-4),
        ("t,rate\n2,12%", "compounding: monthly", 2, 1.01**-24),
        ("t,Zero rate (continuous)\n2,0.04", "", 2, exp(-0.08)),
        ("t,rate\n12,0.01\n24,0.02", "maturity_unit: months", 2, 1.02**-2),
        ("t,Forward\n1,0.01\n4,0.03", "", 2, 1 / 1.01 / 1.03),
        ("t,fwd\n1,0.01\n4,0.03", "compounding: continuous", 4, exp(-0.1)),
        (
            "t,rate\n0,0\n1,0.01\n4,0.03",
            "kind: forward, compounding: per_period",
            4,
            1 / 1.01 / 1.03,
        ),
        ("t,Spot,Forward\n1,0.01,0.01\n2,0.5%,0.03", "kind: forward", 2, 1 / 1.01 / 1.03),
        ("t,Spot,Forward\n1,0.01,0.01\n2,0.02,0.09", "", 2, 1.02**-2),
        ("t,Par yield\n1,0.02\n2,0.04", "", 2, (1 - 0.04 / 1.02) / 1.04),
        ("Year,Discount factor\n0,1\n2,0.9\n5,0.8", "", 5, 0.8),
        ("t,My forwards\n1,0.01\n2,0.03", "columns: {rate: My forwards}", 2, 1 / 1.01 / 1.03),
        ("Maturity,Rate (%)\n1,-0.21\n10,0.2", "", 1, 1 / 0.9979),
        ("Maturity,1,2,5\nRate,1%,2%,3%", "", 2, 1.02**-2),
        ("Forward (%),1,2,3\n,1,3,5", "", 2, 1 / 1.01 / 1.03),
        ("6 Mo,1 Yr,5 Yr,7 Yr,10 Yr,Checked\n4,4,4,4,4,yes", "", 7, 1.02**-14),
        ("Curve,6 Mo,5 Yr,7 Yr,10 Yr\nSpot,4%,4%,4%,4%", "", 7, 1.04**-7),
        ("Name,6M,1Y,2Y\nA,1%,1%,1%\nB,1%,,3%", "columns: {rate: B}", 2, 1.03**-2),
        ("Date,t,rate\n2020-12-31,2,1%\n2021-12-31,2,2%", "date: 2020-12-31", 2, 1.01**-2),
    ],
)
def test_kinds_and_layouts(text, content, keys, years, expected):
    assert price(read(text(content), keys), years) == pytest.approx(expected, rel=1e-13)


def test_every_par_bond_is_worth_its_face(text):
    curve = read(text("t,par\n1,2%\n5,4%\n10,4.5%"), "compounding: semiannual")
    for years, coupon in ((1, 0.02), (3, 0.03), (10, 0.045)):
        factors = curve.discount(np.arange(1, 2 * years + 1) / 2)
        assert coupon / 2 * factors.sum() + factors[-1] == pytest.approx(1, rel=1e-13)


@pytest.mark.parametrize(
    ("content", "advice", "expected"),
    [
        ("t,rate\n1,3.5", "unit: percent", 1 / 1.035),
        ("t,rate\n1,-0.21\n2,0.1", "unit: percent", 1 / 0.9979),
        ("t,rate (%)\n1,0.2", "unit: percent", 1 / 1.002),
        ("t,rate (%)\n1,0.035", "unit: fraction", 1 / 1.035),
        ("t,rate\n1,0.97", "kind: discount", 0.97),
        ("t,Discount rate\n1,0.03", "kind: spot", 1 / 1.03),
        ("t,rate\n12,0.03\n240,0.04", "maturity_unit: months", 1 / 1.03),
        ("month,forward\n6,0.01\n12,0.02", "compounding: per_period", 1 / 1.01 / 1.02),
        ("month,forward\n6,0.02\n12,0.02", "compounding: annual", 1 / 1.02),
        ("x,1Y,2Y,3Y\nA,1%,1%,1%\nB,2%,2%,2%", "columns: {rate: A}", 1 / 1.01),
        ("x,1Y,2Y,3Y\n2020-01-02,1%,1%,1%\n2020-01-03,2%,2%,2%", "date: 2020-01-03", 1 / 1.02),
    ],
)
def test_advice_leads_to_the_right_curve(text, content, advice, expected):
    with pytest.raises(InputError) as refusal:
        read(text(content))
    assert advice in str(refusal.value)
    assert price(read(text(content), advice), 1) == pytest.approx(expected, rel=1e-13)


@pytest.mark.parametrize(
    ("content", "keys", "message"),
    [
        ("t,fwd_rate\n1,0.03", "columns: {rate: fwd_rate}, kind: spot", "says forward rates"),
        ("t,ParYield\n1,0.03", "kind: spot", "says par yields"),
        ("t,Discount factor\n1,0.03", "", "no sensible spot rate"),
        ("t,forward\n0,0.01\n1,0.02", "", "step that ends at its maturity"),
        ("t,rate\n1,0.03", "date: 2020-01-01", "has no dates"),
        ("x,1Y,2Y,3Y\n01/02/2020,1%,1%,1%\n02/01/2020,2%,2%,2%", "", "day or the month first"),
        ("x,1W,1Y,2Y,3Y\nA,1%,1%,1%,1%", "", "'1W' is not a maturity"),
    ],
)
def test_refusals(text, content, keys, message):
    with pytest.raises(InputError, match=message):
        read(text(content), keys)


@pytest.mark.parametrize(
    ("content", "advice"),
    [
        ("Forward curve\nt,rate\n1,0.03", "kind: spot"),
        ("t,rate\n1,0.2", "unit: fraction"),
        ("x,1Y,2Y,3Y\nA,1%,1%,1%", "kind: spot"),
    ],
)
def test_a_doubt_is_a_warning_until_confirmed(text, content, advice):
    assert advice in read(text(content)).notices[0].text
    assert read(text(content), advice).notices == ()


def test_treasury(text):
    path = text(
        'Date,"1 Mo","1.5 Month","6 Mo","1 Yr","5 Yr","7 Yr","10 Yr","30 Yr"\n'
        "01/03/2025,6,6,6,6,6,6,6,6\n01/02/2025,4,,4,4,4,4,4,N/A\n"
    )
    assert price(read(path, today=date(2025, 1, 2)), 10) == pytest.approx(1.02**-20)
    with pytest.raises(InputError, match=r"none for 2025-01-05. .* date: 2025-01-03"):
        read(path, today=date(2025, 1, 5))
    with pytest.raises(InputError, match="Treasury publishes par yields"):
        read(path, "date: 2025-01-02, kind: spot")


def test_bank_of_england(book):
    def sheet(title, rate):
        days = [[date(2025, 5, 2), None, rate, rate, rate], [date(2025, 5, 5)]]
        return [[None, title], ["Maturity"], ["years:", 0.5, 1, 1.5, 2], [], *days]

    path = book(
        {
            "2. fwd curve": sheet("UK instantaneous nominal forward curve", 9),
            "3. spot, short end": sheet("UK nominal spot curve, short end", 3),
            "4. spot curve": sheet("UK nominal spot curve", 4),
        }
    )
    assert price(read(path), 2) == pytest.approx(exp(-0.08))
    assert "only the short end" in read(path, "sheet: '3. spot, short end'").notices[0].text
    with pytest.raises(InputError, match=r"instantaneous forward rates.* Remove the key sheet"):
        read(path, "sheet: 2. fwd curve")


def test_eiopa(book):
    def sheet(rate):
        return [
            [],
            [None, "Main menu", "Euro", "Norway"],
            [None, None, "EUR_31_12_2024_SWP_LLP_20", "NO_31_12_2024_SWP_LLP_10"],
            *([None, name, 1, 1] for name in ("Coupon_freq", "LLP", "UFR", "VA")),
            *([None, years, rate, 2 * rate] for years in (1, 2, 3)),
        ]

    path = book({"RFR_spot_no_VA": sheet(0.02), "RFR_spot_with_VA": sheet(0.03), "VA": sheet(0.01)})
    keys = "sheet: RFR_spot_with_VA, columns: {rate: Norway}"
    assert price(read(path, keys), 3) == pytest.approx(1.06**-3)
    assert read(path, keys, date(2024, 12, 31)).notices == ()
    assert "that of 2024-12-31" in read(path, keys, date(2025, 12, 31)).notices[0].text
    for keys, message in [
        ("", "several sheets"),
        ("sheet: RFR_spot_no_VA", "a curve for each country"),
        ("sheet: VA", "adjustment alone"),
    ]:
        with pytest.raises(InputError, match=message):
            read(path, keys)


EIOPA = "EIOPA_RFR_20260630_Term_Structures.xlsx"


@pytest.mark.parametrize(
    ("name", "keys", "expected"),
    [
        (EIOPA, "sheet: RFR_spot_no_VA, columns: {rate: Euro}", 0.7550175),
        (EIOPA, "sheet: RFR_spot_no_VA, columns: {rate: United States}", 0.6726480),
        ("boe_nominal.xlsx", "date: 2026-05-01", 0.6055811),
        ("daily-treasury-rates.csv", "date: 2000-12-29", 0.6029869),
        ("forward_rates.csv", "kind: forward, compounding: per_period", 0.8879991),
    ],
)
def test_real_files(published, name, keys, expected):
    assert price(read(published / "curves" / name, keys), 10) == pytest.approx(expected, abs=5e-8)


def test_eiopas_shocked_curves_are_stale_as_downloaded(published):
    with pytest.raises(InputError, match="never calculated"):
        read(published / "curves" / EIOPA, "sheet: Spot_NO_VA_shock_UP, columns: {rate: Euro}")
