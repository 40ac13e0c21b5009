"""Each model on data simulated from its own equation, and its time series."""

from dataclasses import replace
from typing import get_args

import numpy as np
import pytest
from scipy import stats
from scipy.signal import lfilter

from nhedge.data.mortality.dataset import Mortality
from nhedge.data.mortality.outliers import outlying_years
from nhedge.errors import InputError
from nhedge.fit import goodness
from nhedge.fit.history import make_history
from nhedge.fit.joint import fit_history
from nhedge.fit.jumps import estimate_jumps
from nhedge.fit.models import MODELS
from nhedge.fit.time_series import fit_arima, fit_trend
from nhedge.notices import texts
from nhedge.spec.generators import Generator, Model
from tests.support import US_MALE, gompertz, hedge, prepare, rate_cube, run, write_hmd

AGES, YEARS = np.arange(60, 90), np.arange(1980, 2020)
BOTH = {"m": US_MALE, "f": US_MALE | {"sex": "female"}}


def true_rates(model, seed=0):
    random, x = np.random.default_rng(seed), (AGES - AGES.mean())[:, None]
    k1, k2, k3 = np.cumsum(np.random.default_rng(9).normal(0, 0.02, (3, len(YEARS))), axis=1)
    k1 = k1 - 0.02 * np.arange(len(YEARS))
    born = YEARS - AGES[:, None]
    gamma = 0.05 * np.cos((born - born.mean()) / 3)  # even, so it has no linear trend
    alpha, beta = -3.2 + 0.1 * x + 0.02 * np.sin(x), 1 - 0.04 * x
    predictor = {
        "lee_carter": alpha + beta * k1,
        "cbd": -3 + k1 + (0.1 + k2 / 20) * x,
        "apc": alpha + k1 + gamma,
        "renshaw_haberman": alpha + beta * k1 + gamma,
        "m6": -3 + k1 + (0.1 + k2 / 20) * x + gamma,
        "m7": -3 + k1 + (0.1 + k2 / 20) * x + k3 / 200 * x**2 + gamma,
        "plat": alpha + k1 + k2 / 20 * x + gamma,
        "li_lee": alpha + beta * k1 + (-1) ** seed * 0.03 * np.cos(x / 9) * np.sin(YEARS),
    }[model]
    lives = np.full(predictor.shape, 1e9)
    if model in ("cbd", "m6", "m7"):
        rates = 1 / (1 + np.exp(-predictor))
        deaths = random.binomial(10**9, rates) * 1.0
        return rates, Mortality(AGES, YEARS, deaths, lives - deaths / 2)
    rates = np.exp(predictor)
    return rates, Mortality(AGES, YEARS, random.poisson(lives * rates) * 1.0, lives)


def fit_to(model, *datasets):
    return fit_history(Generator(model=model), make_history(dict(enumerate(datasets)), 2019))


def test_every_model_of_the_spec_is_declared():
    assert set(get_args(Model)) == {*MODELS, "bootstrap", "file"}


@pytest.mark.parametrize("model", MODELS)
def test_simulated_data_gives_back_its_rates(model):
    truths, datasets = zip(*(true_rates(model, seed) for seed in (0, 1)), strict=True)
    for truth, fit in zip(truths, fit_to(model, *datasets), strict=True):
        assert fit.converged
        assert fit.rates[fit.used] == pytest.approx(truth[fit.used], rel=2e-3)


def test_the_recovery_test_rejects_a_wrong_model():
    truth, data = true_rates("apc")
    assert np.abs(fit_to("lee_carter", data)[0].rates / truth - 1).max() > 0.02


def test_information_criteria_against_scipy():
    _, data = true_rates("lee_carter")
    (fit,) = fit_to("lee_carter", data)
    likelihood = stats.poisson.logpmf(data.deaths, data.exposures * fit.rates).sum()
    found = goodness.criteria(fit)
    assert found["aic"] == pytest.approx(2 * 98 - 2 * likelihood)
    assert found["bic"] == pytest.approx(np.log(1200) * 98 - 2 * likelihood)
    assert goodness.criteria(fit_to("cbd", replace(data, kind="life table"))[0])["aic"] is None


