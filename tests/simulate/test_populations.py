"""Several populations, old ages and sparse data."""

import numpy as np
import pytest

from nhedge.data.mortality.dataset import Mortality
from nhedge.data.mortality.population import load_population
from nhedge.errors import InputError
from nhedge.fit.generator import noise_share
from nhedge.spec.populations import Population
from tests.support import US_MALE, gompertz, hedge, prepare, rate_cube, run, write_hmd

each_model = pytest.mark.parametrize("model", ["lee_carter", "cbd", "bootstrap"])
WOMEN = US_MALE | {"sex": "female"}


@each_model
def test_identical_data_moves_identically_and_scale_multiplies(tmp_path, model):
    populations = {"a": US_MALE, "w": WOMEN, "b": US_MALE, "light": US_MALE | {"scale": 0.8}}
    _, scenarios = prepare(
        tmp_path, populations=populations, generators={"g": {"model": model}}, portfolios={}
    )
    a, b, light = (rate_cube(scenarios["g"], 10, range(40, 120), p) for p in (0, 2, 3))
    assert np.array_equal(a, b)
    assert np.array_equal(0.8 * a, light)


@each_model
def test_populations_keep_the_correlation_of_their_history(tmp_path, model):
    populations = {"m": US_MALE, "w": WOMEN | {"years": "1960-2019"}}
    inputs, scenarios = prepare(
        tmp_path,
        paths=4000,
        populations=populations,
        generators={"g": {"model": model}},
        portfolios={},
    )
    assert "common years, 1970-2018" in inputs.notices[0].text
    past = [np.diff(np.log(d.rates[20:50]).mean(axis=0)) for d in inputs.past.populations.values()]
    future = [
        np.log(rate_cube(scenarios["g"], 1, range(60, 90), p)[0]).mean(axis=0) for p in (0, 1)
    ]
    assert np.corrcoef(future)[0, 1] == pytest.approx(np.corrcoef(past)[0, 1], abs=0.06)


def test_basis_risk_shows_in_the_hedge(tmp_path):
    def reduction(sex):
        portfolios = {
            "annuities": [{"product": "annuity", "age": 60, "amount": 1, "sex": "male"}],
            "cover": [{"product": "whole_life", "age": 60, "amount": 1, "sex": sex}],
        }
        found = run(
            tmp_path, populations={"m": US_MALE, "w": WOMEN}, portfolios=portfolios, hedges=hedge()
        )
        return found.results.hedges[0].variance_reduction

    assert reduction("female") < 0.9 < reduction("male") == 1


def test_the_closure_continues_a_kannisto_curve_and_moves_with_each_path(tmp_path):
    def kannisto(ages):
        return 1 / (1 + np.exp(-0.11 * (np.array(ages) - 105)))

    data = gompertz(range(60, 96))
    exact = Mortality(
        data.ages, data.years, data.exposures * kannisto(data.ages)[:, None], data.exposures
    )
    settings = {"generators": {"g": {"model": "bootstrap"}}, "portfolios": {}, "limiting_age": 120}
    _, scenarios = prepare(tmp_path, populations={"p": write_hmd(tmp_path, exact)}, **settings)
    closed = rate_cube(scenarios["g"], 1, range(96, 120))[0, :, 0]
    assert closed == pytest.approx(kannisto(range(96, 120)), rel=0.01)

    m = rate_cube(prepare(tmp_path, **settings)[1]["g"], 20, range(95, 120))[-1]
    assert np.corrcoef(m[:5].mean(axis=0), m[15])[0, 1] > 0.99
    assert (np.diff(m[5:], axis=0) > 0).all()


def test_young_data_is_not_closed(tmp_path):
    with pytest.raises(InputError, match="too young to extend"):
        run(tmp_path, populations={"p": US_MALE | {"ages": "40-70"}})


def assert_sound(scenarios, ages):
    m = rate_cube(scenarios, 60, ages)
    assert np.isfinite(m).all()
    assert (m > 0).all()
    assert (np.ptp(m[-1], axis=1) > 0).all()


@each_model
def test_zeros_gaps_and_rates_above_two(tmp_path, model):
    data = gompertz(range(60, 106), seed=3, exposure=500)
    data.deaths[-1, -1] = data.deaths[3, 10] = 0
    data.exposures[-2, -1] = data.deaths[-2, -1] = 0
    data.exposures[-3, -1], data.deaths[-3, -1] = 0.4, 2
    _, scenarios = prepare(
        tmp_path,
        populations={"p": write_hmd(tmp_path, data)},
        generators={"g": {"model": model}},
        portfolios={},
    )
    assert_sound(scenarios["g"], range(60, 120))
    assert "fitted rate" in scenarios["g"].generator.notices[0].text


@each_model
def test_swiss_males_to_105(tmp_path, hmd, model):
    swiss = {
        "source": str(hmd / "switzerland"),
        "sex": "male",
        "ages": "40-105",
        "years": "1970-2016",
    }
    inputs, scenarios = prepare(
        tmp_path, populations={"p": swiss}, generators={"g": {"model": model}}
    )
    assert_sound(scenarios["g"], range(40, 120))
    assert "no deaths" in inputs.notices[0].text


@pytest.mark.parametrize(("country", "share"), [("denmark", 0.85), ("usa", 0.25)])
def test_the_bootstrap_warns_of_a_small_population(tmp_path, hmd, country, share):
    population = US_MALE | {"source": str(hmd / country)}
    assert noise_share(load_population(Population(**population))[0]) == pytest.approx(
        share, abs=0.04
    )
    found = run(tmp_path, populations={"p": population}, generators={"g": {"model": "bootstrap"}})
    assert any("sampling noise" in w for w in found.results.warnings) == (country == "denmark")
