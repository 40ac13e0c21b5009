"""What a contract on one life pays in each year, for each unit of its size.

Year y runs from time y to y + 1, and S[y] is the chance of being alive at time y. A death in it has
probability S[y] - S[y + 1], and deaths are uniform, so S[y + f] = (1 - f) S[y] + f S[y + 1].
"""

from collections.abc import Collection
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from nhedge.arrays import Floats, Ints
from nhedge.value.cash_flows.lapses import Discount, LapseChange, Year, by_policy_year, within_years
from nhedge.value.policies.model_points import NO_LOAN, Contracts


@dataclass(frozen=True)
class Kind:
    size: str  # what it is a multiple of
    status: str  # with two lives, which of them it needs: see legs.py
    heading: str


KINDS = {
    "benefits": Kind("amount", "benefit", "benefits"),
    "premiums": Kind("premium", "paying", "premiums"),
    "commission": Kind("premium", "paying", "expenses"),
    "expenses": Kind("expense", "in force", "expenses"),
    "surrenders": Kind("amount", "in force", "surrenders"),
}


@dataclass(frozen=True)
class Flow:
    """[contract, y], for a policy not lapsed by the year's start. Income is negative."""

    opening: Floats  # on S[y]
    closing: Floats  # on S[y + 1]
    guaranteed: Floats | None = None  # on S[start], and may run on for more years


@dataclass(frozen=True)
class Flows:
    kinds: dict[str, Flow]
    start: Ints
    staying: Floats  # [contract, y]: the chance of not lapsing in the year
    exposed: Floats  # nor before a death in it

    @cached_property
    def in_force(self) -> Floats:
        """[contract, t]: the chance of not having lapsed."""
        return np.cumprod(np.column_stack([np.ones(len(self.staying)), self.staying]), axis=1)

    def opening_with_guarantee(self, kind: str) -> Floats:
        flow = self.kinds[kind]
        if flow.guaranteed is None:
            return flow.opening
        opening = flow.opening.copy()
        opening[np.arange(len(opening)), self.start] += flow.guaranteed.sum(axis=1)
        return opening

    def on_survival(self, kind: str) -> Floats:
        """Weights [contract, t] on S[t]."""
        weights = np.zeros(self.in_force.shape)
        weights[:, :-1] = self.opening_with_guarantee(kind) * self.in_force[:, :-1]
        weights[:, 1:] += self.kinds[kind].closing * self.in_force[:, :-1]
        return weights


def flows_of(
    contracts: Contracts,
    lifetime: Ints,
    patterns: Floats,
    sizes: Collection[str],
    discount: Discount,
    pay_at_limiting_age: bool,
    lapse_change: LapseChange,
) -> Flows:
    """`lifetime` is the years to the limiting age, and `sizes` are those that any policy has."""
    end = np.minimum(contracts.end, lifetime)[:, None]
    years = np.arange(max(int(end.max()), 1))
    year = within_years(contracts, patterns, discount, len(years), lapse_change)
    # Nobody lapses at maturity, nor on the day that an annuity starts.
    final = np.where(contracts.pays("while_alive")[:, None], contracts.start[:, None], end)
    lapses_at_end = years + 1 < np.minimum(final, end)
    running = years < end

    def scaled(factor: Floats, pair: tuple[Floats, Floats]) -> Flow:
        return Flow(factor * pair[0], factor * pair[1])

    def pattern(name: str) -> Floats:
        numbers = getattr(contracts, f"{name}_pattern")
        return by_policy_year(patterns, numbers, contracts.duration, len(years))

    kinds = {"benefits": _benefits(contracts, lifetime, year, discount, pay_at_limiting_age)}
    if "premium" in sizes:
        paying = running & (years < contracts.premiums_to[:, None])
        kinds["premiums"] = scaled(np.where(paying, -1.0, 0.0), year.instalments)
        if contracts.commission.any():
            share = contracts.commission[:, None] * pattern("commission")
            kinds["commission"] = scaled(share * paying, year.instalments)
    if "expense" in sizes:
        cost = _powers(1 + contracts.expense_inflation, len(years)) * pattern("expense")
        kinds["expenses"] = scaled(cost * running, year.instalments)
    if contracts.surrender_value.any():
        share = contracts.surrender_value[:, None] * pattern("surrender_value") * running
        opening, closing = year.early_lapses
        kinds["surrenders"] = scaled(share, (opening, closing + year.last_lapses * lapses_at_end))
    staying = np.where(lapses_at_end, year.staying, np.where(running, year.to_end, 1))
    start = np.minimum(contracts.start, len(years) - 1)
    return Flows(kinds, start, staying, np.broadcast_to(year.exposed, staying.shape))


