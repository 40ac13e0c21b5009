"""How far the books' own mortality may differ before the hedge loses half of its effect.

To first order, an error e in a portfolio's level moves its value by D e, with D its derivative in
the log of the force. For a yearly gap in improvement, year t's part of D counts t times. With an
error of standard deviation s drawn apart for each portfolio, the variance removed is

    1 - (hedged variance + s^2 B^2) / (unhedged variance + s^2 A^2)

where A^2 is the sum of the liabilities' D^2, and B^2 that of every portfolio's, net of its trades.
"""

from collections.abc import Mapping

import numpy as np

from nhedge.arrays import Floats
from nhedge.calibrate.sample import Sample, holdings_of
from nhedge.evaluate.results import BreakingPoint, ErrorExposure
from nhedge.value.instruments.instrument import Instrument


def breaking_point(
    sample: Sample, instruments: Mapping[str, Instrument], ratios: Mapping[str, float]
) -> BreakingPoint:
    """At these ratios. A treaty or new business shares the error of its portfolio."""
    valuation, liabilities = sample.valuation, sample.hedge.liability
    covariance, held = sample.covariance(), np.array([1, *ratios.values()])
    unhedged, hedged = float(covariance[0, 0]), max(float(held @ covariance @ held), 0.0)

    def exposure(holdings: Mapping[str, float], times: Floats) -> float:
        by_portfolio: dict[str, float] = {}
        for name, multiple in holdings.items():
            if policies := instruments[name].policies:
                slope = multiple * float(valuation.own_lives_slopes[name] @ times)
                by_portfolio[policies.portfolio] = by_portfolio.get(policies.portfolio, 0) + slope
        return float(np.linalg.norm(list(by_portfolio.values())))

    years = np.arange(1.0, len(valuation.own_lives_slopes[liabilities[0]]) + 1)
    years_of_gap = np.minimum(years, valuation.scenarios.horizon or np.inf)
    level, improvement = (
        ErrorExposure(*(exposure(holdings_of(liabilities, own), times) for own in ({}, ratios)))
        for times in (np.ones(len(years)), years_of_gap)
    )
    return BreakingPoint(
        level_risk=_halving(level, unhedged, hedged),
        improvement_risk=_halving(improvement, unhedged, hedged),
        level_exposure=level,
        improvement_exposure=improvement,
    )


def _halving(exposure: ErrorExposure, unhedged: float, hedged: float) -> float | None:
    if hedged >= unhedged:
        return None
    half = (1 - hedged / unhedged) / 2
    excess = exposure.hedged**2 - (1 - half) * exposure.unhedged**2
    return (half * unhedged / excess) ** 0.5 if excess > 0 else None


def variance_removed(
    exposure: ErrorExposure, unhedged: float, hedged: float, sizes: Floats
) -> Floats:
    """With a further error of each of these sizes, given the two variances without it."""
    return 1 - (hedged + (sizes * exposure.hedged) ** 2) / (
        unhedged + (sizes * exposure.unhedged) ** 2
    )
