from dataclasses import replace

import numpy as np
import pytest

from nhedge.value.needs import Needs
from nhedge.value.valuation import value_books
from tests.support import US_MALE, prepare, rate_cube, run

V = 1 / 1.04
BOOKS = {
    "deferred": [{"product": "annuity", "age": 45, "deferral": 20, "term": 20, "amount": 20}],
    "life": [{"product": "annuity", "age": "70-71", "amount": 5, "weight": [2, 3]}],
    "term": [{"product": "term", "age": 40, "term": 30, "amount": 250}],
    "whole": [{"product": "whole_life", "age": 55, "amount": 100}],
}


def alive(m, age, years):
    """S(0), ..., S(years) on one path's m[year, age]."""
    curve = [1.0]
    for year in range(years):
        curve.append(curve[-1] * np.exp(-m[year, age + year - 40]))
    return curve


def plain_values(m, pay):
    def annuity(age, first, count):
        curve = alive(m, age, first + count - 1)
        return sum(V**k * curve[k] for k in range(first, first + count))

    def cover(age, years):
        curve = alive(m, age, years)
        return sum(V ** (k + 1) * (curve[k] - curve[k + 1]) for k in range(years))

    return {
        "deferred": 20 * annuity(45, 20, 20),
        "life": 10 * annuity(70, 0, 30) + 15 * annuity(71, 0, 29),
        "term": 250 * cover(40, 30),
        "whole": 100 * (cover(55, 45) + pay * V**45 * alive(m, 55, 45)[-1]),
    }


@pytest.mark.parametrize("model", ["lee_carter", "cbd", "bootstrap"])
@pytest.mark.parametrize("rule", ["pay", "expire"])
def test_fast_valuation_against_a_plain_loop(tmp_path, model, rule):
    inputs, scenarios = prepare(
        tmp_path,
        paths=20,
        generators={"g": {"model": model}},
        portfolios=BOOKS,
        at_limiting_age=rule,
    )
    fast, cube = value_books(scenarios["g"], inputs.books), rate_cube(scenarios["g"], 60)
    for path in range(20):
        for name, value in plain_values(cube[..., path], rule == "pay").items():
            assert fast.of(name)[path] == pytest.approx(value, rel=1e-12)


def test_duration_is_an_additive_shift_of_the_force(tmp_path):
    inputs, scenarios = prepare(tmp_path, paths=20, portfolios=BOOKS)
    fast = value_books(scenarios["g"], inputs.books, Needs(duration=True))
    m = rate_cube(scenarios["g"], 60)[..., 3]
    up, down = plain_values(m + 1e-4, True), plain_values(m - 1e-4, True)
    for name in BOOKS:
        assert fast.of(name, "duration")[3] == pytest.approx((up[name] - down[name]) / 2e-4)


def bumped(scenarios, books, size):
    """Values with today's first index moved so that the predictor moves by `size` on average."""
    model = scenarios.generator
    kappa = model.kappa.copy()
    kappa[..., 0] += size / model.loadings[..., 1].mean()
    return value_books(replace(scenarios, generator=replace(model, kappa=kappa)), books)


@pytest.mark.parametrize("model", ["lee_carter", "cbd", "renshaw_haberman", "m7"])
@pytest.mark.parametrize("older", [{}, {"ages": "40-89", "scale": 0.8}], ids=["plain", "closed"])
def test_delta_and_gamma_against_a_bump(tmp_path, model, older):
    inputs, scenarios = prepare(
        tmp_path,
        generators={"g": {"model": model}},
        portfolios=BOOKS,
        populations={"p": US_MALE | older},
    )
    exact = value_books(scenarios["g"], inputs.books, Needs(delta=True, gamma=True))
    up, down = (bumped(scenarios["g"], inputs.books, size) for size in (1e-3, -1e-3))
    for name in BOOKS:
        first = (up.of(name) - down.of(name)) / 2e-3
        second = (up.of(name) - 2 * exact.of(name) + down.of(name)) / 1e-6
        assert exact.of(name, "delta") == pytest.approx(first, rel=1e-6)
        assert exact.of(name, "gamma") == pytest.approx(second, rel=1e-4, abs=1e-5)


def test_whole_life_at_no_interest_is_worth_its_amount(tmp_path):
    found = run(tmp_path, interest=0, portfolios={"w": BOOKS["whole"]})
    assert found.values["g"]["w"] == pytest.approx(100, rel=1e-14)
    assert found.results.portfolios[0].variance == 0
