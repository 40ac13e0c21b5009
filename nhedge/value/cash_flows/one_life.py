"""What a contract on one life pays in each year, for 1 of each size. See flows.py for the form.

No size is known here. A rule that depends on a policy's amount, such as a cap, must be applied
before policies become model points: see "A policy field" in docs/architecture.md.
"""

from collections.abc import Collection, Iterator
from dataclasses import dataclass

import numpy as np

from nhedge.arrays import Bools, Floats, Ints
from nhedge.value.cash_flows.flows import Flow, Flows
from nhedge.value.cash_flows.lapses import (
    Discount,
    LapseChange,
    WithinYear,
    by_policy_year,
    within_years,
)
from nhedge.value.policies.model_points import NO_LOAN, Contracts


@dataclass(frozen=True, kw_only=True)
class Assumptions:
    """What cash flows depend on, besides the contracts."""

    patterns: Floats  # [pattern, policy year]
    sizes: Collection[str]  # those that any policy has; the others' flows are not found
    discount: Discount
    pay_at_limiting_age: bool
    lapse_change: LapseChange | None = None
    with_risk_premiums: bool = False  # whether a treaty on deaths alone needs its flows too


def flows_of(contracts: Contracts, lifetime: Ints, assumed: Assumptions) -> Flows:
    """Every kind of cash flow. `lifetime` is each contract's years to the limiting age."""
    end = np.minimum(contracts.end, lifetime)[:, None]
    count = max(int(end.max()), 1)
    years = np.arange(count)
    running = years < end
    year = within_years(contracts, assumed.patterns, assumed.discount, count, assumed.lapse_change)

    kinds = dict(_benefits(contracts, lifetime, year, assumed))
    for kind, yearly in _due_on_premium_dates(contracts, end, count, assumed).items():
        opening, closing = yearly * year.instalments_opening, yearly * year.instalments_closing
        kinds[kind] = Flow(opening, closing, yearly=yearly)

    # Nobody lapses at maturity, nor on the day that an annuity starts.
    last_lapse = np.where(contracts.pays("while_alive")[:, None], contracts.start[:, None], end)
    may_lapse_at_end = years + 1 < np.minimum(last_lapse, end)
    if contracts.surrender_value.any():
        share = _surrender_values(contracts, assumed.patterns, count) * running
        closing = year.early_lapse_closing + year.year_end_lapse * may_lapse_at_end
        kinds["surrenders"] = Flow(share * year.early_lapse_opening, share * closing)

    kept = np.where(running, year.kept_to_year_end, 1)
    kept = np.where(may_lapse_at_end, year.kept_past_year_end, kept)
    return Flows(
        kinds=kinds,
        start=np.minimum(contracts.start, count - 1),
        kept=kept,
        kept_at_death=np.broadcast_to(year.kept_at_death, kept.shape),
    )


def _surrender_values(contracts: Contracts, patterns: Floats, count: int) -> Floats:
    """[contract, y], for an amount of 1."""
    shares = by_policy_year(patterns, contracts.surrender_value_pattern, contracts.duration, count)
    return contracts.surrender_value[:, None] * shares


def _due_on_premium_dates(
    contracts: Contracts, end: Ints, count: int, assumed: Assumptions
) -> dict[str, Floats]:
    """Each year's premiums, commission and expenses [contract, y], before any discounting."""

    def pattern(numbers: Ints) -> Floats:
        return by_policy_year(assumed.patterns, numbers, contracts.duration, count)

    years, yearly = np.arange(count), {}
    if "premium" in assumed.sizes:
        paying = years < np.minimum(end, contracts.premiums_to[:, None])
        yearly["premiums"] = np.where(paying, -1.0, 0.0)
        if contracts.commission.any():
            share = contracts.commission[:, None] * pattern(contracts.commission_pattern)
            yearly["commission"] = share * paying
    if "expense" in assumed.sizes:
        inflation = _powers(1 + contracts.expense_inflation, count)
        yearly["expenses"] = inflation * pattern(contracts.expense_pattern) * (years < end)
    return yearly


def _powers(bases: Floats, count: int) -> Floats:
    """[base, power from 0], found once for each distinct base."""
    distinct, which = np.unique(bases, return_inverse=True)
    return (distinct[:, None] ** np.arange(count))[which]


