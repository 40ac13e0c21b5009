"""When each policy starts, ends, and stops its guarantee and its premiums."""

from dataclasses import dataclass

import numpy as np

from nhedge.arrays import Bools, Floats, Ints, given, or_else
from nhedge.data.policies.columns import Policies
from nhedge.data.policies.periods import Period, period_of
from nhedge.spec.products import PRODUCTS


@dataclass(frozen=True)
class Timeline:
    """Arrays by policy. Times are in years from the valuation date, and may have part years."""

    product: Ints  # its place in PRODUCTS
    for_life: Bools  # whether that product has no end
    age: Floats
    duration: Floats  # since issue; 0 if it is not known
    began: Floats  # negative if the start age has passed, and with it part of the term
    start: Floats  # of the payments or the cover still to come: `began`, or 0 if that is past
    ends: dict[str, Floats]  # by each way of giving the end that is used, and NaN where it is not
    end: Floats  # by the first of them; infinite if there is none
    guaranteed_to: Floats  # the end of an annuity's certain payments; `start` if it has none
    premiums_to: Floats  # the end of the premiums; infinite if they are for life
    lifetime: Floats  # to the limiting age


def timeline_of(policies: Policies, limiting_age: int) -> Timeline:
    """The times that the policies' fields give. `check_policies` says whether they make sense."""
    product = policies.product
    period = period_of(policies)
    start = np.maximum(period.began, 0)
    # An annuity is bought during its deferral, and anything else until it ends.
    latest_premium = np.where(has("while_alive", product), start, period.end)
    return Timeline(
        product=product,
        for_life=has("for_life", product),
        age=period.age,
        duration=period.duration,
        began=period.began,
        start=start,
        ends=period.ends,
        end=period.end,
        guaranteed_to=np.maximum(_end_of_guarantee(policies, period), start),
        premiums_to=np.fmin(latest_premium, premium_term_of(policies, period.duration)),
        lifetime=limiting_age - period.age,
    )


def premium_term_of(policies: Policies, duration: Floats) -> Floats:
    """The years of premiums still to pay, by either field. NaN if a policy has neither."""
    if not given(original := policies["original_premium_term"]):
        return policies["premium_term"]
    return np.fmin(policies["premium_term"], np.maximum(original - duration, 0))


def _end_of_guarantee(policies: Policies, period: Period) -> Floats:
    """An original guarantee counts from the first payment, which is at issue unless deferred."""
    end = period.began + or_else(policies["guarantee"], 0)
    if not given(original := policies["original_guarantee"]):
        return end
    immediate = np.isnan(policies["start_age"]) & (period.began == 0)
    return or_else(original + np.where(immediate, -period.duration, period.began), end)


def has(feature: str, product: Ints) -> Bools:
    """Whether each product, given by its place in PRODUCTS, has this feature of Product."""
    return np.array([getattr(declared, feature) for declared in PRODUCTS.values()])[product]
