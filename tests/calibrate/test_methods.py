import numpy as np
import pytest

from nhedge.calibrate.deviations import tail
from nhedge.errors import InputError
from nhedge.value.needs import Needs
from nhedge.value.valuation import value_books
from tests.support import BASE, hedge, prepare, run


def test_variance_ratio_is_the_regression_slope(tmp_path):
    found = run(tmp_path)
    slope = np.polyfit(found.values["g"]["cover"], found.values["g"]["annuities"], 1)[0]
    assert found.results.hedges[0].ratios == {"cover": pytest.approx(-slope)}


@pytest.mark.parametrize("method", ["variance", "duration", "delta"])
def test_a_replicating_hedge_leaves_no_risk(tmp_path, method):
    # A = 1 - d * a, so whole life of 26 offsets an annuity of 1 exactly at 4%.
    portfolios = {
        "annuities": [{"product": "annuity", "age": 60, "amount": 1}],
        "cover": [{"product": "whole_life", "age": 60, "amount": 13}],
    }
    (result,) = run(tmp_path, portfolios=portfolios, hedges=hedge(method=method)).results.hedges
    assert (result.ratios["cover"], result.mean) == pytest.approx((2, 26))
    assert (result.variance, result.variance_reduction) == (0, 1)
    assert result.outcomes.overall["perfect"] == 1


def test_a_ratio_of_zero_leaves_the_liability(tmp_path):
    results = run(tmp_path, hedges=hedge(method="fixed", ratio=0)).results
    (result,) = results.hedges
    assert (result.variance, result.variance_reduction) == (results.portfolios[0].variance, 0)
    assert result.outcomes.beyond_value_at_risk["not_enough_insurance_above"] == 1


@pytest.mark.parametrize("method", ["variance", "duration", "delta"])
def test_an_instrument_without_risk_is_refused(tmp_path, method):
    with pytest.raises(InputError, match=r"hedges\.H\.instrument: .*depends on mortality"):
        run(tmp_path, interest=0, hedges=hedge(method=method))


def test_the_bootstrap_has_no_delta(tmp_path):
    with pytest.raises(InputError, match=r"line \d+, hedges\.H\.method: .*has no index"):
        run(tmp_path, generators={"g": {"model": "bootstrap"}}, hedges=hedge(method="delta"))


@pytest.mark.parametrize(
    ("count", "level", "expected"),
    [(100, 0.95, (95, 98)), (100, 0.55, (55, 78)), (10, 0.75, (8, (0.05 * 8 + 1.9) / 0.25))],
)
def test_tail_measures_by_hand(count, level, expected):
    values = np.random.default_rng(0).permutation(np.arange(1.0, count + 1))
    assert tail(values, level) == pytest.approx(expected)


THREE = BASE["portfolios"] | {"term": [{"product": "term", "age": 45, "term": 20, "amount": 1e5}]}


def test_delta_gamma_leaves_neither(tmp_path):
    hedges = hedge(instrument=["cover", "term"], method="delta_gamma")
    ratios = run(tmp_path, portfolios=THREE, hedges=hedges).results.hedges[0].ratios
    inputs, scenarios = prepare(tmp_path, portfolios=THREE)
    valuation = value_books(scenarios["g"], inputs.books, Needs(delta=True, gamma=True))
    for figure in ("delta", "gamma"):
        offset = sum(ratio * valuation.of(name, figure).mean() for name, ratio in ratios.items())
        assert offset == pytest.approx(-valuation.of("annuities", figure).mean())


def test_duplicate_instruments_share_the_ratio_and_draw_a_note(tmp_path):
    twins = BASE["portfolios"] | {"twin": BASE["portfolios"]["cover"]}
    found = run(tmp_path, portfolios=twins, hedges=hedge(instrument=["cover", "twin"])).results
    half = run(tmp_path).results.hedges[0].ratios["cover"] / 2
    assert found.hedges[0].ratios == pytest.approx({"cover": half, "twin": half})
    hedges = hedge(instrument=["cover", "twin"], method="value_at_risk")
    ratios = run(tmp_path, portfolios=twins, hedges=hedges).results.hedges[0].ratios
    assert ratios == pytest.approx({"cover": half, "twin": half}, rel=0.1)
    assert "(cover, twin) nearly duplicate" in found.warnings[0]
    with pytest.raises(InputError, match="same proportion"):
        run(
            tmp_path,
            portfolios=twins,
            hedges=hedge(instrument=["cover", "twin"], method="delta_gamma"),
        )


def test_bounds_by_name(tmp_path):
    hedges = hedge(instrument=["cover", "term"], max_ratio={"cover": 0.01})
    (result,) = run(tmp_path, portfolios=THREE, hedges=hedges).results.hedges
    assert (result.ratios["cover"], result.standard_errors.ratios["cover"]) == (0.01, 0)
    assert result.ratios["term"] > 0.1


def test_fresh_paths_change_the_evaluation_but_not_the_ratio(tmp_path):
    seen, fresh = (run(tmp_path, evaluation={"fresh_paths": flag}) for flag in (False, True))
    assert fresh.results.hedges[0].ratios == seen.results.hedges[0].ratios
    assert abs(np.corrcoef(seen.values["g"]["cover"], fresh.values["g"]["cover"])[0, 1]) < 0.15


@pytest.mark.parametrize("fresh", [False, True])
def test_standard_errors_match_the_spread_over_seeds(tmp_path, fresh):
    settings = {"generators": {"g": {"model": "bootstrap"}}, "evaluation": {"fresh_paths": fresh}}
    runs = [
        run(tmp_path, seed=seed, paths=2000, **settings).results.hedges[0] for seed in range(30)
    ]
    for figure in (
        lambda r: r.ratios["cover"],
        lambda r: r.mean,
        lambda r: r.variance,
        lambda r: r.variance_reduction,
        lambda r: r.tails[0].value_at_risk,
        lambda r: r.tails[0].mean_adjusted_expected_shortfall,
    ):
        stated = np.mean([figure(r.standard_errors) for r in runs])
        assert 1 / 1.5 < stated / np.std([figure(r) for r in runs], ddof=1) < 1.5
