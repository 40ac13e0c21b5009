"""Models that would fail in silence, on real data."""

import numpy as np
import pytest

from nhedge.fit.jumps import estimate_jumps, mortality_level
from nhedge.simulate.old_ages import MEASURED_ERROR
from tests.support import US_MALE, best_estimates, gompertz, prepare, rate_cube, run, write_hmd

ANNUITIES = [{"product": "annuity", "age": age, "amount": 1} for age in (65, 85)]
SETTINGS = {"interest": 0.03, "limiting_age": 120}
BOOKS = SETTINGS | {"portfolios": {"at_65": ANNUITIES[:1], "at_85": ANNUITIES[1:]}}


@pytest.fixture
def people(hmd):
    def of(country, sex, ages="40-99", years="1970-2019", **more):
        return {
            "p": {"source": str(hmd / country), "sex": sex, "ages": ages, "years": years} | more
        }

    return of


@pytest.mark.parametrize(
    ("country", "sex"),
    [
        ("japan", "female"),
        ("uk", "male"),
        ("usa", "female"),
        ("denmark", "male"),
        ("switzerland", "female"),
    ],
)
def test_old_ages_take_their_level_from_the_source(tmp_path, people, country, sex):
    years = "1970-2016" if country == "switzerland" else "1970-2019"
    whole, *shorter = (
        best_estimates(
            tmp_path, *ANNUITIES, populations=people(country, sex, f"50-{last}", years), **SETTINGS
        )
        for last in (99, 80, 89, 97)
    )
    assert shorter == [pytest.approx(whole, rel=0.015)] * 3


def test_a_source_that_stops_early_warns_of_the_laws_error(tmp_path, people):
    whole = people("japan", "female", "50-99")
    short = prepare(tmp_path, populations=people("japan", "female", "50-84"))[0].past.populations[
        "p"
    ]
    short = {"p": write_hmd(tmp_path / "d", short)}
    found = run(tmp_path, populations=short, **BOOKS).results
    assert "the source ends at age 84" in found.warnings[0]
    truth = best_estimates(tmp_path, *ANNUITIES, populations=whole, **SETTINGS)
    errors = np.abs([p.best_estimate for p in found.portfolios] / np.array(truth) - 1)
    assert (errors <= MEASURED_ERROR[84]).all()


@pytest.mark.parametrize("sex", ["male", "female"])
@pytest.mark.parametrize("ages", ["40-99", "55-89", "65-95"])
def test_jumps_find_the_pandemic_and_nothing_before(tmp_path, people, sex, ages):
    data = prepare(tmp_path, populations=people("uk", sex, ages, "1950-2022"), portfolios={})[
        0
    ].past.populations["p"]
    for first in (1950, 1961, 1970, 1980, 1990, 2000):
        for last in (2019, 2020, 2022):
            window = data.in_years((data.years >= first) & (data.years <= last))
            found = estimate_jumps(mortality_level([window]), window.years)
            assert (window.years[found.years].tolist() if found else []) == list(
                range(2020, last + 1)
            )


@pytest.mark.parametrize("jumps", [True, {"shape": "flat"}])
def test_estimated_jumps_leave_no_less_risk_than_excluding_them(tmp_path, people, jumps):
    def risk(generator, **more):
        populations = people("uk", "female", years="1970-2022", **more)
        found = run(
            tmp_path, paths=4000, populations=populations, generators={"g": generator}, **BOOKS
        )
        return np.array([p.standard_deviation for p in found.results.portfolios])

    by_hand = risk({"model": "lee_carter"}, exclude_years="2020-2022")
    assert (risk({"model": "lee_carter", "jumps": jumps}) > 0.99 * by_hand).all()


@pytest.mark.parametrize("model", ["lee_carter", "cbd"])
def test_a_flat_jump_raises_every_age_alike(tmp_path, model):
    def rates(**options):
        populations = {"p": US_MALE | {"ages": "40-89"}}
        scenarios = prepare(
            tmp_path, populations=populations, generators={"g": {"model": model} | options}
        )[1]
        return rate_cube(scenarios["g"], 2, range(40, 120))

    jumped = rates(jumps={"frequency": 1, "mean": 0.15, "shape": "flat"})
    assert np.allclose(jumped / rates(), np.exp(0.15), rtol=1e-12)


