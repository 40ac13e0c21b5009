"""A book is a set of weights on survival.

Its value on a path is the sum of single[life, t] * S[life, t], and of joint[pair, t] times the
product of the pair's S. S is the chance of being alive t years on, and S at t = 0 is 1. Weights are
in money, discounted to today.

With stochastic interest, each weight is split by the whole year in which it is paid: t plus a
*lag*. A payment between two whole years is shared between them. Otherwise there is one lag.
"""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from nhedge.arrays import Floats, Ints
from nhedge.value.cash_flows.batches import Batch, batches
from nhedge.value.cash_flows.flows import BENEFITS, ByKind, Flows
from nhedge.value.cash_flows.lapses import LapseChange
from nhedge.value.distinct import distinct_rows
from nhedge.value.policies.book import Book
from nhedge.value.policies.model_points import Lives


@dataclass(frozen=True)
class DeathRateWeight:
    """A weight on the source's own q in one year, averaged over some ages."""

    population: int
    ages: range
    year: int  # from 1; it is paid at that year's end
    weight: float


@dataclass(frozen=True, eq=False)
class Weights:
    """All that the walk needs to know of an instrument."""

    lives: Lives  # a book's simulated lives
    lags: Ints
    single: Floats  # [life, lag, t]
    pairs: Ints  # [pair, its first and its second life]
    joint: Floats  # [pair, lag, t]
    reach: Ints  # [life]: the last t at which any policy depends on its survival
    death_rates: tuple[DeathRateWeight, ...] = ()

    @property
    def last_year(self) -> int:
        """The last time at which mortality matters."""
        return max([int(self.reach.max(initial=0)), *(rate.year for rate in self.death_rates)])

    @property
    def years(self) -> int:
        """The last t that there is room for."""
        return self.single.shape[-1] - 1

    def value(self, survival: Floats) -> Floats:
        """The present value of the weights on survival by [lag, t], given S[life, t]."""
        both = survival[self.pairs[:, 0]] * survival[self.pairs[:, 1]]
        single = np.einsum("ilt,it->lt", self.single, survival)
        return single + np.einsum("ilt,it->lt", self.joint, both)


def weigh(
    book: Book, totals: ByKind, certain: float, lapse_change: LapseChange | None = None
) -> Weights:
    """Add up every model point's cash flows by simulated life.

    `totals` are the multiples of each kind of cash flow, by model point. `certain` is a value that
    rests on nobody's survival.
    """
    simulated, contracts = book.simulated, book.contracts
    lags = np.zeros(1, dtype=np.int64)
    if book.basis.by_payment_year:
        lags = np.arange(-1, max(1, (contracts.guaranteed_to - contracts.start).max()) + 1)
    shape = len(lags), book.years + 1
    single = np.zeros((len(simulated.lives), *shape))
    reach = np.zeros(len(simulated.starts) - 1, dtype=np.int64)  # by unrated life
    joint: dict[tuple[int, int], Floats] = {}  # by the two unrated lives

    # In this order, the model points that add to the same weights lie together.
    unrated = simulated.unrated_of[book.points.first], simulated.unrated_of[book.points.second]
    order = np.argsort(distinct_rows(unrated)[1], kind="stable")
    for batch in batches(book, order):
        by_status, last = _point_weights(batch, totals, lags, lapse_change)
        firsts, seconds = (lives[batch.rows] for lives in unrated)
        np.maximum.at(reach, firsts, last)
        np.maximum.at(reach, seconds, last)
        width = by_status[0].shape[-1]
        for rows, pair in _runs_of_equal_pairs(firsts, seconds):
            one, other = map(simulated.rows_of, pair)
            shares = simulated.shares[batch.points.first[rows], : one.stop - one.start]
            single[one, :, :width] += np.tensordot(shares, by_status[0][rows], (0, 0))
            if len(by_status) > 1:
                others = simulated.shares[batch.points.second[rows], : other.stop - other.start]
                single[other, :, :width] += np.tensordot(others, by_status[1][rows], (0, 0))
                both = (shares[:, :, None] * others[:, None]).reshape(len(shares), -1)
                total = joint.setdefault(pair, np.zeros((both.shape[1], *shape)))
                total[..., :width] += np.tensordot(both, by_status[2][rows], (0, 0))

    single[0, lags == 0, 0] += certain  # on S[0], which is 1
    pairs = [
        np.mgrid[simulated.rows_of(one), simulated.rows_of(other)].reshape(2, -1).T
        for one, other in joint
    ]
    lifetime = book.basis.limiting_age - simulated.lives.age
    return Weights(
        lives=simulated.lives,
        lags=lags,
        single=single,
        pairs=np.concatenate([np.zeros((0, 2), dtype=np.int64), *pairs]),
        joint=np.concatenate([np.zeros((0, *shape)), *joint.values()]),
        reach=np.minimum(np.repeat(reach, np.diff(simulated.starts)), lifetime),
    )


