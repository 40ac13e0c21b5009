"""The kinds of instrument that have a price. Each is a function from its setting in the spec."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from math import inf
from typing import Any

import numpy as np

from nhedge.arrays import Bools
from nhedge.data.curves.interest import Interest
from nhedge.errors import InputError, listed
from nhedge.spec.instruments import NewBusiness, QForward, Reinsurance
from nhedge.value.cash_flows.flows import BENEFITS
from nhedge.value.cash_flows.weights import DeathRateWeight
from nhedge.value.instruments.instrument import Deal, Instrument, Layer, Signed
from nhedge.value.instruments.legs import PolicyLegs, RateLeg, legs_on
from nhedge.value.policies.book import Book

CEDED = {  # by basis; on either, the insurer keeps its expenses and commission
    "original_terms": (*BENEFITS, "premiums", "surrenders"),
    "risk_premium": ("sums at risk", "risk premiums"),
}
LARGE_AMOUNT = 100  # beside which a retention of 1 or less cannot be meant as money


@dataclass(frozen=True)
class Market:
    """What an instrument can be written on."""

    portfolios: Mapping[str, Instrument]
    ages: Mapping[str, range]  # that each population's source is fitted to
    interest: Interest
    by_payment_year: bool  # as weights must be, if interest is stochastic


def reinsurance(setting: Reinsurance, market: Market) -> Instrument:
    """Cedes a layer of what the treaties in force leave of each policy, for its best estimate."""
    portfolio = market.portfolios[setting.portfolio]
    layer, legs = _cession(setting, portfolio, 1)
    assert setting.fee is not None
    deal = Deal(
        type=setting.type,
        price_name="fee",
        price=setting.fee,
        highest_ratio=1,
        passes_reserve=setting.type == "reinsurance" and setting.basis == "original_terms",
        verb="swap" if portfolio.book.contracts.pays("while_alive").all() else "cede",
        subject=treaty_subject(setting, is_net=bool(portfolio.signed)),
    )
    return Instrument(legs, deal, portfolio.gross, layer)


def with_treaty(portfolio: Instrument, name: str, setting: Reinsurance) -> Instrument:
    """The portfolio, net of one more treaty in force."""
    assert portfolio.policies and setting.in_force
    _, legs = _cession(setting, portfolio, setting.in_force)
    treaty = Signed(legs, setting.fee or 0.0, is_swap=setting.type == "longevity_swap")
    net = replace(portfolio.policies, legs=(*portfolio.policies.legs, *legs.legs))
    return replace(portfolio, legs=net, signed={**portfolio.signed, name: treaty})


def treaty_subject(setting: Reinsurance, is_net: bool = False) -> str:
    """What it cedes, in words. If it `is_net`, treaties in force have taken their part first."""
    subject = f"`{setting.portfolio}`"
    if setting.basis == "risk_premium":
        subject = f"the {'retained ' * is_net}death risk on {subject}"
    elif is_net:
        subject = f"what is retained of {subject}"
    if setting.retention and setting.limit:
        return f"{subject} from {setting.retention:,.0f} to {setting.limit:,.0f} a policy"
    if setting.limit:
        return f"{subject} up to {setting.limit:,.0f} a policy"
    return f"{subject} above {setting.retention:,.0f} a policy" if setting.retention else subject


def _cession(
    setting: Reinsurance, portfolio: Instrument, signed: float
) -> tuple[Layer, PolicyLegs]:
    """The treaty's layer, and its legs when this share of it is taken."""
    book, left = portfolio.book, np.maximum(portfolio.left(), 0)
    for key in ("retention", "limit"):
        if 0 < (getattr(setting, key) or 0) <= 1 and np.median(book.sizes["amount"]) > LARGE_AMOUNT:
            raise InputError(
                f"this looks like a share, but a {key} is an amount of each policy. For a quota "
                "share, remove it: the hedge's ratio, or in_force, is the share that is ceded.",
                key=(key,),
            )
    layer = Layer(book.sizes["amount"] * left, setting.retention, setting.limit or inf)
    ceded, covered = layer.share() * left, book.weight > 0
    if setting.basis == "risk_premium" and not (on_death := pays_on_death(book)).all():
        if not on_death.any():
            raise InputError(
                f"no policy of {setting.portfolio} pays on death, so there is no sum at risk. "
                "Remove this, to cede its benefits on original terms.",
                key=("basis",),
            )
        ceded, covered = ceded * on_death, covered & on_death
    if not (left * covered).any() and portfolio.signed:
        raise InputError(
            f"{listed(portfolio.signed)}, in force, already takes all of {setting.portfolio}. "
            "Remove this treaty, or lower in_force."
        )
    if setting.retention and not (ceded * book.weight).any():
        after = ", once the treaties in force have taken their part," if portfolio.signed else ""
        raise InputError(
            f"no policy of {setting.portfolio}{after} is above this, so nothing would be ceded. "
            f"Lower it: the largest amount is {layer.amounts[covered].max(initial=0):,.0f}.",
            key=("retention",),
        )
    legs = legs_on(CEDED[setting.basis], -signed * ceded)
    return layer, PolicyLegs(setting.portfolio, book, legs)


def pays_on_death(book: Book) -> Bools:
    """By policy."""
    return book.by_policy(book.contracts.pays("on_death")[book.points.contract].astype(float)) > 0


def new_business(setting: NewBusiness, market: Market) -> Instrument:
    """Writes more such policies, on other lives. Any treaty in force takes its share of them."""
    deal = Deal(
        type=setting.type,
        price_name="margin",
        price=setting.margin,
        highest_ratio=1,
        can_grow=True,
        settles_as_due=False,
        verb="write",
        subject=f"`{setting.portfolio}` anew",
    )
    return replace(market.portfolios[setting.portfolio], deal=deal, other_lives=True)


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
