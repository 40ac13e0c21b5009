"""A regime's capital for a hedge, and what is said of it."""

import pytest

from tests.support import hedge, run


def test_a_quota_share_and_the_standard_formula(tmp_path):
    def half_of(instrument):
        hedges = hedge(instrument=instrument, method="fixed", ratio=-0.5)
        return run(tmp_path, hedges=hedges, evaluation={"capital": "solvency2"}).results

    ceded, sold = half_of("annuities"), half_of("cover")
    capital = ceded.hedges[0].capital
    assert capital.total == pytest.approx(capital.unhedged.total / 2)
    assert ["not netted" in " ".join(r.warnings) for r in (ceded, sold)] == [False, True]


def test_a_year_holds_one_year_of_news_however_old_the_data_is(tmp_path):
    """Five years on, the rates are a few percent lower. Six years of news would be 2.4 times it."""
    fresh, stale = (
        run(tmp_path, valuation_date=day, evaluation={"capital": "solvency2"}).results
        for day in ("2018-12-31", "2023-12-31")
    )
    losses = [results.hedges[0].capital.unhedged.one_year for results in (fresh, stale)]
    assert losses[1] == pytest.approx(losses[0], rel=0.15)
    assert stale.warnings == fresh.warnings
