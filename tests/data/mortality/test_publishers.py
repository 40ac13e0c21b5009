"""Statistics offices' layouts with made-up figures, and their real files."""

import gzip
from math import log

import openpyxl
import pytest

from nhedge.errors import InputError
from nhedge.notices import texts
from tests.data.mortality.made_up import (
    AGES,
    SPAN,
    YEARS,
    assert_counts,
    assert_life_table,
    deaths,
    exposure,
    load,
    on_1_january,
    rate,
    save,
)


@pytest.mark.parametrize("repeats_ages", [False, True])
def test_ons(tmp_path, repeats_ages):
    book = openpyxl.Workbook()
    for t in YEARS:
        sheet = book.create_sheet(f"{t - 1}-{t + 1}")
        sheet.append(["National Life Tables"])
        if repeats_ages:
            sheet.append(["Males", None, None, None, "Females"])
            sheet.append(["age", "mx", "lx", None, "age", "mx", "lx"])
        else:
            sheet.append(["Age", "Males", None, None, None, "Females"])
            sheet.append(["x", "mx", "lx", None, None, "mx", "lx"])
        for x in AGES:
            sheet.append([x, rate(t, x), 9, None, x if repeats_ages else None, rate(t, x, "F"), 9])
    book.save(tmp_path / "nlt.xlsx")
    for sex in "MF":
        data, warnings = load(tmp_path / "nlt.xlsx", f"sex: {sex}")
        assert_life_table(data, sex)
        assert (data.years[0], "understate volatility" in warnings[0].text) == (2000, True)


def eurostat_rows(function, years):
    for geo, k in (("AT", 3), ("HU", 1)):
        for sex in "FMT":
            for age in ("TOTAL", "UNK", "Y_OPEN", "Y_LT1", *(f"Y{x}" for x in range(1, 100))):
                x = int(age[1:]) if age[1:].isdigit() else None
                figures = [k * function(t, x) if x in AGES and t in years else ":" for t in SPAN]
                yield f"A,NR,{sex},{age},{geo}", figures


def eurostat_tsv(path, function, years):
    header = "\t".join(["freq,unit,sex,age,geo\\TIME_PERIOD", *(f"{t} " for t in SPAN)])
    rows = [
        [key, *(f"{figure} {'bep' if t % 2 else ''}" for t, figure in zip(SPAN, row, strict=True))]
        for key, row in eurostat_rows(function, years)
    ]
    packed = path.with_suffix(".tsv.gz")
    packed.write_bytes(gzip.compress(save(path, header, rows, "\t").read_bytes()))
    return packed


def eurostat_sdmx(path, function, years):
    rows = [
        [f"ESTAT:{path.stem.upper()}(1.0)", key, t, figure, "p"]
        for key, row in eurostat_rows(function, years)
        for t, figure in zip(SPAN, row, strict=True)
        if figure != ":"
    ]
    return save(path, "DATAFLOW,freq,unit,sex,age,geo,TIME_PERIOD,OBS_VALUE,OBS_FLAG", rows)


@pytest.mark.parametrize("write", [eurostat_tsv, eurostat_sdmx])
def test_eurostat(tmp_path, write):
    source = {
        "deaths": write(tmp_path / "demo_magec.tsv", deaths, YEARS),
        "exposures": write(tmp_path / "demo_pjan.tsv", on_1_january, range(1999, 2006)),
    }
    with pytest.raises(InputError, match=r"AT, HU. Choose one, as in country: AT"):
        load(source, "sex: male")
    for place, keys in ((source, "country: HU"), (tmp_path, "where: {geo: HU}")):
        data, warnings = load(place, f"sex: male, {keys}")
        assert_counts(data)
        assert warnings == []


def test_a_last_january_that_is_missing_is_estimated_aloud(tmp_path):
    source = {
        "deaths": eurostat_tsv(tmp_path / "a.tsv", deaths, YEARS),
        "exposures": eurostat_tsv(tmp_path / "b.tsv", on_1_january, YEARS),
    }
    data, warnings = load(source, "sex: male, country: HU")
    closing = on_1_january(2003, 64) - (deaths(2003, 64) + deaths(2003, 65)) / 2
    assert data.exposures[5, -1] == pytest.approx((on_1_january(2003, 65) + closing) / 2)
    assert "lacks 1 January 2004" in warnings[0].text


def test_wonder(tmp_path):
    names = ["Notes", "Year", "Year Code", "Single-Year Ages", "Single-Year Ages Code"]
    header = "\t".join([*(f'"{name}"' for name in names), "Deaths", "Population", "Crude Rate"])
    rows = []
    for t in (*YEARS, 2004):
        year = ['"2004 (provisional and partial)"' if t == 2004 else f'"{t} "', f'"{t}"']
        rows += [["", *year, f'"{x} years"', x, deaths(t, x), exposure(t, x), 1] for x in AGES]
        rows.append(["", *year, '"86 years"', 86, "Suppressed", "Not Applicable", "Unreliable"])
        rows.append(["", *year, '"100+ years"', 100, 50, "Not Applicable", "Not Applicable"])
        rows.append(["", *year, '"Not Stated"', '"NS"', 11, "Not Applicable", "Not Applicable"])
        rows.append(['"Total"', *year, "", "", 999, 9999, 1])
    notes = ["---", "Query Parameters:", "Gender: Male", "ICD-10 Codes: C00-D48", "---", "Help"]
    path = save(tmp_path / "a.txt", header, rows + [[f'"{note}"'] for note in notes], "\t")
    data, warnings = load(path)
    assert_counts(data)
    assert data.sex == "male"
    for words, warning in zip(
        ("part of a year", "suppressed", "some deaths"), texts(warnings), strict=True
    ):
        assert words in warning


@pytest.mark.parametrize(
    ("name", "year", "expected"),
    [
        ("PerLifeTables_M_Hist_TR2020.csv", 2017, -log(1 - 0.016013)),
        ("nationallifetables3yearuk.xlsx", 2018, 0.012097),
        ("korea_Mx_1x1.txt", 2023, 0.009567),
    ],
)
def test_real_life_tables(published, name, year, expected):
    data, _ = load(published / "mortality" / name, "sex: male")
    assert (data.kind, data.years[-1]) == ("life table", year)
    assert data.rates[25, -1] == pytest.approx(expected, rel=1e-12)


def test_real_populations(published):
    folder = published / "mortality"
    source = {"deaths": folder / "us_deaths.csv", "exposures": folder / "us_population.csv"}
    keys = "sex: male, years: 2000-2019, columns: {exposure: population}"
    assert load(source, keys)[0].rates[25, -1] == pytest.approx(0.016573, abs=5e-7)
    averaged, _ = load(source, f"{keys}, population_date: january_1")
    assert averaged.rates[25, -1] == pytest.approx(0.016263, rel=5e-4)  # HMD's own rate
    with pytest.raises(InputError, match="'Five-Year Age Groups' are age groups"):
        load(folder / "cdc_wonder.txt")


def test_real_faults(faults):
    assert load(faults / "wonder_single_ages.txt")[0].deaths.sum() == 18_988_303
    table, _ = load(faults / "life_table_radix_1.csv")
    assert table.rates[25, -1] == pytest.approx(0.01042, abs=5e-6)
    names = {"deaths": "eurostat_deaths.tsv", "exposures": "eurostat_population.tsv"}
    data, _ = load({slot: faults / name for slot, name in names.items()}, "sex: male")
    assert (data.years[-1], data.deaths[25, -1]) == (2019, 1959)
