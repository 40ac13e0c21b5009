"""Who is still in force, and what falls due within a year while they lapse.

With m premium dates a year and a yearly rate l, a share (1 - l)^(j / m) of those in force at the
year's start is left after the j-th.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from nhedge.arrays import Floats, Ints
from nhedge.files.dates import MONTHS_IN_YEAR
from nhedge.value.distinct import distinct_rows
from nhedge.value.policies.model_points import NO_END, Contracts

Discount = Callable[[Floats, Floats], Floats]  # from years [year, 1] and fractions of a year
LapseChange = Callable[[Floats], Floats]


def by_policy_year(patterns: Floats, pattern: Ints, duration: Ints, years: int) -> Floats:
    """[contract, year from today]. A pattern's last entry repeats."""
    if not pattern.any():
        return np.ones((1, years))
    column = np.minimum(duration[:, None] + np.arange(years), patterns.shape[1] - 1)
    return patterns[pattern[:, None], column]


@dataclass(frozen=True)
class Year:
    """By [contract, year], for a policy in force at the year's start.

    A pair is on survival to the year's start and to its end. Deaths are uniform in between.
    """

    instalments: tuple[Floats, Floats]  # 1 a year, spread like the premium
    early_lapses: tuple[Floats, Floats]  # 1 on lapsing before the year's end
    last_lapses: Floats  # 1 on lapsing at its end
    to_end: Floats  # the chance of not lapsing before the end
    staying: Floats  # nor at it
    exposed: Floats  # the chance of not having lapsed at a death in the year
    at_death: Floats  # 1 at once on such a death


def within_years(
    contracts: Contracts, patterns: Floats, discount: Discount, years: int, change: LapseChange
) -> Year:
    times = np.arange(years, dtype=float)[:, None]
    until = np.where(contracts.pays("while_alive"), contracts.start, NO_END) * (contracts.lapse > 0)
    example, which = distinct_rows(
        [
            *(contracts.premium_frequency, until),
            *(contracts.lapse, contracts.lapse_pattern, contracts.duration),
        ]
    )
    kinds = contracts[example]
    rates = by_policy_year(patterns, kinds.lapse_pattern, kinds.duration, years)
    rates = change(kinds.lapse[:, None] * rates) * (until[example, None] > times.T)
    found = np.empty((9, len(example), years))
    for m in np.unique(kinds.premium_frequency).tolist():
        rows = kinds.premium_frequency == m
        step = (1 - rates[rows]) ** (1 / m)
        left = step[..., None] ** np.arange(m)  # [kind, year, j]
        dates = np.arange(m + 1) / m
        due = left * discount(times, dates[:-1]) / m
        lapsed = left * (1 - step[..., None]) * discount(times, dates[1:])
        parts = math.ceil(MONTHS_IN_YEAR / m)  # a death is taken at the middle of each
        deaths = discount(times, (np.arange(m * parts) + 0.5) / (m * parts))
        found[:, rows] = [
            *(due @ (1 - dates[:-1]), due @ dates[:-1]),
            *(lapsed[..., :-1] @ (1 - dates[1:-1]), lapsed[..., :-1] @ dates[1:-1]),
            *(lapsed[..., -1], left[..., -1], 1 - rates[rows], left.mean(axis=-1)),
            (left * deaths.reshape(years, m, parts).mean(axis=-1)).mean(axis=-1),
        ]
    own = found if len(example) == 1 else found[:, which]
    return Year((own[0], own[1]), (own[2], own[3]), *own[4:])
