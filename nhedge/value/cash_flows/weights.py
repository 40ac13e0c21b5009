"""A book is a set of weights on survival.

Its value on a path is the sum of single[life, t] * S[life, t], and of joint[pair, t] times the
product of the pair's S. S is the chance of being alive t years on, and S at t = 0 is 1.

With stochastic interest, each weight is split by the whole year in which it is discounted: t plus
a lag. A payment between two whole years is shared between them.
"""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from nhedge.arrays import Floats, Ints
from nhedge.value.cash_flows.one_life import KINDS, Flows
from nhedge.value.cash_flows.two_lives import Chunk, chunks
from nhedge.value.distinct import distinct_rows
from nhedge.value.policies.book import Book


@dataclass(frozen=True)
class WeightedBook:
    """Lives here are the book's nodes: see ratings.py."""

    book: Book
    lags: Ints
    single: Floats  # [life, lag, t]
    pairs: Ints  # [pair, first and second]
    joint: Floats  # [pair, lag, t]
    reach: Ints  # [life]: the last t that any one policy depends on

    def value(self, survival: Floats) -> Floats:
        """[lag, t], given S[life, t]."""
        both = survival[self.pairs[:, 0]] * survival[self.pairs[:, 1]]
        single = np.einsum("ilt,it->lt", self.single, survival)
        return single + np.einsum("ilt,it->lt", self.joint, both)

    def reach_by_age(self) -> Ints:
        """[population, age]."""
        lives, basis = self.book.nodes.lives, self.book.basis
        found = np.zeros((len(basis.youngest), basis.limiting_age + 1), dtype=np.int64)
        np.maximum.at(found, (lives.population, lives.age), self.reach)
        return found


def weigh(book: Book, by_payment_year: bool = False) -> WeightedBook:
    nodes, groups, contracts = book.nodes, book.groups, book.contracts
    lags = np.zeros(1, dtype=np.int64)
    if by_payment_year:
        lags = np.arange(-1, max(1, (contracts.guaranteed_to - contracts.start).max()) + 1)
    shape = len(lags), max(book.basis.limiting_age - int(book.lives.age.min()), 1) + 1
    single = np.zeros((len(nodes.lives), *shape))
    reach = np.zeros(len(nodes.offsets) - 1, dtype=np.int64)
    joint: dict[tuple[int, int], Floats] = {}

    families = nodes.family[groups.first], nodes.family[groups.second]
    order = np.argsort(distinct_rows(families)[1], kind="stable")
    for chunk in chunks(book, order):
        by_leg, last = _weights(chunk, lags)
        first, second = (family[chunk.rows] for family in families)
        for family in (first, second):
            np.maximum.at(reach, family, last)
        width = by_leg[0].shape[-1]
        for rows, key in _runs(first, second):
            one, other = (nodes.of(family) for family in key)
            shares = nodes.shares[chunk.groups.first[rows], : one.stop - one.start]
            single[one, :, :width] += np.tensordot(shares, by_leg[0][rows], (0, 0))
            if len(by_leg) > 1:
                others = nodes.shares[chunk.groups.second[rows], : other.stop - other.start]
                single[other, :, :width] += np.tensordot(others, by_leg[1][rows], (0, 0))
                both = (shares[:, :, None] * others[:, None]).reshape(len(shares), -1)
                total = joint.setdefault(key, np.zeros((both.shape[1], *shape)))
                total[..., :width] += np.tensordot(both, by_leg[2][rows], (0, 0))

    pairs = [np.mgrid[nodes.of(one), nodes.of(other)].reshape(2, -1).T for one, other in joint]
    lifetime = book.basis.limiting_age - nodes.lives.age
    return WeightedBook(
        book=book,
        lags=lags,
        single=single,
        pairs=np.concatenate([np.zeros((0, 2), dtype=np.int64), *pairs]),
        joint=np.concatenate([np.zeros((0, *shape)), *joint.values()]),
        reach=np.minimum(np.repeat(reach, np.diff(nodes.offsets)), lifetime),
    )


def _runs(first: Ints, second: Ints) -> Iterator[tuple[slice, tuple[int, int]]]:
    changes = (np.flatnonzero(np.diff(first) | np.diff(second)) + 1).tolist()
    for start, stop in zip([0, *changes], [*changes, len(first)], strict=True):
        yield slice(start, stop), (int(first[start]), int(second[start]))


def _weights(chunk: Chunk, lags: Ints) -> tuple[list[Floats], Ints]:
    """Each leg's weights [group, lag, t], and the last t that each group depends on."""
    if len(lags) == 1:
        flows = chunk.flows()
        units = {kind: flows.on_survival(kind)[:, None] for kind in flows.kinds}
    else:
        discount = chunk.book.basis.discount
        early = chunk.flows(lambda years, fractions: discount(years, fractions) * (1 - fractions))
        late = chunk.flows(lambda years, fractions: discount(years, fractions) * fractions)
        units = {kind: _by_lag(early, late, kind, len(lags)) for kind in early.kinds}
    by_leg = np.zeros((len(chunk.legs), len(chunk.rows), *units["benefits"].shape[1:]))
    last = np.zeros(len(chunk.rows), dtype=np.int64)
    for kind, unit in units.items():
        size = chunk.book.totals[KINDS[kind].size][chunk.rows]
        used = (unit.any(axis=1) * np.arange(unit.shape[-1])).max(axis=1)
        for leg, weights in zip(chunk.legs, by_leg, strict=True):
            weights += (size * leg.share(kind))[:, None, None] * unit[leg.contract]
            last = np.maximum(last, used[leg.contract] * ((size > 0) | (kind == "benefits")))
    return list(by_leg), last


def _by_lag(early: Flows, late: Flows, kind: str, count: int) -> Floats:
    """[contract, lag + 1, t]. A year's flows are discounted `early` at its start, or `late`."""
    in_force, rows = early.in_force, np.arange(len(early.start))
    found = np.zeros((len(rows), count, in_force.shape[1]))
    for later, flow in enumerate([early.kinds[kind], late.kinds[kind]]):
        found[:, 1 + later, :-1] += flow.opening * in_force[:, :-1]
        found[:, later, 1:] += flow.closing * in_force[:, :-1]
        if flow.guaranteed is not None:
            padded = np.pad(flow.guaranteed, ((0, 0), (0, count)))
            for lag in range(count - 2):
                due = padded[rows, early.start + lag] * in_force[rows, early.start]
                found[rows, 1 + later + lag, early.start] += due
    return found
