"""Files that invite a wrong number. Each must stop, and its own advice must give the right one.

The right figure is that of the same data written plainly, or a sum by hand.
"""

import io
import math
import re
import zipfile
from datetime import date

import numpy as np
import openpyxl
import pytest
import yaml

import nhedge
from nhedge.data.curves.curve_file import read_curve
from nhedge.data.tables.read import read_mortality_table, read_scale
from nhedge.errors import InputError
from nhedge.spec.insured import MortalityTableFile, ScaleFile
from nhedge.spec.time import CurveFile
from tests.data.policies.support import advice
from tests.experience.histories import force, population, q
from tests.support import BASE, US_MALE

STUDY = {"start": "2015-01-01", "end": "2019-12-31", "prior": "15%"}


def outcome(folder, kind, text, **keys):
    """The figure that a file of this kind gives, and all that stops it."""
    path = folder / "file"
    path.write_bytes(text if isinstance(text, bytes) else text.encode())
    men = population(folder, select=kind == "select")
    men["table"]["file"] = folder / "table.csv"
    book = {"b": [{"product": "annuity", "age": 65, "amount": 1000}]}
    spec = BASE | {"populations": {"men": men}, "portfolios": book, "hedges": {}}
    spec |= {"valuation_date": "2024-12-31", "age_basis": "exact"}
    if kind == "book":
        book["b"] = (
            {"file": path} | keys | {"defaults": {"product": "annuity"} | keys.get("defaults", {})}
        )
    elif kind == "curve":
        spec["interest"] = {"curve": path, "kind": "spot"} | keys
    elif kind in ("table", "improvement"):
        men[kind] = {"file": path} | ({"year": 2017} if kind == "table" else {}) | keys
    else:
        men["experience"] = {"file": path} | STUDY | keys
    try:
        if "experience" in men:
            found = nhedge.experience_study(spec)
            figure = found.experience[0]
        else:
            found = nhedge.best_estimates(spec)
            figure = found.table("best_estimates")["best_estimate"][0].as_py()
    except InputError as error:
        return None, str(error)
    return figure, " ".join(n.text for n in found.notices if n.severity == "serious")


def first_advice(stop, key):
    """The first offer of a key in a message."""
    offer = re.search(rf"\b{key}: (\{{[^{{}}]*\}}|\[.*?\]|[\w/-]+)", stop)
    return {key: yaml.load(offer[1], yaml.BaseLoader)}


def workbook(text, sheet="Sheet1", merged=()):
    book, saved = openpyxl.Workbook(), io.BytesIO()
    book.active.title = sheet
    for line in text.split("\n"):
        book.active.append([cell or None for cell in line.split(",")])
    for cells in merged:
        book.active.merge_cells(cells)
    book.save(saved)
    return saved.getvalue()


def by_age(header, row, ages=range(50, 111)):
    return "\n".join([header, *map(row, ages)])


BOOK = "Age,Amount\n65,12000"
GROUP = "Year,Age,Deaths,Exposure\n2017,65,600,10000"
CURVE = "Maturity,Rate\n1,0.001\n2,0.002"
LIFE = "Born,Entry date,Date of death\n1940-03-15,2018-01-01,2019-06-30"
SCALE = by_age("Age,Improvement", lambda age: f"{age},0.001")
ARREARS = "Age,Amount,Timing,Issue date\n65,1000,arrears,"


