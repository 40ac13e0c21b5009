"""What a hedge's priced instruments can do: each alone, and the best mix for each cost."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from nhedge.arrays import Floats
from nhedge.calibrate.limits import Limits
from nhedge.calibrate.optimise import least_variance
from nhedge.calibrate.sample import Sample, holdings_of
from nhedge.calibrate.ties import cheapest_alike
from nhedge.evaluate.results import FrontierPoint, HedgeResult, Trade
from nhedge.value.instruments.instrument import Deal

FRONTIER_POINTS = 21
CANCELLED = 1e-12  # a share of the liability's variance that is only rounding error


def with_trades(
    result: HedgeResult,
    sample: Sample,
    deals: Mapping[str, Deal],
    fee_bases: Mapping[str, float],
    limits: Limits,
) -> HedgeResult:
    """Add each trade's own figures, the frontier and break-even prices. `limits` have no budget."""
    hedge, future = sample.hedge, sample.valuation.future_capital
    covariance, trades, break_even = sample.deviations().covariance, {}, {}
    for name, deal in deals.items():
        number, risk_margin = hedge.instrument.index(name), None
        if future:
            risk_margin = future.risk_margin(holdings_of(hedge.liability, {name: 1.0}))
            released = future.risk_margin(holdings_of(hedge.liability, {})) - risk_margin
            if fee_bases[name]:
                break_even[name] = deal.sign * released / fee_bases[name] + 0.0
        highest = float(limits.high[number])
        trades[name] = Trade(
            type=deal.type,
            verb=deal.verb,
            subject=deal.subject,
            price_name=deal.price_name,
            price=deal.price,
            fee_base=fee_bases[name],
            cost=float(limits.costs[number]),
            highest_ratio=highest if np.isfinite(highest) else None,
            standard_deviation=_deviation(covariance, np.eye(len(hedge.instrument))[number]),
            risk_margin=risk_margin,
        )
    points = [
        FrontierPoint(
            cost=limits.cost(ratios),
            ratios=dict(zip(hedge.instrument, (ratios + 0.0).tolist(), strict=True)),
            standard_deviation=_deviation(covariance, ratios),
        )
        for ratios in frontier(covariance, limits)
    ]
    multiple = float(limits.largest_multiple(np.array(list(result.ratios.values()))))
    return replace(
        result,
        trades=trades,
        largest_multiple=multiple if np.isfinite(multiple) else None,
        frontier=points,
        break_even_prices=break_even if future else None,
    )


def _deviation(covariance: Floats, ratios: Floats) -> float:
    variance = float(np.append(1, ratios) @ covariance @ np.append(1, ratios))
    return variance**0.5 if variance > CANCELLED * covariance[0, 0] else 0.0


def frontier(covariance: Floats, limits: Limits) -> list[Floats]:
    """The ratios with the least variance at evenly spaced costs, from the cheapest to the
    safest."""
    priced = limits.costs != 0
    low, high = (np.where(priced, limits.cheapest, end) for end in (limits.low, limits.high))
    cheapest = least_variance([covariance], replace(limits, low=low, high=high))
    safest = cheapest_alike([covariance], limits, least_variance([covariance], limits))
    least, most = limits.costs @ cheapest, limits.costs @ safest
    if most - least <= 1e-9 * np.abs(limits.costs).sum():
        return [safest]
    budgets = np.linspace(least, most, FRONTIER_POINTS)[1:-1]
    between = [least_variance([covariance], limits.with_budget(budget)) for budget in budgets]
    return [limits.onto_near_bounds(ratios) for ratios in (cheapest, *between, safest)]
