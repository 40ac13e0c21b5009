"""Results that would mislead, unless the answer says what it does."""

import re

import pytest

import nhedge
from nhedge.notices import Severity
from nhedge.report.sentences.answer import answers
from tests.support import US_MALE, best_estimates, hedge, run

ANNUITIES = [{"product": "annuity", "age": 70, "amount": 1e4, "weight": 50_000}]
COVER = {"product": "whole_life", "age": 65, "amount": 1e5, "weight": 100_000}


def said(results):
    return " ".join(answers(results)[0].lines())


def serious(results):
    return [notice.code for notice in results.notices if notice.severity == Severity.SERIOUS]


def test_a_schedule_that_knows_the_true_level_is_not_the_answer(tmp_path):
    populations = {"a": US_MALE | {"level_risk": 0.02}, "b": US_MALE | {"level_risk": 0.05}}
    books = {
        "annuities": [ANNUITIES[0] | {"population": "a"}],
        "cover": [COVER | {"population": "b"}],
    }
    results = run(
        tmp_path, populations=populations, portfolios=books, hedges=hedge(rebalance=2)
    ).results
    (row,) = results.hedges
    assert row.variance_reduction > row.static.variance_reduction + 0.1
    assert "do not rebalance" in said(results)
    assert f"removes {row.static.variance_reduction:.0%} of the variance" in said(results)
    assert serious(results) == ["schedule_knows_too_much"]


def test_the_one_year_loss_is_under_its_own_worst_generator(tmp_path):
    jumps = {"frequency": 0.05, "mean": 0.4, "sd": 0.05, "shape": "flat"}
    generators = {"g": {"model": "lee_carter"}, "cbd": {"model": "cbd"}}
    generators["pandemics"] = {"model": "lee_carter", "jumps": jumps}
    results = run(
        tmp_path,
        paths=2000,
        generators=generators,
        portfolios={"annuities": ANNUITIES, "cover": [COVER | {"product": "term", "term": 3}]},
        hedges=hedge(calibrate_on="g", evaluate_on=list(generators)),
        evaluation={"capital": "solvency2"},
    ).results
    capital = results.hedges[-1].capital
    assert capital.one_year > capital.unhedged.one_year
    assert "Under pandemics the hedge raises the one-year 99.5% loss" in said(results)


@pytest.mark.parametrize(
    ("horizon", "level", "instrument", "is_too_few"),
    [
        (1, 0.995, "cover", True),
        (1, 0.9, "cover", False),
        (1, 0.9, ["cover", "term"], True),
        (9, 0.995, "cover", False),
    ],
)
def test_the_bootstraps_few_outcomes(tmp_path, horizon, level, instrument, is_too_few):
    """Its 47 blocks of two years are all that a year can bring, whatever else is random."""
    books = {
        "annuities": ANNUITIES,
        "cover": [COVER],
        "term": [COVER | {"product": "term", "term": 9}],
    }
    results = run(
        tmp_path,
        horizon=horizon,
        sampling_risk=True,
        generators={"g": {"model": "bootstrap"}},
        portfolios=books,
        hedges=hedge(instrument=instrument),
        evaluation={"levels": [level], "capital": "solvency2"},
    ).results
    assert (serious(results) == ["few_outcomes"]) == is_too_few
    assert "only 47 distinct outcomes" in said(results)
    assert "loss goes from" not in said(results)


@pytest.mark.parametrize(("model", "is_implausible"), [("m6", True), ("lee_carter", False)])
def test_a_verdict_under_an_implausible_projection_says_so(tmp_path, model, is_implausible):
    """On US men from 40, M6 projects mortality that rises steeply at old ages."""
    results = run(tmp_path, paths=100, generators={"g": {"model": model}}).results
    assert ("The projection of g is implausible" in said(results)) == is_implausible


def test_a_ratio_above_one_means_more_lives(tmp_path):
    def at_size(lives, **settings):
        books = {"annuities": ANNUITIES, "cover": [COVER | {"weight": lives}]}
        return run(tmp_path, portfolios=books, hedges=hedge(**settings), sampling_risk=None).results

    scaled, grown = (
        at_size(1000, method="fixed", ratio=100),
        at_size(100_000, method="fixed", ratio=1),
    )
    few, many = (results.hedges[0].at_book_size for results in (scaled, grown))
    assert few.variance_reduction < few.grown_variance_reduction - 0.05
    assert few.grown_variance_reduction == pytest.approx(many.variance_reduction)
    assert "100 times cover against annuities, by insuring more lives" in said(scaled)


def test_the_cost_of_a_tenth_fewer_lapses(tmp_path):
    line = COVER | {"lapse": 0.04, "premium": 2000}
    books = {"annuities": ANNUITIES, "cover": [line]}
    results = run(tmp_path, portfolios=books, hedges=hedge(method="fixed", ratio=0.5)).results
    assumed, lower = best_estimates(tmp_path, line, line | {"lapse": 0.036})
    assert results.hedges[0].lapse_sensitivity == pytest.approx(0.5 * (lower - assumed))
    quoted = re.search(r"a tenth fewer lapses would cost (\S+) million", said(results))
    assert float(quoted[1]) == pytest.approx(0.5e-6 * (lower - assumed), rel=0.005)


def test_a_ratio_that_interest_turns_negative_is_explained(tmp_path):
    deferred = ANNUITIES[0] | {"age": 45, "start_age": 65, "escalation": 0.03}
    settings = {
        "portfolios": {"annuities": [deferred], "cover": [COVER]},
        "hedges": hedge(),
        "paths": 5000,
    }
    interest = {"rate": 0.04, "volatility": 0.02, "mean_reversion": 0.02}
    results = run(tmp_path, interest=interest, limiting_age=110, **settings).results
    plain = run(tmp_path, limiting_age=110, **settings).results.hedges[0].ratios
    assert results.hedges[0].ratios["cover"] < 0
    assert results.hedges[0].ratios_on_todays_curve == pytest.approx(plain)
    assert serious(results) == ["interest_turns_ratio"]
    assert "may be wrong: even with matched assets, interest is" in said(results)


@pytest.mark.parametrize(
    ("spec", "words"),
    [
        ("shared_level_risk", "one book's error cancels the other's"),
        ("rebalance_level_risk", "do not rebalance. It leaves a standard deviation of 55.9"),
        ("capital_wrong_generator", "99.5% loss, from 237 million to 253 million"),
        ("bootstrap_one_year", "only 48 distinct outcomes"),
        ("ratio_above_one", 'by insuring more lives (the hedge "grow_whole_life")'),
        ("all_variance", "a tenth fewer lapses would cost"),
        ("matched_interest_negative", "On today's curve the ratio is 0.34"),
    ],
)
def test_the_reported_answers(faults, spec, words):
    assert words in said(nhedge.run(faults / "0.2" / f"{spec}.yaml").results)
