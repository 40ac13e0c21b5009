"""The ratios with the least cost plus risk margin, and the prices at which they would change."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial

import numpy as np

from nhedge.arrays import Floats
from nhedge.calibrate.limits import Limits
from nhedge.calibrate.optimise import snapped
from nhedge.calibrate.sample import Sample
from nhedge.calibrate.terms import HedgeTerms
from nhedge.spec.hedging import Hedge

A_LITTLE = 0.002  # of a trade: the first part of it, whose worth is its walk-away price


def least_cost(hedge: Hedge, samples: Sequence[Sample]) -> Floats:
    """Under the generator with the highest risk margin. No path is used, so there is no error.

    Each year's capital is a norm of charges that are linear in the ratios. So the total is convex,
    though it has corners where one lapse stress takes over from another.
    """
    limits = samples[0].limits
    nothing = limits.brought_within(np.zeros(len(hedge.instrument)))
    return _cheapest(samples, limits, [nothing, nothing + 0.5, nothing + 1])


def walk_away_prices(
    samples: Sequence[Sample], terms: HedgeTerms, best: Floats
) -> dict[str, float]:
    """By trade: the highest fee, or the lowest margin, at which the mix would take some of it.

    That is what its first small part saves, with the other trades chosen afresh at their own
    prices. `best` are the ratios at the prices as given. A trade whose bounds leave no such choice
    has none.
    """
    limits, prices = samples[0].limits, {}
    for i, name in enumerate(samples[0].hedge.instrument):
        if limits.low[i] > 0 or limits.high[i] < A_LITTLE or not terms.fee_bases[name]:
            continue
        is_own = np.arange(len(best)) == i
        none, some = (
            replace(
                limits,
                low=np.where(is_own, ratio, limits.low),
                high=np.where(is_own, ratio, limits.high),
                costs=np.where(is_own, 0, limits.costs),
            )
            for ratio in (0, A_LITTLE)
        )
        # Each search also starts from the other's answer, so that neither sticks at a corner.
        with_some = _cheapest(samples, some, [_cheapest(samples, none, [best])])
        without = _cheapest(samples, none, [with_some])
        with_some = _cheapest(samples, some, [with_some, without])
        saved = _total(samples, none, without) - _total(samples, some, with_some)
        prices[name] = terms.deals[name].sign * saved / (A_LITTLE * terms.fee_bases[name]) + 0.0
    return prices


def _total(samples: Sequence[Sample], limits: Limits, ratios: Floats) -> float:
    """The cost plus the highest of the generators' risk margins."""
    margins = []
    for sample in samples:
        assert sample.valuation.future_capital is not None
        margins.append(sample.valuation.future_capital.risk_margin(sample.holdings(ratios)))
    return float(limits.costs @ ratios) + max(margins)


def _cheapest(samples: Sequence[Sample], limits: Limits, starts: Sequence[Floats]) -> Floats:
    """The best of a search from each start. The first start is kept unless it is beaten."""
    from scipy.optimize import Bounds, LinearConstraint, minimize

    total = partial(_total, samples, limits)
    found = [limits.brought_within(starts[0])]
    unit = max(abs(total(found[0])), np.abs(limits.costs).max()) or 1.0
    for start in starts if (limits.low < limits.high).any() else ():
        best = minimize(
            lambda ratios: total(ratios) / unit,
            limits.brought_within(start),
            method="SLSQP",
            bounds=Bounds(limits.low, limits.high),
            constraints=[LinearConstraint(weights, ub=most) for weights, most in limits.sums],
            options={"ftol": 1e-12, "maxiter": 200},
        )
        found.append(snapped(best.x, limits, 1e-6))
    lowest = min(map(total, found))
    return next(ratios for ratios in found if total(ratios) <= lowest + 1e-10 * unit)
