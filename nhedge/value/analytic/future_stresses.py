"""What each stress would cost at each later time, on the central projection: for the risk margin.

The stress starts at time t, for the policies that are expected to be in force then. It counts those
that it harms at t, judged on the whole policy before any reinsurance. A couple is judged apart in
each state that it may then be in.
"""

from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from nhedge.arrays import Floats
from nhedge.spec.regimes import MORTALITY_CHARGES, STRESSES, MortalityStress, Regime
from nhedge.spec.sections import OLDEST
from nhedge.value.analytic.by_policy import PolicyBatch, policy_batches
from nhedge.value.analytic.reserves import (
    Multiples,
    YearlyChances,
    in_columns,
    in_state,
    kept_by_status,
    reserves,
    yearly_chances,
)
from nhedge.value.cash_flows.flows import KINDS, Flow, Flows
from nhedge.value.cash_flows.lapses import by_policy_year
from nhedge.value.instruments.instrument import PolicyShare
from nhedge.value.policies.book import Book, Survival

FutureLosses = dict[str, Floats]  # by stress: [t, bought and sold], in the money of time t


def future_losses(
    book: Book, regime: Regime, survival: Survival, shares: Sequence[PolicyShare]
) -> list[FutureLosses]:
    """For each share of the book. One that is ceded gains, so its losses are negative."""
    columns = list(dict.fromkeys([tuple(KINDS), *(held.kinds for held in shares)]))
    found = [{stress: np.zeros((OLDEST, 2)) for stress in STRESSES} for _ in shares]
    discount = book.basis.interest.discount(np.arange(OLDEST, dtype=float))
    for policies in policy_batches(book, book.weight * book.sizes["amount"]):
        flows = policies.batch.flows()
        chances = yearly_chances(policies.batch, flows, survival)
        states = chances.of_states()
        rows = policies.policy_of_piece[policies.first_pieces]
        projection = _Projection(policies, flows, chances, policies.sizes(columns), regime)
        for stress, by_status in projection.changes():
            for state, chance in states.items():
                by_piece = in_state(state, by_status) * (chance * policies.count)
                change = np.add.reduceat(by_piece, policies.first_pieces, axis=-1)
                for held, losses in zip(shares, found, strict=True):
                    own, share = change[columns.index(held.kinds)], held.share_of(rows)
                    losses[stress][: flows.years, 0] += (own * (change[0] > 0)) @ share
                    losses[stress][: flows.years, 1] -= (own * (change[0] < 0)) @ share
    return [{stress: loss / discount[:, None] for stress, loss in own.items()} for own in found]