def _powers(bases: Floats, count: int) -> Floats:
    distinct, which = np.unique(bases, return_inverse=True)
    return (distinct[:, None] ** np.arange(count))[which]


def _amounts(contracts: Contracts, years: int) -> Floats:
    """The cover or the year's payments [contract, y], which are 1 at the start and 0 before."""
    since = np.arange(years) - contracts.start[:, None]
    amounts = (since >= 0).astype(float)
    if contracts.escalation.any():
        growth = _powers(1 + contracts.escalation, years)
        amounts *= np.take_along_axis(growth, np.maximum(since, 0), axis=1)
    if len(loans := np.flatnonzero(contracts.loan_rate != NO_LOAN)):
        # The balance of a loan repaid by level instalments, at each year's start.
        term = np.maximum(contracts.end - contracts.start, 1)[loans, None]
        force = np.log1p(contracts.loan_rate[loans, None]) + 1e-12
        left = np.clip(term - since[loans], 0, term)
        amounts[loans] *= np.expm1(-force * left) / np.expm1(-force * term)
    return amounts


def _benefits(
    contracts: Contracts, lifetime: Ints, year: Year, discount: Discount, pay_at_limiting_age: bool
) -> Flow:
    count, width = len(contracts), year.exposed.shape[1]
    years, end = np.arange(width), np.minimum(contracts.end, lifetime)
    on_death, annuity = contracts.pays("on_death"), contracts.pays("while_alive")
    amounts = _amounts(contracts, max(width, int(contracts.guaranteed_to.max())))
    running = amounts[:, :width] * (years < end[:, None])
    at_year_end = discount(years[:, None].astype(float), np.ones(1))[:, 0]

    claim = np.where(contracts.immediate[:, None], year.at_death, year.exposed * at_year_end)
    opening = running * on_death[:, None] * claim
    closing = -opening

    outlives = contracts.pays("for_life") | (contracts.end > lifetime)
    matures = np.where(outlives, on_death & pay_at_limiting_age, contracts.pays("at_maturity"))
    matures &= contracts.start <= end
    rows, last = np.arange(count), np.maximum(end - 1, 0)
    cover = np.where(last < contracts.start, 1, amounts[rows, last]) * matures
    left = np.broadcast_to(year.to_end, opening.shape)[rows, last]
    closing[rows, last] += cover * (end > 0) * left * at_year_end[last]
    opening[:, 0] += cover * (end == 0) * discount(np.zeros((1, 1)), np.zeros(1))[0, 0]

    guaranteed = None
    if annuity.any():
        certain = np.arange(amounts.shape[1]) < contracts.guaranteed_to[:, None]
        early, late = _instalments(contracts, discount, amounts.shape[1]) * annuity[:, None]
        opening += running * (early * ~certain)[:, :width]
        closing += running * (late * ~certain)[:, :width]
        if (contracts.guaranteed_to > contracts.start).any():
            guaranteed = amounts * certain * (early + late) * (contracts.start < lifetime)[:, None]
    return Flow(opening, closing, guaranteed)


def _instalments(contracts: Contracts, discount: Discount, years: int) -> Floats:
    """[on S[y] and on S[y + 1], contract, y] for 1 a year."""
    kinds, which = np.unique(2 * contracts.frequency + contracts.arrears, return_inverse=True)
    found = np.empty((2, len(kinds), years))
    for i, (frequency, arrears) in enumerate(divmod(kind, 2) for kind in kinds.tolist()):
        fractions = (np.arange(frequency) + arrears) / frequency
        each = discount(np.arange(years, dtype=float)[:, None], fractions) / frequency
        found[:, i] = each @ (1 - fractions), each @ fractions
    return found[:, which]
