"""The least cost plus risk margin, under several generators."""

import pytest

from tests.support import hedge, run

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
