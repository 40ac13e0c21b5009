"""How old each policy is, and when it starts and ends, in years from today."""

from dataclasses import dataclass

import numpy as np

from nhedge.arrays import Bools, Floats, Ints, given, integers, or_else
from nhedge.data.policies.columns import Policies
from nhedge.value.policies.products import has

FOR_LIFE = 99  # on whole life, a term or an end age of this or more means that there is none
ENDS = ("term", "original_term", "end_date", "end_age")


@dataclass(frozen=True)
class Timeline:
    product: Ints
    for_life: Bools
    age: Floats
    duration: Floats
    began: Floats  # negative if the start age has passed, and with it part of the term
    start: Floats
    ends: dict[str, Floats]  # by each of ENDS that is given, and NaN where it is not
    end: Floats  # by the first of them; infinite if there is none
    guaranteed_to: Floats
    premiums_to: Floats
    lifetime: Floats  # to the limiting age


def timeline_of(policies: Policies, limiting_age: int) -> Timeline:
    product = integers(or_else(policies["product"], 0))
    for_life = has("for_life", product)
    age, duration = policies["age"], policies["duration"]
    if given(policies["issue_age"]):
        duration = or_else(duration, np.maximum(age - policies["issue_age"], 0))
        age = or_else(age, policies["issue_age"] + or_else(duration, 0))
    duration = or_else(duration, 0)
    began = or_else(policies["deferral"], 0)
    if given(policies["start_age"]):
        began = or_else(policies["start_age"] - age, began)
    start = np.maximum(began, 0)

    ends, end = {}, np.full(len(age), np.inf)
    offsets: dict[str, Floats | int] = {
        "term": began,
        "original_term": -duration,
        "end_date": 0,
        "end_age": -age,
    }
    for name in reversed(ENDS):
        if given(stated := policies[name]):
            # Extracts write 0, 99 or 9999 for the term that whole life does not have.
            endless = for_life & ((stated == 0) | (stated >= FOR_LIFE))
            ends[name] = np.where(endless, np.nan, stated + offsets[name])
            end = or_else(ends[name], end)

    # An annuity is bought during its deferral, and anything else until it ends.
    premiums_to = np.where(has("while_alive", product), start, end)
    premiums_to = np.fmin(premiums_to, policies["premium_term"])
    if given(original := policies["original_premium_term"]):
        premiums_to = np.fmin(premiums_to, np.maximum(original - duration, 0))
    guaranteed_to = began + or_else(policies["guarantee"], 0)
    if given(original := policies["original_guarantee"]):
        immediate = np.isnan(policies["start_age"]) & (began == 0)
        guaranteed_to = or_else(original + np.where(immediate, -duration, began), guaranteed_to)
    return Timeline(
        product=product,
        for_life=for_life,
        age=age,
        duration=duration,
        began=began,
        start=start,
        ends=ends,
        end=end,
        guaranteed_to=np.maximum(guaranteed_to, start),
        premiums_to=premiums_to,
        lifetime=limiting_age - age,
    )
