"""What a hedge's instruments cost, and the limits that their deals and the spec put on them."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace

import numpy as np

from nhedge.arrays import Floats
from nhedge.calibrate.limits import Limits
from nhedge.errors import InputError, listed
from nhedge.spec.hedging import Hedge
from nhedge.value.analytic.central import Projection
from nhedge.value.instruments.instrument import Deal, Instrument


@dataclass(frozen=True)
class HedgeTerms:
    """The prices of a hedge's instruments, and the ratios at which it may hold them."""

    deals: dict[str, Deal]  # of the instruments that have a price
    fee_bases: dict[str, float]  # of the same
    limits: Limits  # with each instrument's cost
    without_budget: Limits


def terms_of(
    hedge: Hedge, instruments: Mapping[str, Instrument], projection: Projection
) -> HedgeTerms:
    """`projection` is that of the generator that the hedge is first calibrated on."""
    deals = {name: deal for name in hedge.instrument if (deal := instruments[name].deal)}
    bases = {name: projection.benefits(instruments[name]) for name in deals}
    costs = [deals[name].cost(bases[name]) if name in deals else 0.0 for name in hedge.instrument]
    limits = replace(limits_of(hedge, instruments), costs=np.array(costs))
    return HedgeTerms(deals, bases, _within_budget(limits, hedge.budget), limits)


def stated_limits(hedge: Hedge) -> Limits:
    """Its `min_ratio` and `max_ratio`, which are all that limits a portfolio."""
    low, high = hedge.each("min_ratio", -np.inf), hedge.each("max_ratio", np.inf)
    return Limits(np.array(low), np.array(high), costs=np.zeros(len(low)))


def limits_of(hedge: Hedge, instruments: Mapping[str, Instrument]) -> Limits:
    """Without its budget or any cost. Limits that no ratios could meet are an error."""
    limits = stated_limits(hedge)
    only_deals = all(instruments[name].deal for name in hedge.instrument)
    for i, name in enumerate(hedge.instrument):
        if deal := instruments[name].deal:
            if only_deals and -np.inf < limits.low[i] < 0:
                raise InputError(
                    f"{name} can be taken only one way round. {_range(name, instruments)}",
                    key=("min_ratio",),
                )
            is_raised = deal.can_grow and np.isfinite(limits.high[i])
            limits.low[i] = max(limits.low[i], 0)
            limits.high[i] = (
                limits.high[i] if is_raised else min(limits.high[i], deal.highest_ratio)
            )
            if limits.low[i] > limits.high[i]:
                raise InputError(
                    f"this leaves {name} no ratio that it can take. {_range(name, instruments)}",
                    key=("max_ratio" if limits.high[i] < 0 else "min_ratio",),
                )
    cessions = dict(_cessions(hedge, instruments))
    limits = replace(limits, sums=tuple((weights, 1.0) for weights in cessions.values()))

    is_fixed = hedge.method == "fixed"
    ratios = np.array(hedge.each("ratio", 0.0)) if is_fixed else limits.cheapest
    key = ("ratio" if is_fixed else "min_ratio",)
    for name, ratio, low, high in zip(
        hedge.instrument, ratios, limits.low, limits.high, strict=True
    ):
        if not low <= ratio <= high:
            raise InputError(
                f"{name} cannot be held at {ratio:g}. {_range(name, instruments)}", key=key
            )
    for portfolio, weights in cessions.items():
        if weights @ ratios > 1 + 1e-9:
            raise InputError(
                f"{listed(np.array(hedge.instrument)[weights != 0])} would together cede "
                f"{weights @ ratios:.0%} of the largest policy of {portfolio}. Lower these, so "
                "that no policy is ceded more than once over.",
                key=key,
            )
    return limits


def _range(name: str, instruments: Mapping[str, Instrument]) -> str:
    deal = instruments[name].deal
    if deal is None:
        return "Raise max_ratio, or remove it."
    if np.isinf(deal.highest_ratio):
        return "Use 0 or more, within any max_ratio."
    return f"Use 0 to {deal.highest_ratio:g}{', or raise max_ratio' if deal.can_grow else ''}."


def _cessions(hedge: Hedge, instruments: Mapping[str, Instrument]) -> Iterator[tuple[str, Floats]]:
    """For each portfolio with a treaty, the share of its largest policy that each ratio cedes.

    Every treaty cedes most of that policy. The portfolio itself cedes when its ratio is negative.
    """
    on_policies = [instruments[name] for name in hedge.instrument]
    treaties = (own.policies for own in on_policies if own.is_treaty)
    for portfolio in dict.fromkeys(legs.portfolio for legs in treaties if legs):
        shares = [
            -own.policies.share.min()
            if own.policies and own.policies.portfolio == portfolio and not own.other_lives
            else 0.0
            for own in on_policies
        ]
        if np.count_nonzero(shares) > 1:
            yield portfolio, np.array(shares)


def _within_budget(limits: Limits, budget: float | None) -> Limits:
    """A budget that even the cheapest ratios would pass is an error."""
    if budget is None:
        return limits
    if (least := float(limits.costs @ limits.cheapest)) > budget:
        raise InputError(
            f"no position costs so little: the cheapest costs {least:,.0f}. Raise the budget, or "
            "loosen the bounds.",
            key=("budget",),
        )
    return limits.with_budget(budget)
