"""What each stress would cost at each later time, on the central projection: for the risk margin.

The stress starts at time t, for the policies that are expected to be in force then. It counts those
that it harms at t. A couple is judged apart in each state that it may then be in.
"""

from collections.abc import Collection, Sequence
from dataclasses import replace

import numpy as np

from nhedge.arrays import Floats
from nhedge.spec.regimes import STRESSES, MortalityStress, Regime
from nhedge.spec.sections import OLDEST
from nhedge.value.analytic.by_policy import PolicyBatch, policy_batches, share_at
from nhedge.value.analytic.reserves import (
    in_columns,
    in_state,
    kept_by_status,
    reserves,
    yearly_chances,
)
from nhedge.value.analytic.stresses import harmed, stress_changes
from nhedge.value.cash_flows.flows import GROSS_KINDS, KINDS, Flow, Flows
from nhedge.value.cash_flows.lapses import LapseChange
from nhedge.value.instruments.legs import PolicyLegs, legs_on
from nhedge.value.policies.book import Book, Survival


def future_losses(
    book: Book, regime: Regime, survival: Survival, instruments: Sequence[PolicyLegs]
) -> Floats:
    """[instrument on the book, t, stress, bought and sold], in the money of time t.

    A treaty gains, so its losses are negative.
    """
    whole_policy = GROSS_KINDS
    groups = (kinds for legs in instruments for kinds, _ in legs.groups)
    columns = list(dict.fromkeys([whole_policy, *groups]))
    found = np.zeros((len(instruments), OLDEST, len(STRESSES), 2))
    for policies in policy_batches(book, book.weight * book.sizes["amount"]):
        valuer = _Later(policies, columns, survival)
        states, years = valuer.chances.of_states(), valuer.flows.years
        rows = policies.policy_of_piece[policies.first_pieces]
        for stress, by_status in stress_changes(valuer, regime):
            for state, chance in states.items():
                by_piece = in_state(state, by_status) * (chance * policies.count)
                change = np.add.reduceat(by_piece, policies.first_pieces, axis=-1)
                counted = harmed(change[0]) * change[:, None]
                for legs, losses in zip(instruments, found, strict=True):
                    for kinds, share in legs.groups:
                        own = counted[columns.index(kinds)] @ share_at(share, rows)
                        losses[:years, STRESSES.index(stress)] += own.T
    discount = book.basis.interest.discount(np.arange(OLDEST, dtype=float))
    return found / discount[:, None, None]


class _Later:
    """A `Valuer` for every later time. Its arrays are reserves by [status, column, t, piece].

    They are discounted to today. Each column is some kinds of cash flow of one whole policy.
    """

    def __init__(
        self, policies: PolicyBatch, columns: Sequence[Sequence[str]], survival: Survival
    ) -> None:
        batch = self._batch = policies.batch
        self.book, self.flows, self._pieces = batch.book, batch.flows(), policies.pieces
        self.chances = yearly_chances(batch, self.flows, survival)
        self._multiples = policies.multiples([legs_on(kinds, 1) for kinds in columns])
        self.kinds: Collection[str] = self.flows.kinds
        self.contract = batch.points.contract
        self.has_premiums = self._multiples.get("premiums", np.zeros((1, 1)))[0] > 0
        times = np.arange(self.flows.years)[:, None]
        lifetime = np.max([batch.lifetime[status.flow_row] for status in batch.statuses], axis=0)
        self.running = times < np.minimum(self.book.contracts.end[self.contract], lifetime)
        self._discount = self.book.basis.interest.discount(times[:, 0].astype(float))
        self._opening, self._closing = in_columns(batch, self.flows, self._multiples)
        self._reserve = self._with_survival(self.chances.survival)

    def value(self, kinds: Collection[str] = KINDS) -> Floats:
        if kinds is KINDS:
            return self._reserve[:, :, :-1]
        return self._reserves(self.flows, kinds, self.chances.kept)

    def with_mortality(self, stress: MortalityStress) -> Floats:
        def survival(is_first_year: bool) -> Floats:
            lives = stress.survival(self.chances.survival[: self.chances.lives], is_first_year)
            return lives if len(lives) == 1 else np.array([*lives, lives.prod(axis=0)])

        later = self._reserve if stress.multiple == 1 else self._with_survival(survival(False))
        if not stress.first_year:
            return later[:, :, :-1]
        at_year_end = self._closing + self.chances.kept[:, None] * later[:, :, 1:]
        return self._opening + survival(True)[:, None] * at_year_end

    def with_lapses(self, change: LapseChange) -> Floats:
        flows = self._batch.flows(lapse_change=change)
        return self._reserves(flows, KINDS, kept_by_status(self._batch, flows))

    def expenses_with_inflation(self, rise: float) -> Floats:
        faster = 1 + rise / (1 + self.book.contracts.expense_inflation[self.contract])
        return self._reserves(self.flows, ["expenses"], self.chances.kept * faster)

    def already_paid(self, kinds: Collection[str]) -> Floats:
        flows = {
            kind: Flow(-flow.yearly * self._discount, np.zeros_like(flow.yearly))
            for kind, flow in self.flows.kinds.items()
            if kind in kinds and flow.yearly is not None
        }
        if self.book.anniversaries is None or not flows:
            return np.zeros(())
        paid = self.book.anniversaries.premiums_paid[self._pieces]
        multiples = {kind: self._multiples[kind] * paid for kind in flows}
        return in_columns(self._batch, replace(self.flows, kinds=flows), multiples)[0]

    def surrender(self, shares: Floats) -> Floats:
        in_force = np.array([status.share("surrenders") for status in self._batch.statuses])
        paid = shares * self._discount[:, None]
        return in_force[:, None, None] * self._multiples["surrenders"][:, None] * paid

    def _with_survival(self, survival: Floats) -> Floats:
        return reserves(self._opening, self._closing, survival, self.chances.kept)

    def _reserves(self, flows: Flows, kinds: Collection[str], kept: Floats) -> Floats:
        multiples = {kind: self._multiples[kind] for kind in flows.kinds if kind in kinds}
        if not multiples:
            return np.zeros(())
        opening, closing = in_columns(self._batch, flows, multiples)
        return reserves(opening, closing, self.chances.survival, kept)[:, :, :-1]
