"""How old each policy is and when its benefits start and end, however its fields say so."""

from dataclasses import dataclass

import numpy as np

from nhedge.arrays import Bools, Floats, given, or_else
from nhedge.data.policies.columns import Policies
from nhedge.spec.policy_cells import LONGEST

ENDS = ("term", "original_term", "end_date", "end_age")  # the ways of giving the end
WHOLE_LIFE_TERM = 99  # on whole life, a term or an end age of this or more means that there is none
NO_TERM = 999  # and likewise on an annuity, where a smaller figure could be meant, or be months


@dataclass(frozen=True)
class Period:
    """Arrays by policy. Times are in years from the valuation date."""

    age: Floats
    duration: Floats  # since issue; 0 if it is not known
    began: Floats  # the start of the benefits; negative if a start age has passed
    ends: dict[str, Floats]  # by each of ENDS that any policy has, and NaN where one does not
    end: Floats  # by the first of ENDS that the policy has; infinite if it has none


def period_of(policies: Policies) -> Period:
    """Age = issue age + duration, and a term counts from the start of the benefits."""
    age, duration = policies["age"], policies["duration"]
    if given(policies["issue_age"]):
        duration = or_else(duration, np.maximum(age - policies["issue_age"], 0))
        age = or_else(age, policies["issue_age"] + or_else(duration, 0))
    duration = or_else(duration, 0)
    began = or_else(policies["deferral"], 0)
    if given(policies["start_age"]):
        began = or_else(policies["start_age"] - age, began)

    ends, end = {}, np.full(len(age), np.inf)
    for name in reversed(ENDS):
        if given(years := policies[name]):
            if name == "term":
                years = years + began
            elif name == "original_term":
                years = years - duration
            elif name == "end_age":
                years = years - age
            ends[name] = np.where(_stands_for_no_end(policies, name), np.nan, years)
            end = or_else(ends[name], end)
    return Period(age, duration, began, ends, end)


def _stands_for_no_end(policies: Policies, name: str) -> Bools:
    """Extracts write 0, 99, 999 or 9999-12-31 for the end that a policy does not have."""
    stated = policies[name]
    whole_life = policies.has("for_life") & ((stated == 0) | (stated >= WHOLE_LIFE_TERM))
    far_off = stated > LONGEST if name == "end_date" else stated >= NO_TERM
    return whole_life | (far_off & ~policies.has("needs_term"))


def ends_on_the_day(policies: Policies, name: str, end: Floats) -> Bools:
    """Whether dates show that the end, given by this one of ENDS, is the valuation date itself.

    Such a policy is still in force, and matures today. Where whole years leave no time to run,
    it may have ended up to a year ago.
    """
    if name == "original_term":
        return (end == 0) & ~np.isnan(policies["issue_date"])
    return (end == 0) & (name == "end_date")