class _Projection:
    """One batch's reserves. Arrays are [status, column, t, piece], discounted to today."""

    def __init__(
        self,
        policies: PolicyBatch,
        flows: Flows,
        chances: YearlyChances,
        multiples: Multiples,
        regime: Regime,
    ) -> None:
        self.policies, self.batch, self.flows = policies, policies.batch, flows
        self.chances, self.multiples, self.regime = chances, multiples, regime
        book = self.batch.book
        self.contracts = book.contracts[self.batch.points.contract]
        self.discount = book.basis.interest.discount(np.arange(flows.years, dtype=float))
        self.opening, self.closing = in_columns(self.batch, flows, multiples)
        self.reserve = reserves(self.opening, self.closing, chances.survival, chances.kept)

    def changes(self) -> Iterator[tuple[str, Floats]]:
        """Each stress that matters here, and its change in the reserves if it starts at t."""
        regime, unstressed = self.regime, self.reserve[:, :, :-1]
        for name, stress in zip(MORTALITY_CHARGES, regime.mortality_stresses, strict=True):
            yield name, self._under_mortality(stress) - unstressed
        if {"expenses", "commission"} & set(self.flows.kinds):
            yield "expense", self._rise_in_expenses()
        if self.contracts.lapse.any():
            changed_rates = {"lapse up": regime.more_lapses, "lapse down": regime.fewer_lapses}
            for name, change in changed_rates.items():
                flows = self.batch.flows(lapse_change=change)
                stressed = self._reserves(flows, self.multiples, kept_by_status(self.batch, flows))
                yield name, stressed - unstressed
        if (lapsing := self._can_be_given_up()).any():
            released = unstressed + self._already_paid("premiums", "commission", "expenses")
            yield "mass lapse", regime.mass_lapse * lapsing * (self._surrenders() - released)

    def _reserves(self, flows: Flows, multiples: Multiples, kept: Floats) -> Floats:
        opening, closing = in_columns(self.batch, flows, multiples)
        return reserves(opening, closing, self.chances.survival, kept)[:, :, :-1]

    def _under_mortality(self, stress: MortalityStress) -> Floats:
        def survival(is_first_year: bool) -> Floats:
            lives = stress.survival(self.chances.survival[: self.chances.lives], is_first_year)
            return lives if len(lives) == 1 else np.array([*lives, lives.prod(axis=0)])

        kept, later = self.chances.kept, self.reserve
        if stress.multiple != 1:
            later = reserves(self.opening, self.closing, survival(False), kept)
        if not stress.first_year:
            return later[:, :, :-1]
        at_year_end = self.closing + kept[:, None] * later[:, :, 1:]
        return self.opening + survival(True)[:, None] * at_year_end

    def _rise_in_expenses(self) -> Floats:
        """Commission rises too, but does not inflate."""
        regime, kept = self.regime, self.chances.kept
        rise = regime.expense_rise * self._already_paid("commission", "expenses")
        if "commission" in self.flows.kinds:
            own = {"commission": self.multiples["commission"]}
            rise = rise + regime.expense_rise * self._reserves(self.flows, own, kept)
        if "expenses" in self.flows.kinds:
            own = {"expenses": self.multiples["expenses"]}
            faster = 1 + regime.expense_inflation_rise / (1 + self.contracts.expense_inflation)
            stressed = (1 + regime.expense_rise) * self._reserves(self.flows, own, kept * faster)
            rise = rise + stressed - self._reserves(self.flows, own, kept)
        return rise

    def _already_paid(self, *kinds: str) -> Floats:
        """The unearned part of these flows, for a policy between two anniversaries."""
        between = self.batch.book.anniversaries
        yearly = {kind: flow.yearly for kind, flow in self.flows.kinds.items() if kind in kinds}
        if between is None or not yearly:
            return np.zeros(())
        flows = {
            kind: Flow(-due * self.discount, np.zeros_like(due))
            for kind, due in yearly.items()
            if due is not None
        }
        paid = between.premiums_paid[self.policies.pieces]
        multiples = {kind: self.multiples[kind] * paid for kind in flows}
        return in_columns(self.batch, replace(self.flows, kinds=flows), multiples)[0]

    def _can_be_given_up(self) -> Floats:
        """[t, piece], by the rule of stresses.can_be_given_up."""
        contracts, times = self.contracts, np.arange(self.flows.years)[:, None]
        lifetime = np.max([self.batch.lifetime[s.flow_row] for s in self.batch.statuses], axis=0)
        in_payment = contracts.pays("while_alive") & (contracts.start <= times)
        has_terms = (contracts.lapse > 0) | (contracts.surrender_value > 0)
        premium = self.multiples["premiums"][0] if "premiums" in self.multiples else 0
        has_premiums = (premium > 0) & (times < contracts.premiums_to)
        running = times < np.minimum(contracts.end, lifetime)
        return (running & ~in_payment & (has_terms | has_premiums)).astype(float)

    def _surrenders(self) -> Floats:
        """What a lapse at t is paid: the value for the policy year just ended, or for the first."""
        contracts, patterns = self.contracts, self.batch.book.patterns
        first_year_twice = np.column_stack([patterns[:, 0], patterns])
        shares = by_policy_year(
            first_year_twice,
            contracts.surrender_value_pattern,
            contracts.duration,
            self.flows.years,
        )
        paid = (contracts.surrender_value[:, None] * shares * self.discount).T
        in_force = np.array([status.share("surrenders") for status in self.batch.statuses])
        return in_force[:, None, None] * self.multiples["surrenders"][:, None] * paid