@pytest.mark.parametrize("last", [2020, 2021, 2022])
@pytest.mark.parametrize("jumps", [None, True])
def test_a_pandemic_jump_off_always_warns(tmp_path, last, jumps):
    ordinary = write_hmd(tmp_path / "d", gompertz(years=range(1990, last + 1), seed=1))
    found = run(
        tmp_path,
        populations={"p": ordinary},
        generators={"g": {"model": "lee_carter", "jumps": jumps}},
    )
    assert any(f"{last} is the jump-off year" in warning for warning in found.results.warnings)


@pytest.mark.parametrize(
    ("model", "population", "words"),
    [
        ("renshaw_haberman", ("uk", "female", "55-89"), "life expectancy at 65"),
        ("renshaw_haberman", ("uk", "male", "55-89"), "life expectancy at 65"),
        ("renshaw_haberman", ("denmark", "male", "55-89"), "life expectancy at 65"),
        ("renshaw_haberman", ("japan", "female", "55-89"), "life expectancy at 65"),
        ("plat", ("uk", "male"), "rises by"),
        ("lee_carter", ("uk", "female", "55-89"), None),
        *(
            (model, ("usa", "male", "40-99", "1970-2018"), None)
            for model in ("lee_carter", "cbd", "bootstrap")
        ),
    ],
)
def test_implausible_projections(tmp_path, people, model, population, words):
    found = run(
        tmp_path,
        paths=400,
        populations=people(*population),
        generators={"g": {"model": model}},
        **BOOKS,
    )
    assert [words in w for w in found.results.warnings if words] == ([True] if words else [])
    assert words or not found.results.warnings


def test_life_expectancy_by_hand(tmp_path):
    data, alive, expected = gompertz(range(40, 120)), 1.0, 0.5
    for t in range(55):
        alive *= np.exp(-0.9 * data.rates[25 + t, -1] * 0.98 ** (t + 1))
        expected += alive
    populations = {"p": write_hmd(tmp_path / "d", data) | {"scale": 0.9}}
    (found,) = run(tmp_path, populations=populations, hedges={}).results.life_expectancy
    assert (found.population, found.generator, found.age) == ("p", "g", 65)
    assert found.cohort == pytest.approx(expected - alive / 2, rel=1e-8)


def one_years_cover(*ages):
    return {str(age): [{"product": "term", "term": 1, "age": age, "amount": 1e5}] for age in ages}


@pytest.mark.parametrize("model", ["lee_carter", "bootstrap"])
def test_a_noisy_jump_off_warns_and_can_be_smoothed(tmp_path, people, model):
    def results(jump_off):
        generators = {"g": {"model": model, "jump_off": jump_off}}
        danes = people("denmark", "female", "20-100")
        return run(
            tmp_path,
            populations=danes,
            generators=generators,
            portfolios=one_years_cover(37, 38, 39),
        ).results

    actual, smoothed, fitted = map(results, ("actual", "smoothed", "fitted"))
    warned = [any("jump_off: smoothed" in w for w in r.warnings) for r in (actual, smoothed)]
    assert warned == [True, False]
    actual, smoothed, fitted = (
        np.array([p.best_estimate for p in r.portfolios]) for r in (actual, smoothed, fitted)
    )
    assert np.ptp(actual / fitted) > 1
    assert np.ptp(smoothed / fitted) < 0.03
    assert smoothed == pytest.approx(fitted, rel=0.25)


@pytest.mark.parametrize("country", ["uk", "usa"])
def test_a_large_population_has_no_noisy_jump_off(tmp_path, people, country):
    found = run(
        tmp_path, populations=people(country, "female", "50-99"), portfolios=one_years_cover(50, 98)
    )
    assert not found.results.warnings
