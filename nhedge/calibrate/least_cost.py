"""The ratios with the least cost plus risk margin."""

from collections.abc import Sequence

import numpy as np

from nhedge.arrays import Floats
from nhedge.calibrate.optimise import snapped
from nhedge.calibrate.sample import Sample
from nhedge.spec.hedging import Hedge


def least_cost(hedge: Hedge, samples: Sequence[Sample]) -> Floats:
    """Under the generator with the highest risk margin. No path is used, so there is no error.

    Each year's capital is a norm of charges that are linear in the ratios. So the total is convex,
    though it has corners where one lapse stress takes over from another.
    """
    from scipy.optimize import Bounds, LinearConstraint, minimize

    limits = samples[0].limits

    def total(ratios: Floats) -> float:
        margins = []
        for sample in samples:
            assert sample.valuation.future_capital is not None
            margins.append(sample.valuation.future_capital.risk_margin(sample.holdings(ratios)))
        return float(limits.costs @ ratios) + max(margins)

    nothing = limits.brought_within(np.zeros(len(hedge.instrument)))
    unit = max(abs(total(nothing)), np.abs(limits.costs).max()) or 1.0
    found = [nothing]
    for start in (
        nothing,
        limits.brought_within(nothing + 0.5),
        limits.brought_within(nothing + 1),
    ):
        best = minimize(
            lambda ratios: total(ratios) / unit,
            start,
            method="SLSQP",
            bounds=Bounds(limits.low, limits.high),
            constraints=[LinearConstraint(weights, ub=most) for weights, most in limits.sums],
            options={"ftol": 1e-12, "maxiter": 200},
        )
        found.append(snapped(best.x, limits, 1e-6))
    lowest = min(map(total, found))
    return next(ratios for ratios in found if total(ratios) <= lowest + 1e-10 * unit)
