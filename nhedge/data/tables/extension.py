"""Carrying a table that ends early on to the oldest age, by Kannisto's law.

With mu = -ln(1 - q), logit(mu) is linear in age. The line is fitted to the last ages by least
squares, as a published table's very last rates are noisy.
"""

from dataclasses import replace

import numpy as np

from nhedge.arrays import Floats
from nhedge.data.tables.mortality_table import AGES, MortalityTable
from nhedge.errors import InputError

FITTED_AGES = 15
YOUNGEST_END = 90  # a table that ends before this says too little of old age


def extended(table: MortalityTable) -> MortalityTable:
    """In each calendar year, or else in the ultimate rates. A closing q of 1 gives way too."""
    rates = table.rates.copy()
    for column in rates.T if table.first_year else rates.T[-1:]:
        _extend(column)
    own_end = int(np.flatnonzero(table.rates[:, -1] < 1)[-1])
    select = rates[own_end + 1 :, :-1]
    select[:] = np.where(select < 1, select, rates[own_end + 1 :, -1:])
    return replace(table, rates=rates, extended_from=own_end)


def _extend(q: Floats) -> None:
    ages = np.flatnonzero((q > 0) & (q < 1))[-FITTED_AGES:]
    force = -np.log1p(-q[ages])
    if len(ages) and force.max() >= 1:  # already above the law's plateau
        q[ages[-1] + 1 :] = q[ages[-1]]
        return
    if len(ages) < FITTED_AGES or ages[-1] < YOUNGEST_END or force[-1] <= force[0]:
        raise InputError(
            f"to be extended, a table needs rates that rise over its last {FITTED_AGES} ages, to "
            f"{YOUNGEST_END} or more. Use one that goes further.",
            key=("extend",),
        )
    line = np.polyfit(ages, np.log(force / (1 - force)), 1)
    older = np.arange(ages[-1] + 1, AGES)
    q[older] = -np.expm1(-1 / (1 + np.exp(-np.polyval(line, older))))
