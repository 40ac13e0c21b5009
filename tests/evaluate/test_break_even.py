"""Fee bases and break-even prices, by hand on the standard table at 5%."""

import numpy as np
import pytest

from tests.support import hedge, run, sult, sult_q

# Of 1 a year from age 65: Dickson, Hardy and Waters' value, and a risk margin checked by hand.
ANNUITY, RISK_MARGIN = 13.5498, 0.501686


def traded(tmp_path, lines, **trade):
    return run(
        tmp_path,
        paths=20,
        portfolios={"b": lines},
        instruments={"trade": {"portfolio": "b"} | trade},
        hedges=hedge(liability="b", instrument="trade", method="fixed", ratio=1),
        evaluation={"capital": "solvency2"},
        **sult(tmp_path),
    ).hedge("H")


def test_new_annuities_break_even_at_a_margin_that_pays_for_their_risk_margin(tmp_path):
    lines = [{"product": "annuity", "age": 65, "amount": 1}]
    found = traded(tmp_path, lines, type="new_business", margin=0.01)
    assert found.cost == pytest.approx(-0.01 * ANNUITY, rel=1e-5)
    assert found.break_even_prices == pytest.approx({"trade": RISK_MARGIN / ANNUITY}, rel=1e-5)


def test_a_fee_is_charged_only_on_the_benefits_above_the_retention(tmp_path):
    cover = {"product": "term", "age": 70, "term": 2, "premium": 20, "expense": 5}
    lines = [cover | {"amount": 800, "weight": 7}, cover | {"amount": 5000, "weight": 3}]
    found = traded(tmp_path, lines, type="reinsurance", retention=1000, fee=0.04)
    first, second = sult_q(np.array([70, 71]))
    ceded = 3 * 4000 * (first / 1.05 + (1 - first) * second / 1.05**2)
    assert (found.trades["trade"].fee_base, found.cost) == pytest.approx((ceded, 0.04 * ceded))
