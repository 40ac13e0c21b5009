"""The compiled loops of a long run, against the plain ones that other tests hold to account."""

import math
from dataclasses import replace

import numpy as np
import pytest

import nhedge
from nhedge.simulate import compiled, compiling
from nhedge.spec.regimes import REGIMES
from nhedge.value.needs import Needs
from nhedge.value.valuation import value_books
from tests.support import CONFIGS, US_MALE, numbers, prepare, write_spec

GENERATORS = [
    {"model": "lee_carter", "parameter_uncertainty": "drift"},
    {"model": "lee_carter", "jumps": {"frequency": 0.2, "mean": 0.2, "sd": 0.1, "shape": "flat"}},
    {"model": "cbd"},
    {"model": "m7", "model_error": True},
    {"model": "lee_carter", "model_error": True},
    {"model": "apc"},
    {"model": "bootstrap"},
]
PORTFOLIOS = {
    "annuities": [
        {"product": "annuity", "age": "60-64", "amount": 10, "frequency": 12, "rating": "150%"},
        {"product": "annuity", "age": 70, "second_age": 65, "reversion": 0.5, "amount": 10},
    ],
    "cover": [{"product": "whole_life", "age": "55-62", "amount": 500, "lapse": 0.02}],
}


@pytest.fixture
def always_compiled(monkeypatch):
    return lambda: monkeypatch.setattr(compiling, "_worth_compiling", lambda: 0)


def test_exp_and_log():
    for x in np.random.default_rng(0).normal(0, [[1e-6], [0.3], [100]], (3, 300)).ravel():
        assert compiled.exp(x) == pytest.approx(math.exp(x), rel=2e-14, abs=0)
        assert compiled.log(abs(x)) == pytest.approx(math.log(abs(x)), rel=2e-14, abs=0)
    for x in np.linspace(-compiled.SMALL, compiled.SMALL, 21):
        assert compiled.exp_of_small(x) == pytest.approx(math.exp(x), rel=2e-14, abs=0)
    assert (compiled.exp(0.0), compiled.exp(-1e300), compiled.log(1.0)) == (1, 0, 0)


@pytest.mark.parametrize("generator", GENERATORS, ids=str)
def test_plain_books(tmp_path, generator):
    inputs, scenarios = prepare(tmp_path, paths=60, generators={"g": generator})
    plain, fast = (
        value_books(replace(scenarios["g"], compiled=compiled), inputs.books).figures["value"]
        for compiled in (False, True)
    )
    assert fast == pytest.approx(plain, rel=1e-12)


@pytest.mark.parametrize("generator", GENERATORS, ids=str)
@pytest.mark.parametrize("horizon", [None, 3])
def test_every_figure_on_every_path(tmp_path, generator, horizon):
    inputs, scenarios = prepare(
        tmp_path,
        paths=60,
        limiting_age=120,
        horizon=horizon,
        interest={"rate": 0.03, "volatility": 0.01, "mean_reversion": 0.05} if horizon else 0.03,
        populations={"men": US_MALE | {"ages": "55-89", "level_risk": 0.03, "scale": 0.9}},
        generators={"g": generator},
        portfolios=PORTFOLIOS,
    )
    needs = Needs(
        duration=True,
        delta=generator["model"] != "bootstrap",
        regime=REGIMES["solvency2"],
        sources=scenarios["g"].sources,
    )
    plain, fast = (
        value_books(replace(scenarios["g"], compiled=compiled), inputs.books, needs)
        for compiled in (False, True)
    )
    for name, figure in plain.figures.items():
        assert fast.figures[name] == pytest.approx(figure, rel=1e-11, abs=1e-9)
    for book, losses in plain.stress_losses.items():
        assert fast.stress_losses[book] == pytest.approx(losses, rel=1e-9)


def test_an_insurers_own_tables(always_compiled):
    plain = nhedge.run(CONFIGS / "insurer.yaml", ["paths=200"])
    always_compiled()
    fast = nhedge.run(CONFIGS / "insurer.yaml", ["paths=200"])
    for generator, books in plain.values.items():
        for name, values in books.items():
            assert fast.values[generator][name] == pytest.approx(values, rel=1e-11)


def test_workers_change_no_digit(tmp_path, always_compiled):
    always_compiled()
    spec = write_spec(tmp_path, paths=25_000)
    assert numbers(nhedge.run(spec, workers=1)) == numbers(nhedge.run(spec, workers=3))
