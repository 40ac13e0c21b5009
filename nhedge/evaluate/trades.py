"""What a hedge's priced instruments can do: each alone, and the best mix for each cost."""

from dataclasses import replace

import numpy as np

from nhedge.arrays import Floats
from nhedge.calibrate.deviations import Deviations
from nhedge.calibrate.limits import Limits, comparable_ratios
from nhedge.calibrate.optimise import cheapest_alike, least_variance
from nhedge.calibrate.sample import Sample, holdings_of
from nhedge.calibrate.terms import HedgeTerms
from nhedge.evaluate.results import FrontierPoint, Trade
from nhedge.spec.regimes import Regime
from nhedge.value.analytic.standard_formula import charges
from nhedge.value.valuation import Valuation

FRONTIER_POINTS = 21
CANCELLED = 1e-12  # a share of the liability's variance that is only rounding error


def trades_alone(
    sample: Sample,
    terms: HedgeTerms,
    regime: Regime | None,
    one_year: Valuation | None,
    at_book_size: bool,
) -> dict[str, Trade]:
    """The liability with each priced instrument on its own, at a ratio of 1."""
    hedge, future, limits = sample.hedge, sample.valuation.future_capital, terms.without_budget
    covariance, trades = sample.covariance() if terms.deals else np.zeros(0), {}
    for name, deal in terms.deals.items():
        number = hedge.instrument.index(name)
        alone = holdings_of(hedge.liability, {name: 1.0})
        only = np.eye(len(hedge.instrument))[number]
        deviation, sized, capital, loss = _deviation(covariance, only), None, None, None
        if at_book_size:
            multiples = np.array(list(alone.values()))
            sampling = multiples @ sample.valuation.sampling_covariance(list(alone)) @ multiples
            sized = max(deviation**2 + float(sampling), 0.0) ** 0.5
        if regime:
            capital = float(charges(regime, alone, sample.valuation.stress_losses)["total"])
        if regime and one_year:
            position = Deviations([one_year.of(each) for each in alone], np.ones((1, len(alone))))
            loss = position.tail(0, regime.level)[0]
        highest = float(limits.high[number])
        trades[name] = Trade(
            type=deal.type,
            verb=deal.verb,
            subject=deal.subject,
            price_name=deal.price_name,
            price=deal.price,
            fee_base=terms.fee_bases[name],
            cost=float(limits.costs[number]),
            highest_ratio=highest if np.isfinite(highest) else None,
            reserve=terms.reserves.get(name),
            standard_deviation=deviation,
            standard_deviation_at_book_size=sized,
            capital=capital,
            one_year=loss,
            risk_margin=future.risk_margin(alone) if future else None,
        )
    return trades


def break_even_prices(sample: Sample, terms: HedgeTerms) -> dict[str, float] | None:
    """At which each trade, alone and in full, costs just the risk margin that it releases."""
    future, liabilities = sample.valuation.future_capital, sample.hedge.liability
    if not (future and terms.deals):
        return None
    before, prices = future.risk_margin(holdings_of(liabilities, {})), {}
    for name, deal in terms.deals.items():
        if fee_base := terms.fee_bases[name]:
            released = before - future.risk_margin(holdings_of(liabilities, {name: 1.0}))
            prices[name] = deal.sign * released / fee_base + 0.0
    return prices


def largest_multiple(ratios: Floats, terms: HedgeTerms) -> float | None:
    """Of these ratios, that the trades allow. None if there is no trade, or no limit."""
    multiple = float(terms.without_budget.largest_multiple(ratios)) if terms.deals else np.inf
    return multiple if np.isfinite(multiple) else None


def frontier_points(sample: Sample, terms: HedgeTerms) -> list[FrontierPoint] | None:
    """The least risk for each cost, whatever the budget. None if there is no trade."""
    if not terms.deals:
        return None
    covariance, limits = sample.covariance(), terms.without_budget
    return [
        FrontierPoint(
            cost=limits.cost(ratios),
            ratios=dict(zip(sample.hedge.instrument, (ratios + 0.0).tolist(), strict=True)),
            standard_deviation=_deviation(covariance, ratios),
        )
        for ratios in frontier(covariance, limits)
    ]


def _deviation(covariance: Floats, ratios: Floats) -> float:
    variance = float(np.append(1, ratios) @ covariance @ np.append(1, ratios))
    return variance**0.5 if variance > CANCELLED * covariance[0, 0] else 0.0


def frontier(covariance: Floats, limits: Limits) -> list[Floats]:
    """The ratios with the least variance at evenly spaced costs, from cheapest to safest."""
    priced = limits.costs != 0
    low, high = (np.where(priced, limits.cheapest, end) for end in (limits.low, limits.high))
    cheapest = least_variance([covariance], replace(limits, low=low, high=high))
    safest = cheapest_alike([covariance], limits, least_variance([covariance], limits))
    least, most = limits.costs @ cheapest, limits.costs @ safest
    if most - least <= 1e-9 * (np.abs(limits.costs) @ comparable_ratios(covariance)):
        return [safest]
    budgets = np.linspace(least, most, FRONTIER_POINTS)[1:-1]
    between = [least_variance([covariance], limits.with_budget(budget)) for budget in budgets]
    return [limits.onto_near_bounds(ratios, covariance) for ratios in (cheapest, *between, safest)]
