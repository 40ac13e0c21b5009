"""The least cost plus risk margin, under several generators."""

import pytest

import nhedge
from tests.support import ROOT, hedge, run

SETTINGS = {
    "paths": 20,
    "generators": {"a": {"model": "lee_carter"}, "b": {"model": "cbd"}},
    "portfolios": {"annuities": [{"product": "annuity", "age": 70, "amount": 1000}]},
    "evaluation": {"capital": "solvency2"},
}


@pytest.mark.parametrize("generators", [["a", "b"], ["b", "a"]])
def test_the_highest_risk_margin_decides(tmp_path, generators):
    """A swap releases an annuity's risk margin in proportion to its ratio. So it is taken whole
    if it costs less than the margin, and not at all if it costs more."""

    def swapped(fee, **settings):
        swap = {"type": "reinsurance", "portfolio": "annuities", "fee": fee}
        hedges = hedge(
            instrument="swap", calibrate_on=generators, evaluate_on=generators, **settings
        )
        return run(tmp_path, instruments={"swap": swap}, hedges=hedges, **SETTINGS).results.hedges

    whole = swapped(0.01, method="fixed", ratio=1)
    low, high = sorted(0.01 * each.as_held.risk_margin / each.cost for each in whole)
    assert high > 1.01 * low
    between, above = (
        swapped(fee, method="least_cost")[0] for fee in ((low + high) / 2, 1.01 * high)
    )
    assert (between.ratios, above.ratios) == ({"swap": 1}, {"swap": 0})


def test_a_trade_is_taken_until_its_walk_away_price_and_not_beyond(tmp_path):
    def cheapest(**prices):
        cover = {"type": "reinsurance", "portfolio": "life", "basis": "risk_premium"}
        trades = {
            "swap": {
                "type": "reinsurance",
                "portfolio": "annuities",
                "fee": prices.get("swap", 0.02),
            },
            "top": cover | {"retention": 1e5, "fee": prices.get("top", 0.015)},
            "sales": {
                "type": "new_business",
                "portfolio": "life",
                "margin": prices.get("sales", 0),
            },
        }
        mix = {"liability": ["annuities", "life"], "instrument": [*trades], "method": "least_cost"}
        changes = {
            "paths": 20,
            "sampling_risk": False,
            "instruments": trades,
            "hedges.natural": mix,
        }
        return nhedge.run(ROOT / "tests/reference/treaties.yaml", changes).results.hedges[0]

    for name, price in cheapest().walk_away_prices.items():
        better = 1.03 if name == "sales" else 0.97
        taken, left = (cheapest(**{name: price * k}).ratios[name] for k in (better, 1 / better))
        assert (taken > 0, left) == (True, 0)
