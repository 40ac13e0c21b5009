"""Treaties, new business and q-forwards on each path."""

from dataclasses import replace

import numpy as np
import pytest
from scipy import stats

from nhedge.spec.regimes import REGIMES
from nhedge.value.analytic import by_policy
from nhedge.value.needs import Needs
from nhedge.value.valuation import value_books
from tests.support import US_MALE, hedge, prepare, rate_cube, run, sult, sult_q

V = 1 / 1.04
RANDOM_INTEREST = {"rate": 0.04, "volatility": 0.01, "mean_reversion": 0.05}
ANNUITY = {"product": "annuity", "age": 70, "amount": 1000, "weight": 500}
COUPLE = ANNUITY | {"second_age": 66, "reversion": 0.5, "amount": 3000, "duration": 1.5}


def treaty(**terms):
    return {"type": "reinsurance", "portfolio": "b", "fee": 0.02} | terms


@pytest.mark.parametrize(
    "changes",
    [
        {},
        {"horizon": 3, "generators": {"g": {"model": "bootstrap"}}},
        {"interest": RANDOM_INTEREST},
    ],
    ids=["plain", "horizon", "interest"],
)
def test_a_whole_swap_leaves_only_the_risk_in_the_expenses(tmp_path, changes):
    lines = [ANNUITY | {"expense": 40}, COUPLE | {"expense": 60}]
    found = run(
        tmp_path,
        paths=4000,
        sampling_risk=True,
        populations={"p": US_MALE | {"level_risk": 0.03, "improvement_risk": 0.003}},
        portfolios={"b": lines, "costs": [line | {"amount": 0} for line in lines]},
        instruments={"swap": treaty(type="longevity_swap")},
        hedges=hedge(liability="b", instrument="swap", method="fixed", ratio=1),
        **changes,
    ).results
    (hedged,), (book, costs) = found.hedges, found.portfolios
    for source in ("trend", "level", "improvement", "interest"):
        left, own = (getattr(each.risk_split, f"{source}_variance") for each in (hedged, costs))
        assert left == pytest.approx(own, rel=1e-6)
    assert hedged.risk_split.sampling_variance == pytest.approx(
        costs.risk_split.sampling_variance, rel=0.1
    )
    benefits = book.best_estimate - costs.best_estimate
    assert hedged.cost == pytest.approx(0.02 * benefits)
    assert hedged.mean - costs.mean == pytest.approx(1.02 * benefits, rel=1e-4)


def each_life(line, count, random):
    """One policy's [benefits, premiums and surrenders; expenses] at 5% on the standard table."""
    ceded, kept, in_force = np.zeros(count), np.zeros(count), np.ones(count, dtype=bool)
    ages = np.array([line[key] for key in ("age", "second_age") if key in line])
    lives = np.ones((len(ages), count), dtype=bool)
    for year in range(line["term"]):
        was, v = in_force & lives.all(axis=0), 1.05**-year
        lives &= random.random(lives.shape) > sult_q(ages + year)[:, None]
        still = in_force & lives.all(axis=0)
        lapses = still & (random.random(count) < line["lapse"]) & (year + 1 < line["term"])
        claims = line["amount"] * ((was & ~still) + line["surrender_value"] * lapses)
        ceded += v * (claims / 1.05 - was * line["premium"])
        kept += v * was * (line["expense"] + line["commission"] * line["premium"])
        in_force &= ~lapses
    return ceded, kept


def test_a_surplus_treaty_against_a_simulation_of_each_life(tmp_path):
    terms = {"product": "term", "term": 12, "lapse": 0.08, "surrender_value": 0.1}
    terms |= {"expense": 20, "commission": 0.2}
    couple = {"second_age": 70, "joint": "first_death"}
    lines = [
        terms | {"age": 72, "amount": 800, "premium": 30, "weight": 12},
        terms | {"age": 72, "amount": 9000, "premium": 200, "weight": 3},
        terms | couple | {"age": 75, "amount": 3000, "premium": 250, "weight": 5},
    ]
    random, count = np.random.default_rng(1), 40_000
    whole, ceded = np.zeros(count), np.zeros(count)
    for line in lines:
        for _ in range(line["weight"]):
            own, expenses = each_life(line, count, random)
            whole += own + expenses
            ceded += max(0, 1 - 1000 / line["amount"]) * own
    inputs, scenarios = prepare(
        tmp_path,
        paths=count,
        portfolios={"b": lines},
        instruments={"surplus": treaty(retention=1000), "quota": treaty()},
        **sult(tmp_path),
    )
    found = value_books(scenarios["g"], inputs.instruments, Needs(sampling=True))
    covariance = found.sampling_covariance(["b", "surplus"])
    assert covariance == pytest.approx(np.cov(whole, -ceded), rel=0.025)
    for ratio in (0.5, 1):
        ours = found.of("b", "sampling") + ratio * found.of("surplus", "sampling")
        assert ours.var() == pytest.approx((whole - ratio * ceded).var(), rel=0.03)
    assert stats.skew(ours) == pytest.approx(stats.skew(whole - ceded), abs=0.06)


