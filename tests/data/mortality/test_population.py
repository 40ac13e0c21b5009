import shutil
from dataclasses import replace

import numpy as np
import pytest

from nhedge.data.mortality.population import load_population
from nhedge.errors import InputError
from nhedge.spec.populations import Population
from tests.support import US_MALE, gompertz, hmd_text, prepare, write_hmd

DATA = gompertz(seed=1)


def load(**settings):
    return load_population(Population(**settings))[0]


def assert_same(found, expected=DATA):
    assert np.array_equal(found.years, expected.years)
    assert found.deaths == pytest.approx(expected.deaths, rel=1e-12)
    assert found.exposures == pytest.approx(expected.exposures, rel=1e-12)


@pytest.mark.parametrize("files", [("Deaths", "Exposures"), ("Deaths", "Mx"), ("Exposures", "Mx")])
def test_any_two_files_in_a_folder_a_zip_or_by_name(tmp_path, files):
    settings = write_hmd(tmp_path / "hmd" / "STATS", DATA, files)
    slots = {"Deaths": "deaths", "Exposures": "exposures", "Mx": "rates"}
    named = {slots[name]: f"{settings['source']}/{name}_1x1.txt" for name in files}
    zipped = shutil.make_archive(tmp_path / "hmd", "zip", tmp_path / "hmd")
    for source in (settings["source"], tmp_path / "hmd", zipped, named):
        assert_same(load(**settings | {"source": source}))


def test_a_life_table_weighs_by_years_lived(tmp_path):
    rows = [
        f"{year} {age} {0.01 * age / 40} 0.1 0.5 999 9 {500 - age} 7 7"
        for year in range(2000, 2012)
        for age in range(40, 50)
    ]
    (tmp_path / "mltper_1x1.txt").write_text("\n".join(["Year Age mx qx ax lx dx Lx Tx ex", *rows]))
    data = load(source=tmp_path, sex="male")
    assert (data.kind, data.exposures[0, 0], data.deaths[0, 0]) == ("life table", 460, 460 * 0.01)
    with pytest.raises(InputError, match="for male only"):
        load(source=tmp_path / "mltper_1x1.txt", sex="female")


def test_bundled_rate_is_the_published_one():
    assert load(**US_MALE | {"ages": "0-9", "years": "1933-1950"}).rates[0, 0] == 0.06818


def test_swapped_files_are_caught_by_title_or_else_by_value(tmp_path):
    write_hmd(tmp_path, DATA)
    swapped = {"deaths": tmp_path / "Exposures_1x1.txt", "exposures": tmp_path / "Deaths_1x1.txt"}
    with pytest.raises(InputError, match=r"holds exposures.* not deaths"):
        load(source=swapped, sex="male")
    (tmp_path / "a.txt").write_text(hmd_text(DATA, DATA.exposures))
    (tmp_path / "b.txt").write_text(hmd_text(DATA, DATA.deaths))
    with pytest.raises(InputError, match="not human mortality"):
        load(source={"deaths": tmp_path / "a.txt", "exposures": tmp_path / "b.txt"}, sex="male")


@pytest.mark.parametrize(
    ("edit", "message"),
    [
        (lambda text: "<html>Please log in</html>", "a web page"),
        (lambda text: "Please log in", "not mortality data"),
        (lambda text: "", "It is empty"),
        (lambda text: text[: text.rindex("  2019       90")], "no row for age 90 in 2019"),
        (lambda text: text + text.splitlines()[-1], "age 99 in 2019 appears more than once"),
        (lambda text: text.replace("Atlantis", "Lemuria"), "different countries"),
        (lambda text: text.replace("(period", "(cohort"), "by birth cohort"),
        (
            lambda text: text.replace("1995       41   ", "1995       41   x"),
            "row 305: .* not a number",
        ),
        (
            lambda text: text.replace("1995       41   ", "1995       41   -"),
            "row 305: .* negative",
        ),
        (lambda text: text.replace("       99   ", "       99+   "), "open group"),
        (lambda text: text[: text.index("  2019")], "Choose years that both have"),
    ],
)
def test_faulty_files(tmp_path, edit, message):
    settings = write_hmd(tmp_path, DATA)
    path = tmp_path / "Deaths_1x1.txt"
    path.write_text(edit(path.read_text()))
    with pytest.raises(InputError, match=message):
        load(**settings)


def test_population_shares_use_the_territory_after_a_change(tmp_path):
    rows = ["1959- 60 1 1 2", "1959- 61 1 1 2", "1959+ 60 9 10 19", "1959+ 61 9 30 39"]
    (tmp_path / "Population.txt").write_text("\n".join(["Year Age Female Male Total", *rows]))
    weight = {"population_file": "Population.txt", "year": 1959}
    line = {"product": "annuity", "age": "60-61", "amount": 1, "weight": weight}
    assert prepare(tmp_path, portfolios={"a": [line]})[0].books["a"].book.weight.tolist() == [
        0.25,
        0.75,
    ]


def test_missing_values_carry_no_weight(tmp_path):
    deaths = DATA.deaths.copy()
    deaths[5, 5] = np.nan
    data, warnings = load_population(
        Population(**write_hmd(tmp_path, replace(DATA, deaths=deaths)))
    )
    assert (data.deaths[5, 5], data.exposures[5, 5]) == (0, 0)
    assert "no weight to 1 cell with no exposure or no value" in warnings[0].text


@pytest.mark.parametrize(
    ("folder", "span"),
    [
        ("usa", (1933, 2021)),
        ("uk", (1950, 2022)),
        ("denmark", (1835, 2019)),
        ("denmark/fltper_1x1.txt", (1835, 2019)),
        ("switzerland", (1876, 2016)),
        ("japan", (1947, 2024)),
    ],
)
def test_real_folders_as_they_are(hmd, folder, span):
    data = load(source=hmd / folder, sex="female", ages="0-100")
    assert (data.years[0], data.years[-1]) == span
    assert 0.003 < data.rates[65, -1] < 0.013


def test_age_groups_are_refused(hmd):
    with pytest.raises(InputError, match=r"'1-4' .* is an age group"):
        load(source=hmd / "abridged", sex="male")


def test_the_bundled_data_is_of_no_other_country():
    with pytest.raises(InputError, match="JPN"):
        load(**US_MALE, country="JPN")
