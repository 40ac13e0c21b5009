import openpyxl
import pytest

from nhedge.data.curves.curve_file import read_curve
from nhedge.errors import InputError
from nhedge.spec.time import CurveFile


def curve(tmp_path, text):
    (tmp_path / "c.csv").write_text(text)
    return read_curve(CurveFile(curve=tmp_path / "c.csv"))


@pytest.mark.parametrize(
    "text",
    [
        "maturity,rate\n0.5,-0.005\n10,0.03",
        "Tenor;Spot\n10Y;3%\n6M;-0,5%",
        "Spot rate (%)\tTerm (years)\n-0.5\t0.5\n3\t10",
    ],
)
def test_curves(tmp_path, text):
    found = curve(tmp_path, text)
    assert (found.maturities.tolist(), found.rates.tolist()) == ([0.5, 10], [-0.005, 0.03])


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("maturity,rate\n1,3.5", "too large for a spot rate"),
        ("maturity,rate (%)\n1,0.035", "looks like a fraction"),
        ("maturity,rate\n1,0.03\n1,0.04", "row 3: .* repeats a maturity"),
        ("year,rate\n2025,0.03", "years from today"),
        ("maturity,figure\n1,0.03", "no column is plainly the rate"),
    ],
)
def test_faulty_curves(tmp_path, text, message):
    with pytest.raises(InputError, match=message):
        curve(tmp_path, text)


def test_a_curve_in_months_with_excels_percentages(tmp_path):
    book = openpyxl.Workbook()
    for row in (["Term (months)", "Rate (%)"], [6, 0.03125], [120, 3.5]):
        book.active.append(row)
    book.active["B2"].number_format = "0.000%"
    book.save(tmp_path / "c.xlsx")
    found = read_curve(CurveFile(curve=tmp_path / "c.xlsx"))
    assert (found.maturities.tolist(), found.rates.tolist()) == ([0.5, 10], [0.03125, 0.035])