def test_a_whole_treaty_takes_all_the_sampling_risk_of_a_sampled_book(tmp_path, monkeypatch):
    monkeypatch.setattr(by_policy, "MOST_POLICIES", 5)
    lines = [ANNUITY | {"age": age, "amount": 10 * age} for age in range(60, 95)]
    inputs, scenarios = prepare(tmp_path, portfolios={"b": lines}, instruments={"all": treaty()})
    found = value_books(scenarios["g"], inputs.instruments, Needs(sampling=True))
    assert found.of("all", "sampling") == pytest.approx(-found.of("b", "sampling"))


def test_the_insurer_keeps_the_commission(tmp_path):
    def ceded(commission):
        cover = {"product": "whole_life", "age": 70, "amount": 1000, "premium": 60}
        books = {"b": [cover | {"commission": commission}]}
        inputs, scenarios = prepare(tmp_path, portfolios=books, instruments={"all": treaty()})
        return value_books(scenarios["g"], inputs.instruments).of("all")

    assert ceded(0.5) == pytest.approx(ceded(0))


def test_new_business_shares_the_trend_but_not_the_deaths(tmp_path):
    sales = {"type": "new_business", "portfolio": "b", "margin": 0.01}
    inputs, scenarios = prepare(tmp_path, portfolios={"b": [ANNUITY]}, instruments={"sales": sales})
    needs = Needs(sampling=True, regime=REGIMES["solvency2"])
    found = value_books(scenarios["g"], inputs.instruments, needs)
    old, new = (found.of(name) - found.of(name, "sampling") for name in ("b", "sales"))
    assert new == pytest.approx(old - found.best_estimates["b"], abs=1e-6)
    (own, between), (_, other) = found.sampling_covariance(["b", "sales"])
    assert (between, other) == (0, own)
    margin = found.future_capital.risk_margin
    assert margin({"b": 1, "sales": 0.5}) == pytest.approx(1.5 * margin({"b": 1}))


@pytest.mark.parametrize("model", ["lee_carter", "cbd", "bootstrap"])
def test_a_q_forward_is_on_the_sources_own_rate(tmp_path, model):
    """At ages below any life's, and after the last of them has run off."""
    forward = {"type": "q_forward", "age": "45-47", "maturity": 12, "notional": 1e6, "fee": 0.02}
    settings = {"paths": 50, "generators": {"g": {"model": model}}, "instruments": {"q": forward}}
    settings["portfolios"] = {"b": [ANNUITY | {"term": 5}]}
    _, plain = prepare(tmp_path, **settings)
    m = rate_cube(plain["g"], 12, range(45, 48))[-1]
    central = plain["g"].populations[0].central[45:48, 11]
    own = {"p": US_MALE | {"scale": 0.7, "level_risk": 0.1}}
    inputs, scenarios = prepare(tmp_path, populations=own, **settings)
    needs = Needs(duration=True, sources=("level",), sensitivities=True)
    found = value_books(scenarios["g"], inputs.instruments, needs)
    surprise = np.exp(-central).mean() - np.exp(-m).mean(axis=0)
    assert found.of("q") == pytest.approx(1e6 * V**12 * surprise, abs=1e-7)
    assert found.of("q", "duration") == pytest.approx(1e6 * V**12 * np.exp(-m).mean(axis=0))
    assert not found.of("q", "level").any()
    bump = np.exp(-central * 0.9999).mean() - np.exp(-central * 1.0001).mean()
    assert found.sensitivities["q"].sum() == pytest.approx(1e6 * V**12 * bump / 2e-4)