@pytest.mark.parametrize("model", MODELS)
def test_every_model_with_every_kind_of_calibration(tmp_path, model):
    portfolios = {
        "annuities": [{"product": "annuity", "age": 60, "amount": 1, "sex": "female"}],
        "cover": [{"product": "whole_life", "age": 60, "amount": 13, "sex": "female"}],
    }
    hedges = {method: hedge(method=method)["H"] for method in ("variance", "duration", "delta")}
    found = run(
        tmp_path,
        populations=BOTH,
        generators={"g": {"model": model}},
        portfolios=portfolios,
        hedges=hedges,
    )
    assert [h.ratios["cover"] for h in found.results.hedges] == pytest.approx([2, 2, 2])


def test_arima_recovers_an_arma():
    noise = np.random.default_rng(2).normal(0, 0.1, 500)
    steps = 0.03 + lfilter([1, 0.4], [1, -0.6], noise)
    found = fit_arima(np.cumsum(steps), (1, 1, 1), 200)
    assert np.diff(found.response[:3], prepend=0) == pytest.approx([0.1, 0.1, 0.06], rel=0.12)
    assert np.diff(found.mean)[-1] == pytest.approx(steps.mean(), abs=0.003)


def test_new_cohorts_spread_as_their_arima_says(tmp_path):
    generators = {"g": {"model": "apc", "cohort_arima": [0, 1, 0], "clipped_cohorts": 0}}
    inputs, scenarios = prepare(tmp_path, paths=4096, generators=generators)
    (fit,) = fit_history(inputs.spec.generators["g"], inputs.past.history)
    log_m = np.log(rate_cube(scenarios["g"], 9)[-1])
    # The period index cancels between ages, leaving 9 steps of the cohort walk at age 40.
    assert np.std(log_m[0] - log_m[30]) == pytest.approx(
        3 * np.diff(fit.gamma).std(ddof=1), rel=0.05
    )
    assert np.std(log_m[9] - log_m[30]) < 1e-12
    central = scenarios["g"].generator.central(9)[:, -1]
    assert log_m.mean(axis=1) == pytest.approx(np.log(central), abs=0.005)


def test_li_lee_populations_do_not_drift_apart(tmp_path):
    populations = {
        n: write_hmd(tmp_path / n, true_rates("li_lee", i)[1]) for i, n in enumerate("ab")
    }
    spread = {}
    for model in ("li_lee", "lee_carter"):
        _, scenarios = prepare(
            tmp_path, populations=populations, generators={"g": {"model": model}}, portfolios={}
        )
        a, b = (np.log(rate_cube(scenarios["g"], 80, range(75, 76), p))[:, 0] for p in (0, 1))
        spread[model] = (a - b)[79].std() / (a - b)[19].std()
    assert spread == pytest.approx({"li_lee": 1, "lee_carter": 2}, rel=0.15)


def level_variance(tmp_path, years, population=US_MALE, **options):
    generators = {"g": {"model": "lee_carter", "jump_off": "fitted"} | options}
    _, scenarios = prepare(
        tmp_path, paths=4096, populations={"p": population}, generators=generators
    )
    return np.log(rate_cube(scenarios["g"], years)[-1]).mean(axis=0).var()


def test_uncertain_drift_adds_its_standard_error(tmp_path):
    ratio = level_variance(tmp_path, 48, parameter_uncertainty="drift") / level_variance(
        tmp_path, 48
    )
    assert ratio == pytest.approx(1 + 48 / 48, rel=0.08)


def test_resampling_matters_for_a_small_population_only(tmp_path):
    def spread(exposure):
        population = write_hmd(tmp_path, gompertz(exposure=exposure))  # which has no volatility
        return level_variance(tmp_path, 1, population, parameter_uncertainty="resample", refits=20)

    assert spread(1e4) / spread(1e6) == pytest.approx(100, rel=0.5)
    with pytest.raises(InputError, match="needs real death counts"):
        level_variance(tmp_path, 1, parameter_uncertainty="resample")


