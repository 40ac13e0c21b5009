"""The ways that each year can go for a policy, and the surprise in its value that each brings.

A year's surprise is its cash flows and closing reserve, less the opening reserve. Given the rates
of mortality, a policy's value is its expected value plus all its years' surprises, and these are
uncorrelated (Hattendorff's theorem). So moments add up year by year, and policy by policy.
"""

import itertools
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from nhedge.arrays import Floats
from nhedge.value.analytic.reserves import (
    Multiples,
    State,
    in_columns,
    in_state,
    reserves,
    yearly_chances,
)
from nhedge.value.cash_flows.batches import Batch
from nhedge.value.policies.book import Survival

BATCH = 512  # model points: fewer than usual, as each has many outcomes


@dataclass(frozen=True)
class Outcome:
    """One way that a year can go."""

    before: State
    after: State | None  # None once the policy has lapsed
    chance: Floats  # [year, model point], given the state before
    surprise: Floats  # [column, year, model point]


@dataclass(frozen=True)
class Surprises:
    """Of a batch of model points, in the years up to any horizon."""

    start_chances: dict[State, Floats]  # [year, model point]: of being in force, in that state
    outcomes: list[Outcome]

    def with_chances(self) -> Iterator[tuple[Floats, Floats]]:
        """Each outcome's surprise, and its chance as seen today."""
        for outcome in self.outcomes:
            yield outcome.surprise, self.start_chances[outcome.before] * outcome.chance

    def third_moments(self, alone: bool = False) -> Floats:
        """The mean product of three columns' total surprises: [column, column, column, point].

        It is the mean of each surprise cubed, and of three times it by the variance still to come.
        So it is right only once summed against something symmetric in the three columns. With
        `alone`, it is each column's own third moment: [column, point].
        """
        squares = [
            each.surprise * (each.surprise if alone else each.surprise[:, None])
            for each in self.outcomes
        ]
        *columns, years, points = squares[0].shape
        to_come = {state: np.zeros((*columns, years + 1, points)) for state in self.start_chances}
        for y in reversed(range(years)):
            for each, square in zip(self.outcomes, squares, strict=True):
                later = to_come[each.after][..., y + 1, :] if each.after in to_come else 0
                to_come[each.before][..., y, :] += each.chance[y] * (square[..., y, :] + later)
        total, product = np.zeros(()), "iyg,iyg->ig" if alone else "iyg,jkyg->ijkg"
        for each, square in zip(self.outcomes, squares, strict=True):
            later = to_come[each.after][..., 1:, :] if each.after in to_come else 0
            weighted = each.surprise * (self.start_chances[each.before] * each.chance)
            total = total + np.einsum(product, weighted, square + 3 * later)
        return total


def surprises(
    batch: Batch, multiples: Multiples, survival: Survival, horizon: int | None
) -> Surprises:
    """Every combination of deaths and a lapse, in every year. Arrays here end in [year, point]."""
    flows = batch.flows()
    chances = yearly_chances(batch, flows, survival)
    opening, closing = in_columns(batch, flows, multiples)
    reserve = reserves(opening, closing, chances.survival, chances.kept)
    seen = np.s_[..., :horizon, :]  # the later years count only through the reserves
    kept, alive_through = chances.kept[seen], chances.survival[seen]
    at_start, at_end = reserve[:, :, :-1][seen], reserve[:, :, 1:][seen]
    # What each status adds to the year's surprise if it holds at the year's start, and at its
    # end: on average over lapses, and then for a policy that does not lapse.
    on_average = opening[seen] - at_start, closing[seen] + kept[:, None] * at_end
    has_lapses = bool((kept < 1).any())
    if has_lapses:
        opening, closing = in_columns(batch, batch.flows(lapse_change=np.zeros_like), multiples)
        without_lapse = opening[seen] - at_start, closing[seen] + at_end

    policy_kept, kept_at_death = kept.min(axis=0), flows.kept_at_death[batch.statuses[0].flow_row]
    start_chances = {state: chance[seen] for state, chance in chances.of_states().items()}
    in_force_shares = np.array([status.shares["in force"] for status in batch.statuses])
    outcomes = []
    for before, after in _transitions(chances.lives):
        moves = [
            own if then else 1 - own
            for own, now, then in zip(alive_through, before, after, strict=False)
            if now
        ]
        chance = np.prod(moves, axis=0)
        surprise = in_state(before, on_average[0]) + in_state(after, on_average[1])
        if not has_lapses:
            outcomes.append(Outcome(before, after, chance, surprise))
            continue
        # The surprise on lapsing is whatever makes the two average out rightly.
        goes_on = in_state(after, in_force_shares) > 0
        keeps = np.where(goes_on, policy_kept, kept_at_death.T[seen])
        certain = keeps > 1 - 1e-9
        if_kept = in_state(before, without_lapse[0]) + in_state(after, without_lapse[1])
        if_kept = np.where(certain, surprise, if_kept)
        if_lapsed = (surprise - keeps * if_kept) / np.where(certain, 1, 1 - keeps)
        outcomes.append(Outcome(before, after, chance * keeps, if_kept))
        outcomes.append(Outcome(before, None, chance * (1 - keeps), if_lapsed))
    return Surprises(start_chances, outcomes)


def _transitions(lives: int) -> Iterator[tuple[State, State]]:
    """Each state with someone alive, and each that can follow it."""
    states = list(itertools.product((1, 0), repeat=lives))
    for before, after in itertools.product(states[:-1], states):
        if all(then <= now for now, then in zip(before, after, strict=True)):
            yield before, after