def _runs_of_equal_pairs(first: Ints, second: Ints) -> Iterator[tuple[slice, tuple[int, int]]]:
    changes = (np.flatnonzero(np.diff(first) | np.diff(second)) + 1).tolist()
    for start, stop in zip([0, *changes], [*changes, len(first)], strict=True):
        yield slice(start, stop), (int(first[start]), int(second[start]))


def _point_weights(
    batch: Batch, totals: ByKind, lags: Ints, lapse_change: LapseChange | None
) -> tuple[list[Floats], Ints]:
    """Each status's weights [model point, lag, t], and the last t that each point depends on."""
    wanted = {*totals, *BENEFITS}
    if len(lags) == 1:
        flows = batch.flows(lapse_change=lapse_change)
        units = {kind: flows.on_survival(kind)[:, None] for kind in flows.kinds if kind in wanted}
    else:
        discount = batch.book.basis.discount
        early = batch.flows(
            lambda years, fractions: discount(years, fractions) * (1 - fractions), lapse_change
        )
        late = batch.flows(
            lambda years, fractions: discount(years, fractions) * fractions, lapse_change
        )
        units = {
            kind: _by_lag(early, late, kind, len(lags)) for kind in early.kinds if kind in wanted
        }
    benefits = np.sum([unit for kind, unit in units.items() if kind in BENEFITS], axis=0)
    by_status = np.zeros((len(batch.statuses), len(batch.rows), *benefits.shape[1:]))
    last, last_benefit = np.zeros(len(batch.rows), dtype=np.int64), _last_used(benefits)
    for status, weights in zip(batch.statuses, by_status, strict=True):
        for kind in (kind for kind in units if kind in totals):
            size = totals[kind][batch.rows] * status.share(kind)
            weights += size[:, None, None] * batch.scaled(kind, units[kind][status.flow_row])
        last = np.max([last, _last_used(weights), last_benefit[status.flow_row]], axis=0)
    return list(by_status), last


def _last_used(weights: Floats) -> Ints:
    """By row, the last t at which weights [row, lag, t] are not 0."""
    return (weights.any(axis=1) * np.arange(weights.shape[-1])).max(axis=1)


def _by_lag(early: Flows, late: Flows, kind: str, lags: int) -> Floats:
    """Weights [contract, lag from -1, t].

    `early` holds the part of each year's flows that is counted as paid at its start, and `late`
    the part at its end.
    """
    in_force, rows = early.in_force, np.arange(len(early.start))
    found = np.zeros((len(rows), lags, in_force.shape[1]))
    for years_later, flow in enumerate([early.kinds[kind], late.kinds[kind]]):
        found[:, 1 + years_later, :-1] += flow.opening * in_force[:, :-1]
        found[:, years_later, 1:] += flow.closing * in_force[:, :-1]
        if flow.guaranteed is not None:
            padded = np.pad(flow.guaranteed, ((0, 0), (0, lags)))
            for lag in range(lags - 2):
                due = padded[rows, early.start + lag] * in_force[rows, early.start]
                found[rows, 1 + years_later + lag, early.start] += due
    return found
