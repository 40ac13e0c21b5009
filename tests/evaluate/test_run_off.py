"""How a hedge does in each period of its books' run-off."""

import pytest

from tests.support import hedge, run


def test_the_run_off_shows_when_cover_expires(tmp_path):
    books = {
        "annuities": [{"product": "annuity", "age": 45, "start_age": 65, "amount": 1}],
        "cover": [{"product": "term", "age": 55, "term": 20, "amount": 1}],
    }
    periods = run(tmp_path, portfolios=books, hedges=hedge()).results.hedges[0].run_off
    assert sum(period.liability_share for period in periods) == pytest.approx(1)
    assert periods[0].variance_reduction > 0.8
    assert (periods[2].instrument_share, periods[2].variance_reduction) == (
        0,
        pytest.approx(0, abs=1e-9),
    )
