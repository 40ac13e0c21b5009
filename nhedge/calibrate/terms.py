"""What a hedge's instruments cost, and the limits that their deals and the spec put on them."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from nhedge.arrays import Floats, Ints
from nhedge.calibrate.limits import Cession, Limits
from nhedge.errors import InputError, listed
from nhedge.spec.hedging import Hedge
from nhedge.value.analytic.by_policy import share_at
from nhedge.value.analytic.central import Projection
from nhedge.value.instruments.instrument import Deal, Instrument, Layer
from nhedge.value.instruments.trades import pays_on_death
from nhedge.value.policies.book import Book


@dataclass(frozen=True)
class HedgeTerms:
    """The prices of a hedge's instruments, and the ratios at which it may hold them."""

    deals: dict[str, Deal]  # of the instruments that have a price
    fee_bases: dict[str, float]  # of the same
    reserves: dict[str, float]  # of those that would leave one with the reinsurer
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
    ceded = {
        name: instruments[name].policies for name, deal in deals.items() if deal.passes_reserve
    }
    reserves = {name: -projection.value(legs) for name, legs in ceded.items() if legs}
    return HedgeTerms(deals, bases, reserves, _within_budget(limits, hedge.budget), limits)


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
    cessions = tuple(_cessions([instruments[name] for name in hedge.instrument]))
    limits = replace(limits, sums=tuple((own.shares, 1.0) for own in cessions), cessions=cessions)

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
    for policy in cessions:
        if (ceded := policy.shares @ ratios) > 1 + 1e-9:
            raise InputError(
                f"{listed(np.array(hedge.instrument)[policy.shares != 0])} would together cede "
                f"{ceded:.0%} of a policy of {policy.amount:,.0f} in {policy.portfolio}. Lower "
                "these, so that no policy is ceded more than once over.",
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


def _cessions(instruments: Sequence[Instrument]) -> Iterator[Cession]:
    """The policies that would be the first to be ceded more than once over."""
    portfolios = {own.policies.portfolio: own for own in instruments if own.policies and own.layer}
    for portfolio, treaty in portfolios.items():
        on_it = [
            own
            if own.policies and own.policies.portfolio == portfolio and not own.other_lives
            else None
            for own in instruments
        ]
        if sum(own is not None for own in on_it) < 2:
            continue
        assert treaty.layer is not None
        policies = _at_the_edges(treaty.book, [own.layer for own in on_it if own and own.layer])
        left = treaty.layer.amounts[policies]
        shares = np.array([_ceded(own, policies) for own in on_it]).T
        shares, first = np.unique(shares, axis=0, return_index=True)
        for row, amount in zip(shares, left[first].tolist(), strict=True):
            is_lesser = ((shares >= row).all(axis=1) & (shares > row).any(axis=1)).any()
            if np.count_nonzero(row) > 1 and not is_lesser:
                yield Cession(portfolio, amount, row)


def _at_the_edges(book: Book, layers: Sequence[Layer]) -> Ints:
    """The policies next to an edge of any layer, and the smallest and largest, largest first.

    Between two edges the share that is ceded only rises or only falls, so it is highest at one of
    these. Those that pay on death are taken apart, as a treaty may be on them alone.
    """
    amounts, on_death = layers[0].amounts, pays_on_death(book)
    edges = [0, np.inf, *(edge for layer in layers for edge in (layer.retention, layer.limit))]
    found: list[int] = []
    for alike in (on_death, ~on_death):
        own = np.flatnonzero(alike & (book.weight > 0) & (amounts > 0))
        own = own[np.argsort(amounts[own])]
        above = np.searchsorted(amounts[own], edges, side="right")
        found += own[np.clip([*(above - 1), *above], 0, len(own) - 1)].tolist() if len(own) else []
    return np.array(sorted(set(found), key=lambda policy: -amounts[policy]), dtype=np.int64)


def _ceded(instrument: Instrument | None, policies: Ints) -> Floats:
    """The share of what is left of each policy that a ratio of 1 cedes.

    The portfolio itself cedes when its ratio is negative.
    """
    if instrument is None:
        return np.zeros(len(policies))
    if not (instrument.layer and instrument.policies):
        return -np.ones(len(policies))
    is_covered = share_at(instrument.policies.share, policies) != 0
    return share_at(instrument.layer.share(), policies) * is_covered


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