def _amounts(contracts: Contracts, count: int) -> Floats:
    """The cover or the year's payments [contract, y], for 1 today or at the start; 0 before."""
    since_start = np.arange(count) - contracts.start[:, None]
    amounts = (since_start >= 0).astype(float)
    if contracts.escalation.any():
        rises = np.maximum(since_start, 0) + contracts.escalates_today[:, None]
        amounts *= np.take_along_axis(_powers(1 + contracts.escalation, count + 1), rises, axis=1)
    if len(loans := np.flatnonzero(contracts.loan_rate != NO_LOAN)):
        # The balance of a loan repaid by level instalments, at each year's start.
        term = np.maximum(contracts.end - contracts.start, 1)[loans, None]
        force = np.log1p(contracts.loan_rate[loans, None]) + 1e-12
        left = np.clip(term - since_start[loans], 0, term)
        amounts[loans] *= np.expm1(-force * left) / np.expm1(-force * term)
    return amounts


def _benefits(
    contracts: Contracts, lifetime: Ints, year: WithinYear, assumed: Assumptions
) -> Iterator[tuple[str, Flow]]:
    """What is paid on death, at maturity and while alive, if any of the contracts pays it."""
    count, discount = year.kept_at_death.shape[1], assumed.discount
    years, end = np.arange(count), np.minimum(contracts.end, lifetime)
    amounts = _amounts(contracts, max(count, int(contracts.guaranteed_to.max())))
    running_amounts = amounts[:, :count] * (years < end[:, None])
    at_year_end = discount(years[:, None].astype(float), np.ones(1))[:, 0]
    outlives = contracts.pays("for_life") | (contracts.end > lifetime)

    def to_survivors(is_due: Bools) -> Flow:
        """The amount, paid at the end to those then alive: on S[end]."""
        rows, last = np.arange(len(contracts)), np.maximum(end - 1, 0)
        paid = np.where(last < contracts.start, 1, amounts[rows, last])
        paid *= is_due & (contracts.start <= end)
        opening, closing = np.zeros((2, *running_amounts.shape))
        kept = np.broadcast_to(year.kept_to_year_end, opening.shape)[rows, last]
        closing[rows, last] = paid * (end > 0) * kept * at_year_end[last]
        opening[:, 0] = paid * (end == 0) * discount(np.zeros((1, 1)), np.zeros(1))[0, 0]
        return Flow(opening, closing)

    # A claim is due on S[y] - S[y + 1]. Those who reach the limiting age may be taken to die there.
    if (on_death := contracts.pays("on_death")).any():
        at_end_of_year = year.kept_at_death * at_year_end
        claim = np.where(contracts.immediate[:, None], year.immediate_claim, at_end_of_year)
        claims = running_amounts * on_death[:, None] * claim
        last_claims = to_survivors(outlives & on_death & assumed.pay_at_limiting_age)
        yield "deaths", Flow(last_claims.opening + claims, last_claims.closing - claims)
        if assumed.with_risk_premiums:
            at_risk = running_amounts - _surrender_values(contracts, assumed.patterns, count)
            claims = np.maximum(at_risk, 0) * on_death[:, None] * claim
            yield "sums at risk", Flow(claims, -claims)
            # These are for a q of 1. The true q depends on the lives: see `Batch.scaled`.
            yield "risk premiums", Flow(-claims, np.zeros_like(claims))

    if (matures := contracts.pays("at_maturity")).any():
        yield "maturities", to_survivors(matures & ~outlives)

    # An annuity's payments rest on survival only once any guarantee has run out.
    if (annuity := contracts.pays("while_alive")).any():
        certain = np.arange(amounts.shape[1]) < contracts.guaranteed_to[:, None]
        instalments = _annuity_instalments(contracts, discount, amounts.shape[1]) * annuity[:, None]
        opening, closing = running_amounts * (instalments * ~certain)[..., :count]
        guaranteed = None
        if (contracts.guaranteed_to > contracts.start).any():
            starts_in_time = (contracts.start < lifetime)[:, None]
            guaranteed = amounts * certain * instalments.sum(axis=0) * starts_in_time
        yield "annuities", Flow(opening, closing, guaranteed, running_amounts * annuity[:, None])


def _annuity_instalments(contracts: Contracts, discount: Discount, count: int) -> Floats:
    """The value of 1 a year at each contract's frequency: [opening and closing, contract, y]."""
    kinds, which = np.unique(2 * contracts.frequency + contracts.arrears, return_inverse=True)
    found = np.empty((2, len(kinds), count))
    for i, (frequency, arrears) in enumerate(divmod(kind, 2) for kind in kinds.tolist()):
        fractions = (np.arange(frequency) + arrears) / frequency
        each = discount(np.arange(count, dtype=float)[:, None], fractions) / frequency
        found[:, i] = each @ (1 - fractions), each @ fractions
    return found[:, which]