@pytest.mark.parametrize(
    ("kind", "text", "key", "plain"),
    [
        ("book", ",In thousands\nAge,Amount\n65,12", "multiply", BOOK),
        ("book", "Annuities (amounts in thousands)\nAge,Amount\n65,12", "multiply", BOOK),
        ("book", workbook("Age,Amount\n65,12", sheet="£000"), "multiply", BOOK),
        ("book", workbook("Age,£000\n,Amount\n65,12", merged=["A1:A2"]), "multiply", BOOK),
        ("book", "Age,Monthly\n,Amount\n65,1000", "multiply", BOOK),
        ("book", ",,Months\nAge,Amount,Term\n65,9,120", "multiply", "Age,Amount,Term\n65,9,10"),
        (
            "book",
            ",,%\nAge,Amount,Escalation\n65,9,0.1",
            "multiply",
            "Age,Amount,Escalation\n65,9,0.1%",
        ),
        ("book", "Born,Amount\n3653,9", "date_origin", "Born,Amount\n1970-01-01,9"),
        ("book", f"{ARREARS}2019-12-31T23:00:00Z", "time_zone", f"{ARREARS}2020-01-01"),
        ("book", "Issue age,Amount,Began\n60,9,2019-12-31", "columns", "Age,Amount\n65,9"),
        ("history", f",,,Initial\n{GROUP}".replace("10000", "10300"), "exposure_type", GROUP),
        ("history", f",,,Months\n{GROUP}".replace("10000", "120000"), "multiply", GROUP),
        ("history", f",,,Thousands\n{GROUP}".replace("10000", "10"), "multiply", GROUP),
        ("history", GROUP.replace("Year", "Jahr"), "columns", GROUP),
        (
            "history",
            f"{GROUP},M\n2017,65,9,999,F".replace("Exposure", "Exposure,Sexo"),
            "columns",
            GROUP,
        ),
        ("history", LIFE.replace("Entry date", "DateIn"), "columns", LIFE),
        ("history", LIFE.replace("2018-01-01", "21185"), "date_origin", LIFE),
        ("history", LIFE.replace("2018-01-01", "2017-12-31 23:00"), "time_zone", LIFE),
        (
            "curve",
            "Date,ZC025YR,ZC100YR,ZC200YR\n2024-12-31,0.001,0.001,0.002",
            "maturity_unit",
            CURVE,
        ),
        ("curve", ",%\nMaturity,Rate\n1,0.1\n2,0.2", "unit", CURVE),
        ("improvement", by_age(",(%)\nAge,Improvement", lambda age: f"{age},0.1"), "unit", SCALE),
    ],
    ids=lambda value: value[:30] if isinstance(value, str) else "xlsx",
)
def test_a_file_stops_and_its_advice_gives_the_right_figure(tmp_path, kind, text, key, plain):
    stop = outcome(tmp_path, kind, text)[1]
    followed = outcome(tmp_path, kind, text, **first_advice(stop, key))
    assert followed == (outcome(tmp_path, kind, plain)[0], "")


@pytest.mark.parametrize(
    ("kind", "text", "cause"),
    [
        ("book", "Born,Amount\n-365,9", "give date_origin"),
        ("book", "Age,Amount,Sexo\n65,9,M\n65,9,F", "columns: {sex: Sexo}"),
        ("book", "Women\nAge,Amount\n65,9", "its lives are female"),
        ("history", f",,Females\n{GROUP}", "its lives are female"),
        ("history", "Year,Age,Deaths,Exposure,Sexe\n2017,65,6,99,H\n2017,65,6,90,F", "sex: Sexe"),
        ("history", f"By amounts\n{GROUP}", "sums of money"),
        ("history", GROUP.replace("600", "£600"), "sums of money"),
        ("history", GROUP.replace("600,10000", "6000000,100000000"), "sums of money"),
        ("history", f"{GROUP}\n2017,60-69,6000,100000", "overlap"),
        ("history", f"{GROUP}\n2016-2017,65,1200,20000", "overlap"),
        (
            "improvement",
            by_age("Age,q", lambda x: f"{x},{1.1**x / 1e5:.6f}", range(50, 90)),
            "as q",
        ),
    ],
    ids=lambda value: value[:30],
)
def test_a_file_of_something_else_stops(tmp_path, kind, text, cause):
    assert cause in outcome(tmp_path, kind, text)[1]


