"""Policies that show a premium but will not go on paying it: single premiums, and paid-up ones."""

import numpy as np

from nhedge.arrays import Bools, given
from nhedge.data.policies.columns import Policies
from nhedge.data.policies.periods import period_of
from nhedge.errors import counted
from nhedge.notices import Notice
from nhedge.spec.policy_cells import PAID_UP, SINGLE


def settle_premiums(policies: Policies, new_unless_dated: bool) -> None:
    """Put a premium_frequency of single or paid_up in terms of ordinary, yearly premiums.

    A paid-up policy has none. A single premium is paid at issue, so it is still due only if the
    duration is 0 and the policy is not an annuity in payment. `new_unless_dated` says what to
    take where there is no duration.
    """
    frequency = policies["premium_frequency"]
    if not given(frequency):
        return
    single, paid_up = frequency == SINGLE, frequency == PAID_UP
    if not (single | paid_up).any():
        return
    period = period_of(policies)
    in_payment = policies.has("while_alive") & (period.began <= 0)
    due = single & (period.duration == 0) & ~in_payment & (policies["premium"] > 0)
    if not new_unless_dated:
        undated = due & np.isnan(policies["duration"])
        due &= ~undated
        if undated.any():
            policies.notices.append(_taken_as_paid(int(undated.sum())))

    def put(name: str, rows: Bools, value: float) -> None:
        policies.columns[name] = np.where(rows, value, policies[name])

    put("premium_frequency", single | paid_up, 1)
    put("premium", (single | paid_up) & ~due, 0)
    put("premium_term", due, 1)
    put("original_premium_term", due, np.nan)


def _taken_as_paid(count: int) -> Notice:
    return Notice(
        "single_premium_undated",
        f"for {counted(count, 'policy', 'policies')} with no issue date or duration, the single "
        "premium is taken as already paid. If they are new and it is due today, add "
        "defaults: {duration: 0}.",
    )