def test_a_gap_counts_as_its_years():
    trend = fit_trend(np.array([[0.0, -1, -11, -12]]), np.array([0, 1, 5, 6]))
    assert trend.intercept[0] == pytest.approx(-2)
    assert trend.shock[0, 0] ** 2 == pytest.approx((1 + 4 / 4 + 1) / 2)


@pytest.mark.parametrize("model", ["lee_carter", "plat", "bootstrap"])
def test_excluded_years_leave_no_trace(tmp_path, model):
    data = gompertz()
    expected = data.rates[:, -1] * 0.98 ** np.arange(1, 4)[:, None]
    data.deaths[:, [10, -2, -1]] *= 1.3
    population = write_hmd(tmp_path, data)
    generators = {"g": {"model": model}}
    (warning,) = texts(
        prepare(tmp_path, populations={"p": population}, generators=generators)[0].notices
    )
    assert "2000, 2018, 2019 is far above trend" in warning
    assert "2019 is the jump-off year" in warning
    population["exclude_years"] = [2000, "2018-2019"]
    inputs, scenarios = prepare(tmp_path, populations={"p": population}, generators=generators)
    assert (inputs.first_year, inputs.notices) == (2020, [])
    assert np.allclose(rate_cube(scenarios["g"], 3), expected[..., None], rtol=1e-7, atol=0)


def test_the_pandemic_is_outlying_and_the_years_before_are_not(tmp_path):
    inputs, _ = prepare(tmp_path, populations={"p": US_MALE | {"years": "1970-2021"}})
    assert outlying_years(inputs.past.populations["p"]) == [2020, 2021]


@pytest.mark.parametrize("frequency", [0.04, 0.12])
def test_simulated_jumps_give_back_their_frequency(frequency):
    random = np.random.default_rng(5)
    jumped = random.random(400) < frequency
    level = np.cumsum(random.normal(-0.01, 0.015, 400)) + jumped * random.normal(0.2, 0.04, 400)
    found = estimate_jumps(level, np.arange(400))
    assert found.frequency == pytest.approx(jumped.mean(), abs=0.005)
    assert (found.mean, found.sd) == pytest.approx((0.2, 0.04), abs=0.02)
    assert np.array_equal(found.years, jumped)


def test_a_plain_walk_has_no_jumps():
    level = np.cumsum(np.random.default_rng(5).normal(-0.01, 0.015, 100))
    assert estimate_jumps(level, np.arange(100)) is None


def test_given_jumps_last_one_year(tmp_path):
    data = gompertz()
    generators = {"g": {"model": "lee_carter", "jumps": {"frequency": 0.1, "mean": 0.2}}}
    _, scenarios = prepare(
        tmp_path, paths=4096, populations={"p": write_hmd(tmp_path, data)}, generators=generators
    )
    trend = data.rates[0, -1] * 0.98 ** np.arange(1, 21)[:, None]
    excess = np.log(rate_cube(scenarios["g"], 20)[:, 0] / trend).round(6)
    assert set(np.unique(excess)) == {0, 0.2}
    assert (excess > 0).mean() == pytest.approx(0.1, abs=0.005)


@pytest.mark.parametrize("model", ["lee_carter", "renshaw_haberman"])
def test_estimated_jumps_leave_no_trace_in_the_projection(tmp_path, model):
    def central(population, **options):
        population = US_MALE | {"years": "1970-2021"} | population
        inputs, scenarios = prepare(
            tmp_path, populations={"p": population}, generators={"g": {"model": model} | options}
        )
        assert (inputs.first_year, inputs.notices) == (2022, [])
        return scenarios["g"].generator.central(20)

    assert central({}, jumps=True) == pytest.approx(central({"exclude_years": [2020, 2021]}))


def test_a_last_year_with_deaths_missing_draws_a_warning(tmp_path):
    data = gompertz(seed=1)
    data.deaths[:, -1] *= 0.8
    (warning,) = texts(prepare(tmp_path, populations={"p": write_hmd(tmp_path, data)})[0].notices)
    assert "2019, the jump-off year, is far below trend" in warning