@pytest.mark.parametrize(
    ("kind", "text", "plain"),
    [
        ("book", f"Monthly report: pensions over £10000\n{BOOK}", BOOK),
        ("book", "Premiums in thousands\nAge,Amount,Premium\n65,12000,0", BOOK),
        ("book", "Annuities (premiums in £000)\nAge,Amount\n65,12000", BOOK),
        ("book", "Men\nAge,Amount,Spouse,Mode\n65,12000,F,M", BOOK),
        ("improvement", SCALE.replace("Improvement", "Improvement [0.1%]"), SCALE),
        ("improvement", by_age("Age,qx,AAx", lambda age: f"{age},{q(age):.6f},0.001"), SCALE),
        ("curve", "Months,\nMaturity,Rate\n12,0.001\n24,0.002", CURVE),
        (
            "curve",
            "Date,Euro 1-year yield (A.1),Euro 2-year yield (A.2),Euro 3-year yield (A.3),"
            "Real 3-year yield (R.3)\n2024-12-31,0.001,0.002,0.002,0.1",
            CURVE,
        ),
        ("history", GROUP.replace("Deaths", "Death_Count"), GROUP),
        (
            "select",
            "Year,Age,Deaths,Exposure,Duration,Issue age\n2017,65,450,10000,2,64",
            "Year,Age,Deaths,Exposure,Duration\n2017,65,450,10000,1",
        ),
    ],
    ids=lambda value: value[:30],
)
def test_a_file_that_needs_no_key(tmp_path, kind, text, plain):
    assert outcome(tmp_path, kind, text) == (outcome(tmp_path, kind, plain)[0], "")


@pytest.mark.parametrize("kind", ["book", "history"])
def test_a_range_that_cuts_off_a_field(tmp_path, kind):
    text = "Age,Amount,Escalation\n65,9,3%"
    if kind == "history":
        text = "Born,Date of death,Entry date\n1940-03-15,2019-06-30,2018-01-01"
    stop = outcome(tmp_path, kind, text, range="A1:B")[1]
    assert "beside the range" in stop
    assert not outcome(tmp_path, kind, text, range="A1:B", **advice(stop, "ignore"))[1]
    assert outcome(tmp_path, kind, text, range="A1:C") == (outcome(tmp_path, kind, text)[0], "")


def test_a_range_that_cuts_a_grid_or_a_curve_short(tmp_path):
    population(tmp_path, select=True)
    (tmp_path / "curve.csv").write_text("Date,1Y,2Y,3Y,30Y\n2024-12-31,1%,1%,1%,4%")
    for found in (
        read_mortality_table(MortalityTableFile(file=tmp_path / "table.csv", range="A1:C")),
        read_curve(CurveFile(curve=tmp_path / "curve.csv", range="A1:D", kind="spot")),
    ):
        assert "columns_beside_range" in [notice.code for notice in found.notices]


@pytest.mark.parametrize(
    ("kind", "header", "rows"),
    [
        ("book", "Client id,Age,Amount", ["A,65,9", "B,66,9"]),
        ("history", "Policy,Born,Date of death", ["A,1940-03-15,2016-12-30", "B,1941-03-15,"]),
        ("history", "Person,Policy,Born,DoD", ["P,A,1940-03-15,2016-12-30", "Q,B,1941-03-15,"]),
        ("history", "Year,Age,Deaths,Exposure", ["2017,65,600,10000", "2017,66,640,10000"]),
    ],
)
@pytest.mark.parametrize(("heading", "cell"), [("index", "{}"), ("As of", "2020-0{}-28")])
def test_copies_but_for_a_row_number_or_a_date_of_extract(
    tmp_path, kind, header, rows, heading, cell
):
    def stop(own):
        lines = [f"{cell.format(number)},{row}" for number, row in enumerate(own, 1)]
        return outcome(tmp_path, kind, "\n".join([f"{heading},{header}", *lines]))[1]

    assert "2 copies of an earlier row" in stop(rows * 2)
    assert not stop(rows)


def test_a_death_on_a_date_that_stands_for_none(tmp_path):
    text = "Born,Exit date,Status\n1940-03-15,9999-12-31,died\n1940-03-16,9999-12-31,alive"
    figure, stop = outcome(tmp_path, "history", text)
    assert (figure, re.findall(r"row \d", stop)) == (None, ["row 2"])


def test_an_issue_age_last_birthday_is_half_a_year_short(tmp_path):
    by_age = "Issue age,Issue date,Date of death\n70,2014-07-02,2019-03-01"
    by_birth = "Born,Issue date,Date of death\n1944-01-01,2014-07-02,2019-03-01"
    ours = outcome(tmp_path, "history", by_age, age_basis="last_birthday")[0]
    assert ours.expected == pytest.approx(outcome(tmp_path, "history", by_birth)[0].expected)


