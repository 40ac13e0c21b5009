import numpy as np
import pytest

from nhedge.errors import InputError
from nhedge.fit.time_series import fit_trend
from tests.support import US_MALE, gompertz, prepare, rate_cube, run, write_hmd

MODELS = ["lee_carter", "cbd", "bootstrap"]


@pytest.mark.parametrize("model", ["lee_carter", "bootstrap"])
@pytest.mark.parametrize("jump_off", ["actual", "fitted"])
def test_a_history_without_volatility_continues_its_trend(tmp_path, model, jump_off):
    data = gompertz()
    _, scenarios = prepare(
        tmp_path,
        populations={"p": write_hmd(tmp_path / "d", data)},
        generators={"g": {"model": model, "jump_off": jump_off}},
    )
    expected = data.rates[:, -1] * 0.98 ** np.arange(1, 6)[:, None]
    assert np.allclose(rate_cube(scenarios["g"], 5), expected[..., None], rtol=1e-9, atol=0)


@pytest.mark.parametrize("model", MODELS)
def test_only_the_actual_jump_off_keeps_a_bump_in_the_last_year(tmp_path, model):
    data = gompertz(seed=1, exposure=1e9)
    data.deaths[10, -1] *= 1.3
    population = write_hmd(tmp_path / "d", data)
    for jump_off, bump in (("actual", 1.3), ("fitted", 1.0)):
        generators = {"g": {"model": model, "jump_off": jump_off}}
        _, scenarios = prepare(tmp_path, populations={"p": population}, generators=generators)
        m = np.median(rate_cube(scenarios["g"], 1)[0], axis=1)
        assert m[10] / np.sqrt(m[9] * m[11]) == pytest.approx(bump, abs=0.04)


def test_the_bootstrap_draws_whole_runs_of_years_for_all_ages(tmp_path):
    inputs, scenarios = prepare(tmp_path, generators={"g": {"model": "bootstrap", "block": 3}})
    rates = inputs.past.populations["men"].rates
    history = rates[:, 1:] / rates[:, :-1]
    cube = rate_cube(scenarios["g"], 6)
    steps = cube / np.concatenate([np.broadcast_to(rates[:, -1:], cube[:1].shape), cube[:-1]])
    distance = np.abs(steps[..., None] - history[:, None]).max(axis=1)
    assert distance.min(axis=-1).max() < 1e-12
    years = distance.argmin(axis=-1)
    assert (np.diff(years, axis=0)[[0, 1, 3, 4]] == 1).all()
    assert set(years[0]) == set(range(46))


def test_random_walk_by_hand():
    trend = fit_trend(np.array([[0.0, -1, -4, -6]]), np.arange(4))
    assert (trend.intercept[0], trend.shock[0, 0]) == pytest.approx((-2, 1))


@pytest.mark.parametrize("model", [*MODELS, "apc"])
def test_more_paths_extend_fewer_whatever_else_is_in_the_spec(tmp_path, model):
    few = run(tmp_path, paths=100, generators={"g": {"model": model}})
    many = run(
        tmp_path,
        paths=5000,
        generators={"other": {"model": "cbd"}, "g": {"model": model}},
        portfolios={
            "young": [{"product": "whole_life", "age": 40, "amount": 1}],
            "cover": [{"product": "whole_life", "age": "50-55", "amount": 50000}],
        },
    )
    assert many.values["g"]["cover"][:100] == pytest.approx(few.values["g"]["cover"], rel=1e-13)
    assert len(np.unique(many.values["g"]["cover"])) == 5000


def test_too_few_years_for_a_trend(tmp_path):
    with pytest.raises(InputError, match="4 years of data are too few"):
        run(tmp_path, populations={"p": US_MALE | {"years": "2015-2018"}})
