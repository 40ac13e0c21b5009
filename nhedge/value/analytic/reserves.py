"""A policy's value at each later time, given who is then alive: Thiele's recursion, by year.

Reserves are found in some *columns* at once, each a sum of multiples of the kinds of cash flow.
They are discounted to today. Arrays end in [year, model point].
"""

import itertools
from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from nhedge.arrays import Floats
from nhedge.value.cash_flows.batches import Batch
from nhedge.value.cash_flows.flows import Flows
from nhedge.value.policies.book import Survival

State = tuple[int, ...]  # 1 for each life that is alive, and 0 for each that is not
Multiples = Mapping[str, Floats]  # by kind of cash flow: [column, model point or 1]


@dataclass(frozen=True)
class YearlyChances:
    """For a batch of model points, by status."""

    alive: Floats  # of holding at the year's start
    survival: Floats  # of then holding at its end
    kept: Floats  # of not lapsing in the year

    @property
    def lives(self) -> int:
        """On each policy. Their own statuses come first."""
        return min(len(self.alive), 2)

    def of_states(self) -> dict[State, Floats]:
        """The chance of starting each year unlapsed, in each state that has someone alive."""
        kept = self.kept.min(axis=0)
        in_force = np.cumprod(np.vstack([np.ones(kept.shape[1]), kept[:-1]]), axis=0)
        found = {}
        for state in itertools.product((1, 0), repeat=self.lives):
            if any(state):
                each = [s if now else 1 - s for s, now in zip(self.alive, state, strict=False)]
                found[state] = in_force * np.prod(each, axis=0)
        return found


def yearly_chances(batch: Batch, flows: Flows, survival: Survival) -> YearlyChances:
    """From the lives' survival curves and the flows' lapses."""
    alive = np.clip([curve.T for curve in batch.survival(survival, flows.years)], 0, 1)
    through_year = np.minimum(alive[:, 1:] / np.maximum(alive[:, :-1], 1e-300), 1)
    return YearlyChances(alive[:, :-1], through_year, kept_by_status(batch, flows))


def kept_by_status(batch: Batch, flows: Flows) -> Floats:
    """The chance of not lapsing: [status, year, model point]."""
    return np.array([flows.kept[status.flow_row].T for status in batch.statuses])


def in_columns(batch: Batch, flows: Flows, multiples: Multiples) -> Floats:
    """The flows as [opening and closing, status, column, year, model point].

    A kind of cash flow that has no multiples is left out.
    """
    columns = len(next(iter(multiples.values())))
    found = np.zeros((2, len(batch.statuses), columns, flows.years, len(batch.rows)))
    for kind in (kind for kind in flows.kinds if kind in multiples):
        both = np.array([flows.opening_with_guarantee(kind).T, flows.kinds[kind].closing.T])
        for i, status in enumerate(batch.statuses):
            own = batch.scaled(kind, both[..., status.flow_row].transpose(2, 0, 1))
            own = own.transpose(1, 2, 0)
            for column in np.flatnonzero(multiples[kind].any(axis=1)):
                found[:, i, column] += multiples[kind][column] * status.share(kind) * own
    return found


def reserves(opening: Floats, closing: Floats, survival: Floats, kept: Floats) -> Floats:
    """V[status, column, t, model point], where V[y] = opening + p (closing + kept V[y + 1])."""
    statuses, columns, years, points = opening.shape
    found = np.zeros((statuses, columns, years + 1, points))
    due, carried = opening + survival[:, None] * closing, (survival * kept)[:, None]
    for y in reversed(range(years)):
        found[:, :, y] = due[:, :, y] + carried[:, :, y] * found[:, :, y + 1]
    return found


def in_state(state: State, by_status: Floats) -> Floats:
    """The sum over the statuses that hold in this state."""
    holds = state if len(state) == 1 else (*state, all(state))
    return sum((part for part, on in zip(by_status, holds, strict=True) if on), np.zeros(()))