def test_bands_of_ages_and_pooled_years(tmp_path):
    def expected(ages, years):
        days = [(date(y + 1, 1, 1) - date(y, 1, 1)).days for y in years]
        by_year = [np.mean([force(age, 2, year) for age in ages]) for year in years]
        return 1000 * np.average(by_year, weights=days)

    firsts = (60, 65, 70)
    text = by_age("Age,Year,Deaths,Exposure", lambda age: f"{age},2017,70,1000", firsts)
    keys = first_advice(outcome(tmp_path, "history", text)[1], "age_band")
    found, stop = outcome(tmp_path, "history", text, **keys)
    assert (found.deaths, stop) == (210, "")
    assert found.expected == pytest.approx(sum(expected(range(x, x + 5), [2017]) for x in firsts))

    pooled = "Age,Deaths,Exposure\n75-79,100,1000"
    found = outcome(tmp_path, "history", pooled)[0]
    assert found.expected == pytest.approx(expected(range(75, 80), range(2015, 2020)))
    for cut in ({"ages": "60-77"}, {"exclude_years": 2016}):
        assert "cut through row 2" in outcome(tmp_path, "history", pooled, **cut)[1]


def test_amounts_beside_counts(tmp_path):
    text = "Year,Age,Policies_Exposed,Death_Count,Amount_Exposed,Death_Claim_Amount\n"
    text += "2017,65,100,5,1000,40\n2017,66,200,9,6000,300"
    found = outcome(tmp_path, "history", text)[0]
    e, w = np.array([100 * force(65, 2, 2017), 200 * force(66, 2, 2017)]), np.array([10, 30])
    assert (found.deaths, found.by_lives) == (14, pytest.approx(14 / e.sum()))
    assert found.by_amounts == pytest.approx(340 / (w @ e))
    assert found.effective_deaths == pytest.approx(340 * (w @ e) / (w**2 @ e))


def test_sums_of_money_under_plain_headings(tmp_path):
    deaths = {x: np.random.default_rng(x).poisson(1000 * force(x, 2, 2017)) for x in range(60, 80)}
    header = "Age,Year,Deaths,Exposure"
    money = by_age(header, lambda x: f"{x},2017,{500 * deaths[x]},500000", deaths)
    offer = first_advice(outcome(tmp_path, "history", money)[1].replace("MEAN", "500"), "multiply")
    found, stop = outcome(tmp_path, "history", money, **offer)
    assert (found.effective_deaths, stop) == (pytest.approx(sum(deaths.values())), "")


def test_ages_that_contradict_the_duration(tmp_path):
    text = "Year,Age,Deaths,Exposure,Duration,Issue age\n2017,65,450,10000,{},64"
    assert "is not the duration" in outcome(tmp_path, "select", text.format(12))[1]
    assert "is not the duration" in outcome(tmp_path, "select", text.format(2), first_duration=0)[1]
    found = outcome(tmp_path, "select", text.format(2), first_duration=1)[0]
    assert found.expected == pytest.approx(10000 * force(65, 1, 2017))


def test_a_table_that_follows_kannistos_law_is_extended_by_it(tmp_path):
    def row(age):
        return f"{age},{1 - math.exp(-1 / (1 + math.exp(0.11 * (103 - age)))):.10f}"

    short, whole = (by_age("Age,q", row, range(50, last)) for last in (91, 121))
    extended = outcome(tmp_path, "table", short, extend=True)[0]
    assert extended == pytest.approx(outcome(tmp_path, "table", whole)[0], 1e-8)
    assert "goes further" in outcome(tmp_path, "table", short.split("\n81,")[0], extend=True)[1]
    assert extended > 1.001 * outcome(tmp_path, "table", short)[0]


