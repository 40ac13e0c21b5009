"""Who is still in force within a year, and what falls due while they lapse.

Policies lapse just before each premium date. With m such dates a year and a yearly rate w, a share
(1 - w)^(j / m) of those in force at the year's start is left after the j-th.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from nhedge.arrays import Floats, Ints
from nhedge.files.dates import MONTHS_IN_YEAR
from nhedge.value.distinct import Columns, distinct_rows
from nhedge.value.policies.model_points import NO_END, Contracts

Discount = Callable[[Floats, Floats], Floats]  # from years [year, 1] and fractions of a year
LapseChange = Callable[[Floats], Floats]  # from the assumed yearly rates to stressed ones


def by_policy_year(patterns: Floats, pattern: Ints, duration: Ints, years: int) -> Floats:
    """Each contract's pattern, as [contract, year from today]. Its last entry repeats."""
    if not pattern.any():
        return np.ones((1, years))
    column = np.minimum(duration[:, None] + np.arange(years), patterns.shape[1] - 1)
    return patterns[pattern[:, None], column]


@dataclass(frozen=True)
class WithinYear(Columns):
    """Figures by [contract, year y], for a policy that is in force at the year's start.

    Payments are discounted to today. One that needs the life to be alive part of the way through
    the year is split into an opening part, on S[y], and a closing part, on S[y + 1].
    """

    # The value of 1 a year, paid in equal instalments on the premium dates.
    instalments_opening: Floats
    instalments_closing: Floats
    # The value of 1 paid on lapsing before the year's end; and on lapsing at its end, on S[y + 1].
    early_lapse_opening: Floats
    early_lapse_closing: Floats
    year_end_lapse: Floats
    # The chance of not having lapsed: just before the year's end, and just after it.
    kept_to_year_end: Floats
    kept_past_year_end: Floats
    # Given a death in the year: the chance that the policy had not lapsed by then, and the value
    # of 1 paid at that moment if it had not.
    kept_at_death: Floats
    immediate_claim: Floats


def within_years(
    contracts: Contracts,
    patterns: Floats,
    discount: Discount,
    years: int,
    lapse_change: LapseChange | None,
) -> WithinYear:
    """For the first `years` years. If all contracts lapse alike, one row stands for them all."""
    lapses_until = np.where(contracts.pays("while_alive"), contracts.start, NO_END)
    lapses_until *= contracts.lapse > 0
    example, which = distinct_rows(
        [
            contracts.premium_frequency,
            lapses_until,
            contracts.lapse,
            contracts.lapse_pattern,
            contracts.duration,
        ]
    )
    distinct = contracts[example]
    pattern = by_policy_year(patterns, distinct.lapse_pattern, distinct.duration, years)
    rates = distinct.lapse[:, None] * pattern
    if lapse_change is not None:
        rates = lapse_change(rates)
    rates = rates * (np.arange(years) < lapses_until[example, None])

    # The examples are sorted by frequency, so these parts join up in their order.
    found = WithinYear.joined(
        [
            _at_frequency(frequency, rates[distinct.premium_frequency == frequency], discount)
            for frequency in np.unique(distinct.premium_frequency).tolist()
        ]
    )
    return found if len(example) == 1 else found[which]


def _at_frequency(m: int, rates: Floats, discount: Discount) -> WithinYear:
    """For yearly lapse rates [contract, year], with m premium dates a year."""
    years = np.arange(rates.shape[1], dtype=float)[:, None]
    dates = np.arange(m + 1) / m
    starts, ends = dates[:-1], dates[1:]  # of the year's m periods
    kept_each_period = ((1 - rates) ** (1 / m))[..., None]
    kept = kept_each_period ** np.arange(m)  # [contract, year, period]

    instalments = kept * discount(years, starts) / m
    lapses = kept * (1 - kept_each_period) * discount(years, ends)
    # A death is taken at the middle of its month, or of its period if that is shorter.
    parts = math.ceil(MONTHS_IN_YEAR / m)
    at_deaths = discount(years, (np.arange(m * parts) + 0.5) / (m * parts))
    at_death_by_period = at_deaths.reshape(len(years), m, parts).mean(axis=-1)
    return WithinYear(
        instalments_opening=instalments @ (1 - starts),
        instalments_closing=instalments @ starts,
        early_lapse_opening=lapses[..., :-1] @ (1 - ends[:-1]),
        early_lapse_closing=lapses[..., :-1] @ ends[:-1],
        year_end_lapse=lapses[..., -1],
        kept_to_year_end=kept[..., -1],
        kept_past_year_end=1 - rates,
        kept_at_death=kept.mean(axis=-1),
        immediate_claim=(kept * at_death_by_period).mean(axis=-1),
    )
