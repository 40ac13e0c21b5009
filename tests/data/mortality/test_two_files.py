"""Sources of two files: finding them, and whether they belong together."""

import shutil

import numpy as np
import pytest

from nhedge.errors import InputError
from tests.data.mortality.made_up import (
    AGES,
    CELLS,
    YEARS,
    assert_counts,
    deaths,
    exposure,
    grid,
    load,
    on_1_january,
    save,
)


def write_hmd(path, function, title="", years=YEARS):
    rows = [[t, x, *(repr(value) for value in function(t, x))] for t in years for x in AGES]
    return save(path, f"{title}\n\nYear Age Female Male Total", rows, "   ")


def sexes(women):
    """Deaths, exposures and rates by sex, where there are this many women for each man."""

    def counts(t, x):
        both = np.array([women, 1]) * [[deaths(t, x, "F"), deaths(t, x)], [exposure(t, x)] * 2]
        return np.column_stack([both, both.sum(axis=1)])

    return {
        "Deaths": lambda t, x: counts(t, x)[0].tolist(),
        "Exposures": lambda t, x: counts(t, x)[1].tolist(),
        "Mx": lambda t, x: (counts(t, x)[0] / counts(t, x)[1]).round(6).tolist(),
    }


def test_a_population_stands_for_exposure_only_when_the_spec_says_so(tmp_path):
    counts = [[t, x, on_1_january(t, x)] for t in range(2000, 2005) for x in AGES]
    source = {
        "deaths": save(tmp_path / "a.csv", "year,age,deaths", [[*c, deaths(*c)] for c in CELLS]),
        "exposures": save(tmp_path / "b.csv", "year,age,Male_population", counts),
    }
    with pytest.raises(InputError, match=r"columns: \{exposure: population\}"):
        load(source)
    data, warnings = load(source, "columns: {exposure: population}")
    assert data.exposures == pytest.approx(grid(on_1_january))
    assert "population_date: january_1" in warnings[0].text
    data, warnings = load(source, "columns: {exposure: population}, population_date: january_1")
    assert_counts(data)
    assert warnings == []


def test_hmds_population_is_averaged_within_each_years_borders(tmp_path):
    write_hmd(tmp_path / "Deaths_1x1.txt", sexes(1)["Deaths"])
    sizes = {"2000": 1, "2001": 1, "2002-": 1, "2002+": 2, "2003": 2, "2004": 2}
    write_hmd(tmp_path / "Population.txt", lambda t, x: [5e4 * sizes[t]] * 3, years=sizes)
    data, _ = load(tmp_path, "sex: male, columns: {exposure: population}")
    assert data.exposures[0].tolist() == [5e4, 5e4, 1e5, 1e5]


def test_hmds_download_by_statistic(tmp_path):
    for code, women in (("GBR_SCO", 1), ("USA", 2)):
        for name in ("Deaths", "Exposures"):
            folder = tmp_path / "all" / name.lower() / f"{name}_1x1"
            write_hmd(folder / f"{code}.{name}_1x1.txt", sexes(women)[name])
    zips = {
        name: shutil.make_archive(tmp_path / "zips" / name, "zip", tmp_path / "all" / name)
        for name in ("deaths", "exposures")
    }
    whole = shutil.make_archive(tmp_path / "all", "zip", tmp_path / "all")
    for source in (tmp_path / "all", whole, zips, tmp_path / "zips"):
        with pytest.raises(InputError, match=r"GBR_SCO, USA. Choose one, as in country: GBR_SCO"):
            load(source, "sex: female")
        data, _ = load(source, "sex: female, country: USA")
        assert data.exposures == pytest.approx(2 * grid(exposure))


@pytest.mark.parametrize("counts", ["Deaths", "Exposures"])
def test_rates_and_counts_of_two_countries_are_refused_without_titles(tmp_path, counts):
    rates = write_hmd(tmp_path / "a.txt", sexes(1.1)["Mx"], "Atlantis, Death rates (period 1x1)")
    source = {"rates": rates, counts.lower(): write_hmd(tmp_path / "b.txt", sexes(1.1)[counts])}
    assert load(source, "sex: male")[0].exposures == pytest.approx(grid(exposure), rel=1e-4)
    write_hmd(tmp_path / "b.txt", sexes(1.12)[counts])
    with pytest.raises(InputError, match="different countries or series"):
        load(source, "sex: male")


@pytest.mark.parametrize(
    ("names", "titles"),
    [
        (("a.txt", "b.txt"), ("Gaul, Total Population, ", "Gaul, Civilian Population, ")),
        (("USA.Deaths_1x1.txt", "CAN.Exposures_1x1.txt"), ("", "")),
    ],
)
def test_two_series_are_told_by_title_or_name(tmp_path, names, titles):
    source = {
        quantity.lower(): write_hmd(
            tmp_path / name, sexes(1)[quantity], f"{title}{quantity} (period 1x1)"
        )
        for quantity, name, title in zip(("Deaths", "Exposures"), names, titles, strict=True)
    }
    with pytest.raises(InputError, match="Use two files for one population"):
        load(source, "sex: male")


def test_real_rates_and_exposures_of_two_countries(hmd):
    source = {"rates": hmd / "usa/Mx_1x1.txt"}
    source["exposures"] = hmd / "uk/Exposures_1x1.txt"
    with pytest.raises(InputError, match="different countries or series"):
        load(source, "sex: male, years: 1970-2018")