@pytest.mark.parametrize("has_dimensions", [True, False])
def test_a_stray_far_cell_is_refused_before_it_is_read(tmp_path, has_dimensions):
    source, changed = zipfile.ZipFile(io.BytesIO(workbook(BOOK))), io.BytesIO()
    stray = b'<row r="1048576"><c r="XFD1048576"><v>1</v></c></row></sheetData>'
    with zipfile.ZipFile(changed, "w") as archive:
        for name in source.namelist():
            xml = source.read(name).replace(b"</sheetData>", stray)
            archive.writestr(name, xml if has_dimensions else re.sub(b"<dimension.*?>", b"", xml))
    assert "row 1,048,576 and column XFD" in outcome(tmp_path, "book", changed.getvalue())[1]


@pytest.mark.parametrize(
    ("name", "key", "right"),
    [
        ("upper_heading_thousands", "multiply", 237_677),
        ("title_thousands", "multiply", 151_122),
        ("heading_merged_down", "multiply", 151_122),
        ("spark_folder", None, 50_374),
        ("pandas_index", None, 41_476),
        ("midnight_as_utc", "time_zone", 111_738),
        ("sas_days", "date_origin", 6236),
        ("percent_in_heading", None, 15_213.53),
        ("table_beside_scale", None, 15_213.53),
        ("hundredths_of_years", "maturity_unit", 13_897.38),
        ("age_bands", "age_band", 1.0),
        ("durations_from_one", None, 1.001),
        ("int96_dates", None, 1.164),
        ("uuid_keys", None, 1.164),
    ],
)
def test_reported_files(faults, name, key, right):
    path = faults / "0.3" / f"{name}.yaml"
    spec = yaml.safe_load(path.read_text())
    work, section = nhedge.experience_study, "populations.men.experience"
    if "portfolios" in spec:
        work = nhedge.best_estimates
        section = "interest" if key == "maturity_unit" else "portfolios.book"
    found = work(path)
    if key:
        (stop,) = (notice.text for notice in found.notices if notice.severity == "serious")
        found = work(path, {f"{section}.{key}": first_advice(stop, key)[key]})
    assert not [notice for notice in found.notices if notice.severity == "serious"]
    if "portfolios" in spec:
        assert found.table("best_estimates")["best_estimate"][0].as_py() == pytest.approx(
            right, abs=0.5
        )
    else:
        assert found.experience[0].by_lives == pytest.approx(right, abs=0.0005)


def test_published_tables_beside_scales_and_loadings(published):
    american = {"file": published / "tables/USA_Annuities_1994GAR.csv"}
    assert read_mortality_table(MortalityTableFile(**american), "male").rates[65, 0] == 0.014535
    with pytest.raises(InputError) as error:
        read_scale(ScaleFile(**american), "male")
    scale = read_scale(ScaleFile(**american, **advice(error.value, "columns")), "male")
    assert scale.rates[65, 0] == 0.014
    german = MortalityTableFile(
        file=published / "tables/Germany_Endowments_DAV2008T.csv",
        columns={"age": "Alter", "q": "Aggregat (Zuschlag 34%)"},
    )
    assert read_mortality_table(german, "male").rates[65, 0] == 0.018832


@pytest.mark.parametrize(
    ("name", "keys", "maturity", "rate"),
    [
        ("bank_of_canada", {"date": "2024-04-30", "maturity_unit": "1/100"}, 2, 0.0429233),
        ("ecb_data_portal", {"date": "2023-10-31", "unit": "percent"}, 10, 0.037239),
    ],
)
def test_published_curves_with_maturities_in_their_headings(published, name, keys, maturity, rate):
    curve = read_curve(CurveFile(curve=published / f"curves/{name}.csv", **keys))
    assert (curve.maturities[-1], curve.rates[-1]) == pytest.approx((maturity, rate))


def test_a_published_study_with_amounts_and_durations_from_one(published):
    history = {"file": published / "experience/ilec_sample_100.xlsx"}
    history["expect"] = {"deaths": 3, "amount": 380_000}
    men = US_MALE | {"table": published / "tables/t3265.xml", "improvement": 0}
    found = nhedge.experience_study(BASE | {"populations": {"men": men | {"experience": history}}})
    assert found.experience[0].expected == pytest.approx(1.60, abs=0.005)
