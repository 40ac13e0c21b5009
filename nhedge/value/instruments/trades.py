"""The kinds of instrument that have a price. Each is a function from its setting in the spec."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from nhedge.data.curves.interest import Interest
from nhedge.errors import InputError, listed
from nhedge.spec.instruments import NewBusiness, QForward, Reinsurance
from nhedge.value.cash_flows.flows import BENEFITS
from nhedge.value.cash_flows.weights import DeathRateWeight
from nhedge.value.instruments.instrument import Deal, Instrument
from nhedge.value.instruments.legs import PolicyLegs, RateLeg, legs_on

CEDED = (*BENEFITS, "premiums", "surrenders")  # the insurer keeps its expenses and commission
LARGE_AMOUNT = 100  # beside which a retention of 1 or less cannot be meant as money


@dataclass(frozen=True)
class Market:
    """What an instrument can be written on."""

    portfolios: Mapping[str, Instrument]
    ages: Mapping[str, range]  # that each population's source is fitted to
    interest: Interest
    by_payment_year: bool  # as weights must be, if interest is stochastic


def reinsurance(setting: Reinsurance, market: Market) -> Instrument:
    """Cedes a share max(0, 1 - retention / amount) of each policy, for its best estimate."""
    book = market.portfolios[setting.portfolio].book
    amounts, ceded = book.sizes["amount"], np.ones(())
    if 0 < setting.retention <= 1 and np.median(amounts) > LARGE_AMOUNT:
        raise InputError(
            "this looks like a share, but a retention is the amount that is kept of each policy. "
            "For a quota share, remove it: the hedge's ratio is the share that is ceded.",
            key=("retention",),
        )
    if setting.retention:
        ceded = 1 - setting.retention / np.maximum(amounts, setting.retention)
        if not (ceded * book.weight).any():
            raise InputError(
                f"no policy of {setting.portfolio} is above this, so nothing would be ceded. "
                f"Lower it: the largest amount is {amounts[book.weight > 0].max(initial=0):,.0f}.",
                key=("retention",),
            )
    above = f" above {setting.retention:,.0f} a policy" if setting.retention else ""
    return Instrument(
        PolicyLegs(setting.portfolio, book, legs_on(CEDED, -ceded)),
        Deal(
            type=setting.type,
            price_name="fee",
            price=setting.fee,
            highest_ratio=1,
            verb="swap" if book.contracts.pays("while_alive").all() else "cede",
            subject=f"`{setting.portfolio}`{above}",
        ),
    )


def new_business(setting: NewBusiness, market: Market) -> Instrument:
    """Writes the portfolio anew, on other lives of the same populations."""
    return Instrument(
        market.portfolios[setting.portfolio].legs,
        Deal(
            type=setting.type,
            price_name="margin",
            price=setting.margin,
            highest_ratio=1,
            can_grow=True,
            settles_as_due=False,
            verb="write",
            subject=f"`{setting.portfolio}` anew",
        ),
        other_lives=True,
    )


def q_forward(setting: QForward, market: Market) -> Instrument:
    """Pays the notional times the source's own q, less its central projection, at maturity."""
    populations = list(market.ages)
    if setting.population is None and len(populations) > 1:
        raise InputError(
            f"say whose death rate it is on. Add population: one of {listed(populations)}."
        )
    population = setting.population or populations[0]
    fitted, ages = market.ages[population], setting.age.range()
    if ages[0] not in fitted or ages[-1] not in fitted:
        raise InputError(
            f"the source of {population} is fitted to ages {fitted[0]}-{fitted[-1]} only. Choose "
            "an age among them, or widen the population's ages.",
            key=("age",),
        )
    discount = float(market.interest.discount(np.array([float(setting.maturity)]))[0])
    on_rate = DeathRateWeight(
        populations.index(population), ages, setting.maturity, setting.notional * discount
    )
    return Instrument(
        RateLeg(on_rate, market.by_payment_year),
        Deal(
            type=setting.type,
            price_name="fee",
            price=setting.fee,
            verb="take",
            subject=f"the q-forward on `{population}` at {setting.age} in year {setting.maturity}",
        ),
    )


MAKERS: dict[type, Callable[[Any, Market], Instrument]] = {
    Reinsurance: reinsurance,
    NewBusiness: new_business,
    QForward: q_forward,
}
