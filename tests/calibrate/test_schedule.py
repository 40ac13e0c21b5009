"""Ratios that are rebalanced."""

import pytest

from tests.support import hedge, run


@pytest.mark.parametrize("sampling", [True, None])
def test_one_period_of_rebalancing_is_the_static_hedge(tmp_path, sampling):
    hedges = {"static": hedge()["H"], "once": hedge(rebalance=100)["H"]}
    static, once = run(tmp_path, hedges=hedges, sampling_risk=sampling).results.hedges
    assert len(once.schedule) == 1
    for figure in ("ratios", "mean", "variance"):
        assert getattr(once, figure) == pytest.approx(getattr(static, figure), rel=1e-9)
    assert once.static.variance_reduction == pytest.approx(static.variance_reduction)
    if sampling is None:
        assert once.at_book_size.variance_reduction == pytest.approx(
            static.at_book_size.variance_reduction
        )


def test_a_schedule_keeps_its_bounds_and_faces_fresh_paths(tmp_path):
    settings = {
        "generators": {"g": {"model": "bootstrap"}},
        "paths": 60,
        "hedges": hedge(rebalance=2),
    }
    seen, fresh = (
        run(tmp_path, evaluation={"fresh_paths": f}, **settings).results.hedges[0]
        for f in (False, True)
    )
    assert fresh.schedule == seen.schedule
    assert seen.variance_reduction > seen.static.variance_reduction
    assert 1 - fresh.variance_reduction > 1.5 * (1 - seen.variance_reduction)
    (bounded,) = run(
        tmp_path, hedges=hedge(rebalance=10, min_ratio=0, max_ratio=0.3)
    ).results.hedges
    assert [(p.from_year, p.to_year) for p in bounded.schedule[:2]] == [(0, 10), (10, 20)]
    ratios = [period.ratios["cover"] for period in bounded.schedule]
    assert (min(ratios) >= 0, max(ratios)) == (True, 0.3)


def test_no_ratio_is_fitted_to_years_with_nothing_left_to_hedge(tmp_path):
    books = {
        "annuities": [{"product": "annuity", "age": "70-85", "amount": 9000, "weight": 100}],
        "cover": [{"product": "whole_life", "age": "44-75", "amount": 120_000, "weight": 100}],
    }
    settings = {"limiting_age": 120, "sampling_risk": None, "portfolios": books, "paths": 2000}
    static, rebalanced = (
        run(tmp_path, hedges=hedge(rebalance=years), **settings).results.hedges[0]
        for years in (None, 10)
    )
    assert len({period.ratios["cover"] for period in rebalanced.schedule[3:]}) == 1
    assert rebalanced.at_book_size.standard_deviation < 1.1 * static.at_book_size.standard_deviation
    assert rebalanced.run_off[-1].variance_reduction is None


def test_the_periods_add_up_to_the_whole_value_when_the_data_is_old(tmp_path):
    """The term cover has run off five years before the last news of it comes."""
    books = {
        "annuities": [{"product": "annuity", "age": 65, "amount": 1000}],
        "cover": [{"product": "whole_life", "age": 60, "amount": 9000}],
        "term": [{"product": "term", "age": 60, "term": 10, "amount": 9000}],
    }
    fixed = hedge(instrument=["cover", "term"], rebalance=10, min_ratio=1, max_ratio=1)
    found = run(tmp_path, valuation_date="2023-12-31", portfolios=books, hedges=fixed)
    assert found.results.hedges[0].variance == pytest.approx(
        sum(found.values["g"].values()).var(ddof=1)
    )