def test_a_q_forwards_delta_and_gamma_against_a_bump(tmp_path):
    forward = {"type": "q_forward", "age": 90, "maturity": 4, "notional": 1e6, "fee": 0}
    inputs, scenarios = prepare(tmp_path, paths=20, instruments={"q": forward})
    own, model = scenarios["g"], scenarios["g"].generator

    def bumped(size):
        kappa = model.kappa + size / model.loadings[..., 1].mean()
        return value_books(
            replace(own, generator=replace(model, kappa=kappa)), inputs.instruments
        ).of("q")

    found = value_books(own, inputs.instruments, Needs(delta=True, gamma=True))
    up, down = bumped(1e-2), bumped(-1e-2)
    assert found.of("q", "delta") == pytest.approx((up - down) / 2e-2, rel=1e-4)
    assert found.of("q", "gamma") == pytest.approx((up - 2 * found.of("q") + down) / 1e-4, rel=1e-4)


def test_a_swap_is_no_hedge_of_interest(tmp_path):
    found = run(
        tmp_path,
        interest=RANDOM_INTEREST | {"assets": "none"},
        portfolios={"b": [ANNUITY]},
        instruments={"swap": treaty()},
        hedges=hedge(liability="b", instrument="swap", method="fixed", ratio=1),
    ).results
    before, after = found.portfolios[0].risk_split, found.hedges[0].risk_split
    assert after.trend_variance == 0
    assert after.interest_variance == pytest.approx(before.interest_variance, rel=0.02)


@pytest.mark.parametrize("assets", ["none", "matched"])
def test_new_business_bears_the_same_interest_risk_as_the_book(tmp_path, assets):
    """Unlike a swap, it has no fixed leg to cover its expected payments."""
    found = run(
        tmp_path,
        paths=50,
        interest=RANDOM_INTEREST | {"assets": assets},
        portfolios={"b": [ANNUITY]},
        instruments={"sales": {"type": "new_business", "portfolio": "b", "margin": 0.01}},
        hedges=hedge(liability="b", instrument="sales", method="fixed", ratio=1),
    )
    values, (book,) = found.values["g"], found.results.portfolios
    assert values["sales"] == pytest.approx(values["b"] - book.best_estimate, abs=1e-6)
    assert found.hedge("H").standard_deviation == pytest.approx(2 * book.standard_deviation)


def new_cover(tmp_path, sampling_risk=True, lives=400, **settings):
    cover = {"product": "whole_life", "age": 68, "amount": 90_000, "weight": lives}
    return run(
        tmp_path,
        paths=20_000,
        sampling_risk=sampling_risk,
        portfolios={"annuities": [ANNUITY | {"weight": 40_000}], "cover": [cover]},
        instruments={"sales": {"type": "new_business", "portfolio": "cover", "margin": 0}},
        hedges=hedge(instrument="sales", **{"max_ratio": 500} | settings),
    )


@pytest.mark.parametrize("ratio", [0.25, 4])
def test_new_business_at_a_ratio_is_that_many_times_the_lives(tmp_path, ratio):
    scaled = new_cover(tmp_path, method="fixed", ratio=ratio)
    (found,) = scaled.results.hedges
    (same,) = new_cover(tmp_path, lives=400 * ratio, method="fixed", ratio=1).results.hedges
    assert found.standard_deviation == pytest.approx(same.standard_deviation, rel=2e-3)
    (measured,) = new_cover(tmp_path, None, method="fixed", ratio=ratio).results.hedges
    assert measured.at_book_size.standard_deviation == pytest.approx(
        same.standard_deviation, rel=0.02
    )
    (liability, sales), _ = scaled.books_of(found)  # as the figures draw it
    assert (liability + ratio * sales).var(ddof=1) == pytest.approx(found.variance)


@pytest.mark.parametrize("method", ["variance", "expected_shortfall", "value_at_risk"])
def test_how_much_new_business_to_write_does_not_depend_on_the_size_of_its_sample(tmp_path, method):
    small, large = (
        lives * new_cover(tmp_path, lives=lives, method=method).results.hedges[0].ratios["sales"]
        for lives in (100, 1600)
    )
    assert small == pytest.approx(large, rel=0.01)
