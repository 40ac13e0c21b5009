"""A range, letters, units and years inside headings; and years that are not what they seem."""

from datetime import date

import pytest

from nhedge.errors import InputError
from nhedge.notices import Severity
from tests.data.mortality.made_up import (
    AGES,
    CELLS,
    YEARS,
    assert_counts,
    assert_life_table,
    deaths,
    exposure,
    grid,
    load,
    rate,
    save,
)

SIX_YEARS = range(2000, 2006)


def test_repeated_headings_are_settled_by_letter_or_by_range(tmp_path):
    rows = [[t, x, exposure(t, x), deaths(t, x), 1] for t, x in CELLS]
    path = save(tmp_path / "d.csv", ",,,All causes,Cancer\nyear,age,exposure,deaths,deaths", rows)
    with pytest.raises(InputError, match=r"under 'Cancer'.* columns: \{deaths: \{column: D\}\}"):
        load(path)
    assert_counts(load(path, "columns: {deaths: {column: D}}")[0])
    assert_counts(load(path, "range: A2:D")[0])


def test_every_column_by_letter_within_a_range(tmp_path):
    rows = [["", t, x, exposure(t, x), deaths(t, x)] for t, x in CELLS]
    path = save(tmp_path / "d.csv", "Notes,Jahr,Alter,Bestand,Tote", rows)
    letters = "year: {column: B}, age: {column: C}, exposure: {column: D}, deaths: {column: E}"
    assert_counts(load(path, f"range: B1:E, columns: {{{letters}}}")[0])


@pytest.mark.parametrize("heading", ["rate", "value"])
def test_the_unit_of_rates(tmp_path, heading):
    rows = [[t, x, 1000 * rate(t, x)] for t, x in CELLS]
    source = {"rates": save(tmp_path / "d.csv", f"year,age,{heading}", rows)}
    with pytest.raises(InputError, match="unit: per_1000"):
        load(source)
    assert_life_table(load(source, "unit: per_1000")[0])


def test_a_unit_is_never_applied_to_counts(tmp_path):
    rows = [[t, x, exposure(t, x), deaths(t, x)] for t, x in CELLS]
    with pytest.raises(InputError, match="this is for rates or q"):
        load(save(tmp_path / "d.csv", "year,age,exposure,deaths", rows), "unit: per_1000")


def test_years_inside_headings_as_px_web_writes_them(tmp_path):
    header = '"Death rates by age"\n\n"Age";"Sex";' + ";".join(f'"Total {t}"' for t in SIX_YEARS)
    rows = [
        [f'"{x} years"', f'"{word}"', *(1e5 * rate(t, x, word[0]) for t in SIX_YEARS)]
        for x in AGES
        for word in ("Males", "Females")
    ]
    data, _ = load(save(tmp_path / "d.csv", header, rows, ";"), "sex: male, unit: per_100000")
    assert data.rates == pytest.approx(grid(rate, SIX_YEARS), rel=1e-9)


def test_a_sex_beside_each_year(tmp_path):
    heads = [(word, t) for word in ("Females", "Males") for t in SIX_YEARS]
    rows = [[x, *(rate(t, x, word[0]) for word, t in heads)] for x in AGES]
    path = save(tmp_path / "rates.csv", "Age," + ",".join(f"{w} {t}" for w, t in heads), rows)
    with pytest.raises(InputError, match="as in sex: male"):
        load(path)
    assert load(path, "sex: male")[0].rates == pytest.approx(grid(rate, SIX_YEARS), rel=1e-9)


def test_history_that_runs_into_the_future(tmp_path):
    now = date.today().year
    rows = [[t, x, rate(t, x)] for t in range(now - 5, now + 2) for x in AGES]
    path = save(tmp_path / "d.csv", "year,age,rate", rows)
    (notice,) = load(path)[1]
    advice = f"years: {now - 5}-{now - 1}"
    assert (notice.code, notice.severity) == ("future_years", Severity.SERIOUS)
    assert advice in notice.text
    assert load(path, advice)[1] == []


@pytest.mark.parametrize(
    ("heading", "keys"),
    [
        ("exposure", "ages: 60-85"),
        ("population", "population_date: mid_year"),
        ("population", "population_date: january_1"),
    ],
)
def test_exposures_that_repeat_the_year_befores(tmp_path, heading, keys):
    last = YEARS[-1]
    rows = [[t, x, deaths(t, x), exposure(min(t, last - 1), x)] for t, x in CELLS]
    path = save(tmp_path / "d.csv", f"year,age,deaths,{heading}", rows)
    (notice,) = (found for found in load(path, keys)[1] if found.code == "repeated_exposures")
    advice = f"exclude_years: [{last}]"
    assert advice in notice.text
    assert load(path, f"{keys}, {advice}")[1] == []


def test_real_files(published):
    folder = published / "mortality"
    assert [n.code for n in load(folder / "UN_mortality_rates_JPN.csv")[1]] == ["future_years"]
    iceland = {
        "deaths": folder / "iceland_deaths.csv",
        "exposures": folder / "iceland_population.csv",
    }
    data, _ = load(iceland, "sex: male, population_date: mid_year")
    assert data.rates[65 - 40, -1] == pytest.approx(18 / 2014)
