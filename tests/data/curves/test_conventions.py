"""Kinds of rate, publishers' layouts, and that following a message gives the right curve."""

from datetime import date
from math import exp

import numpy as np
import openpyxl
import pytest
import yaml

from nhedge.data.curves.curve_file import read_curve
from nhedge.errors import InputError
from nhedge.spec.time import CurveFile


def read(path, keys="", today=None):
    return read_curve(CurveFile(curve=path, **yaml.load(f"{{{keys}}}", yaml.BaseLoader)), today)


def price(curve, years):
    return curve.discount(np.array(float(years)))


MONTHLY = """Continuously-compounded zero-coupon yields in percentage points
,  1 m, 12 m, 24 m
201911,1,1,1
201912,1,2,3"""
FEDERAL_RESERVE = """Date,BETA1,BETA2,BETA3,SVENF01,SVENF02,SVENF03,SVENPY01,SVENPY02,SVENPY03,\
SVENY01,SVENY02,SVENY03,TAU1
2024-02-23,1,2,3,9,9,9,6,6,6,3,4,5,1.9"""
TWO_CURVES = "Continuous rates,,,,\nTerm,Rate,,Term,Rate\n2,1%,,2,3%"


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
        ("Maturity (days),Zero rate\n365,1%\n730,2%", "", 2, 1.02**-2),
        ("Days,rate\n7,1%\n182,3%", "", 2, 1.03**-2),
        ("Tenor,rate\n7D,1%\n2W,1%\n1Y,2%\n730 days,3%", "", 2, 1.03**-2),
        ("Maturities in months\nt,rate\n12,1%\n24,2%", "", 2, 1.02**-2),
        ("Maturities of 6 months to 30 years\nt,rate\n2,1%\n24,2%", "", 2, 1.01**-2),
        (MONTHLY, "date: 2019-12-31", 2, exp(-0.06)),
        (MONTHLY, "columns: {rate: 201912}", 2, exp(-0.06)),
        ("Semiannual report\nt,rate\n2,4%", "", 2, 1.04**-2),
        (
            "Compounded continuously\nt,Annual rate\n2,4%",
            "columns: {rate: Annual rate}",
            2,
            1.04**-2,
        ),
        (FEDERAL_RESERVE, "", 2, exp(-0.08)),
        (FEDERAL_RESERVE, "kind: par", 2, 1.03**-4),
        (FEDERAL_RESERVE, "columns: {rate: svenpy}", 2, 1.03**-4),
        ("DATE,DGS1MO,DGS1,DGS10\n2019-12-31,4,4,4\n2020-01-01,,.,", "", 10, 1.02**-20),
        ("Date,CMT_6M,CMT_2Y,CMT_10Y\n2019-12-31,4,4,4", "", 10, 1.02**-20),
        ("Date,zero_m12,zero_m24,zero_m36\n2019-12-31,1%,2%,3%", "", 2, 1.02**-2),
        ("x,fwd1,fwd2,fwd3\nA,1%,3%,5%", "", 2, 1 / 1.01 / 1.03),
        ("t,rate_1,rate_2,rate_3\n2,1%,2%,3%", "columns: {rate: rate_2}", 2, 1.02**-2),
        (TWO_CURVES, "range: D2:E3", 2, exp(-0.06)),
        (TWO_CURVES, "columns: {maturity: {column: A}, rate: {column: B}}", 2, exp(-0.02)),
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
        ("t,rate\n365,0.03\n3650,0.04", "maturity_unit: days", 1 / 1.03),
        ("t,Base,Up\n1,0.03,0.04", "columns: {rate: 'Base'}", 1 / 1.03),
        ("t,rate,rate\n1,0.03,0.04", "columns: {rate: {column: B}}", 1 / 1.03),
        ("x,A1,A2,A3,B1,B2,B3\nEUR,1%,1%,1%,2%,2%,2%", "columns: {rate: 'A'}", 1 / 1.01),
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
        (FEDERAL_RESERVE, "columns: {rate: SVENF}", "do not join up"),
        (MONTHLY, "columns: {rate: {column: B}}", "a curve is a row"),
        ("t,rate\n1,0.03", "date: 2020-01-01", "has no dates"),
        ("x,1Y,2Y,3Y\n01/02/2020,1%,1%,1%\n02/01/2020,2%,2%,2%", "", "day or the month first"),
        ("x,1Q,1Y,2Y,3Y\nA,1%,1%,1%,1%", "", "'1Q' is not a maturity"),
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
        ("Rates in percent\nt,rate\n1,0.1", "unit: percent"),
        ("Continuous or compounded annually\nt,rate\n1,0.03", "compounding: annual"),
        ("x,R1,R2,R3\nA,1%,1%,1%", "kind: spot"),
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


@pytest.mark.parametrize(
    ("name", "keys", "expected"),
    [("LW_monthly.xlsx", "date: 2019-12-31", 0.823705), ("feds200628.csv", "", 0.652294)],
)
def test_real_continuous_curves(published, name, keys, expected):
    curve = read(published / "curves" / name, keys)
    assert (price(curve, 10), curve.notices) == (pytest.approx(expected, abs=5e-7), ())


def test_freds_ten_year_par_yield(published):
    curve = read(published / "curves/fred_dgs.csv", "date: 2019-12-31")
    factors = curve.discount(np.arange(1, 21) / 2)
    assert 2 * (1 - factors[-1]) / factors.sum() == pytest.approx(0.0192, rel=1e-12)


def test_a_real_curve_in_days(faults):
    assert read(faults / "0.2/days_curve.csv").maturities * 365 == pytest.approx([7, 30, 91, 182])


def test_eiopas_shocked_curves_are_stale_as_downloaded(published):
    with pytest.raises(InputError, match="never calculated"):
        read(published / "curves" / EIOPA, "sheet: Spot_NO_VA_shock_UP, columns: {rate: Euro}")
