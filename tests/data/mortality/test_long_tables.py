"""Long tables and life tables of any make, and that following a message gives the right data."""

from math import exp

import pytest

from nhedge.errors import InputError
from tests.data.mortality.made_up import (
    AGES,
    CELLS,
    YEARS,
    assert_counts,
    assert_life_table,
    deaths,
    exposure,
    load,
    rate,
    save,
)


@pytest.mark.parametrize(
    "header",
    [
        "Year,Age,Female_Deaths,Female_Exposure,Male_Deaths,Male_Exposure",
        "Year,Age,Dx.Female,Ex.Female,Dx.Male,Ex.Male",
        "Year,Age,Deaths,Exposure,Deaths (m),ExposureMen",
        "Year,Age,Women,,Men,\n,,Deaths,Exposure,Deaths,Exposure",
        ",,Women,,Men,\nYear,Age,Deaths,Exposure,Deaths,Exposure",
    ],
)
def test_headings_that_join_a_sex_and_a_quantity(tmp_path, header):
    rows = [[t, x, 1, 2, deaths(t, x), exposure(t, x)] for t, x in CELLS]
    assert_counts(load(save(tmp_path / "a.csv", header, rows), "sex: male")[0])


@pytest.mark.parametrize("age", ["{} years", "Y{}", "{} Jahre", "{}歳", "{} bis unter {} Jahre"])
def test_spellings_of_ages(tmp_path, age):
    rows = [[t, age.format(x, x + 1), deaths(t, x), exposure(t, x)] for t, x in CELLS]
    rows += [[t, label, 9, 9] for t in YEARS for label in ("86 Jahre und mehr", "Total")]
    rows.append(["Source: the office", "", "", ""])
    data, _ = load(save(tmp_path / "a.csv", "year,age,deaths,exposure", rows))
    assert_counts(data)
    assert "Left out: 5 rows of totals or notes" in data.notes


def test_any_long_table_by_following_the_advice(tmp_path):
    rows = [
        [t, x, sex, region, k * deaths(t, x), exposure(t, x)]
        for sex, region, k in ((1, "N", 1), (2, "N", 2), (1, "S", 3), (2, "S", 4))
        for t, x in CELLS
    ]
    path, keys = save(tmp_path / "a.csv", "Jahr,Alter,Sex,Land,Tote,Bestand", rows), "sex: male"
    columns = "columns: {year: Jahr, age: Alter"
    named = f"{columns}, deaths: Tote, exposure: Bestand}}"
    coded = f"{named}, codes: {{sex: {{1: male, 2: female}}}}"
    for given, advice in [
        ("", "columns: {year: HEADING, age: HEADING}"),
        (columns + "}", "columns: {deaths: HEADING, exposure: HEADING}"),
        (named, "codes: {sex: {'1': male}}"),
        (coded, "where: {'Land': 'N'}"),
    ]:
        with pytest.raises(InputError) as refusal:
            load(path, f"{keys}, {given}")
        assert advice in str(refusal.value)
    assert_counts(load(path, f"{keys}, {coded}, {advice}")[0])


def test_a_column_that_says_which_quantity_each_row_holds(tmp_path):
    rows = [[t, x, f.__name__, f(t, x)] for f in (deaths, exposure) for t, x in CELLS]
    assert_counts(load(save(tmp_path / "a.csv", "year,age,measure,value", rows))[0])


@pytest.mark.parametrize("keys", ["columns: {sex: Gendr}", "where: {Gendr: M}", "country: USA"])
def test_a_key_that_applies_to_nothing_is_refused(tmp_path, keys):
    rows = [[t, x, "M", rate(t, x)] for t, x in CELLS]
    with pytest.raises(InputError, match=r"Did you mean 'Gender'|country column says 'USA'"):
        load(save(tmp_path / "a.csv", "year,age,Gender,rate", rows), keys)


def life_table(t, radix):
    alive = {x: radix * exp(-sum(rate(t, y) for y in range(60, x))) for x in range(60, 121)}
    for x in AGES:
        dying, later = alive[x] - alive[x + 1], range(x + 1, 120)
        yield {
            "Year": t,
            "x": x,
            "q(x)": dying / alive[x],
            "mx": rate(t, x),
            "rate per 1000": 1000 * rate(t, x),
            "l(x)": alive[x],
            "d(x)": dying,
            "L(x)": dying / rate(t, x),
            "e(x)": 0.5 + sum(alive[y] for y in later) / alive[x],
            "D(x)": alive[x] / 1.02**x,
            "M(x)": sum((alive[y - 1] - alive[y]) / 1.02**y for y in later),
        }


def save_life_table(folder, headings, radix=1, name="a.csv", title=""):
    headings = ["Year", "x", *headings.split(",")]
    rows = [[row[h] for h in headings] for t in YEARS for row in life_table(t, radix)]
    return save(folder / name, title + ",".join(headings), rows)


@pytest.mark.parametrize("radix", [1, 100_000])
@pytest.mark.parametrize(
    "headings",
    [
        "q(x),l(x),d(x),L(x),e(x),D(x),M(x)",
        "q(x),l(x),d(x),L(x),e(x)",
        "q(x),D(x),M(x)",
        "mx,e(x)",
        "mx,d(x),e(x)",
        "l(x),d(x),L(x)",
        "q(x)",
        "mx",
    ],
)
def test_a_life_table_never_passes_for_counts(tmp_path, headings, radix):
    assert_life_table(load(save_life_table(tmp_path, headings, radix))[0])


def test_rates_alone_are_weighed_by_the_years_lived(tmp_path):
    path = save_life_table(tmp_path, "rate per 1000")
    data, _ = load(path, "columns: {rate: rate per 1000}")
    assert_life_table(data)
    assert data.exposures[:, 0] == pytest.approx([row["L(x)"] for row in life_table(2000, 1e5)])


@pytest.mark.parametrize(
    ("headings", "keys", "message"),
    [
        ("d(x),e(x)", "", "only deaths"),
        ("q(x),d(x),e(x)", "columns: {deaths: d(x), exposure: e(x)}", "expectations of life"),
        ("M(x)", "", "does not rise with age"),
        ("q(x),M(x)", "columns: {rate: M(x)}", "does not rise with age"),
        ("l(x),d(x)", "", "only deaths"),
    ],
)
def test_what_is_not_mortality(tmp_path, headings, keys, message):
    with pytest.raises(InputError, match=message):
        load(save_life_table(tmp_path, headings), keys)


def test_social_securitys_other_files(tmp_path):
    def named(name):
        return save_life_table(tmp_path, "q(x)", name=name, title="Life table\nFemales\n")

    assert load(named("PerLifeTables_F_Hist_TR2024.csv"))[0].sex == "female"
    assert "is a projection" in load(named("PerLifeTables_F_Alt2_TR2024.csv"))[1][0].text
    with pytest.raises(InputError, match="by birth cohort"):
        load(named("CohLifeTables_F_Alt2_TR2024.csv"))


def test_a_grid_that_does_not_say_what_it_holds(tmp_path):
    rows = [[t, *(1 - exp(-rate(t, x)) for x in AGES)] for t in YEARS]
    path = save(tmp_path / "a.csv", ",".join(map(str, ["Year", *AGES])), rows)
    with pytest.raises(InputError, match=r"source: \{q: FILE\}"):
        load(path)
    assert_life_table(load({"q": path})[0])
