"""A policy on two lives is three contracts on one: the first life, the second, and both together.

If a share a is due while only the first lives, b while only the second does, and all of it while
both do, then it is worth a V(first) + b V(second) + (1 - a - b) V(both).
"""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from nhedge.arrays import Floats, Ints
from nhedge.spec.policy_cells import JOINT
from nhedge.value.cash_flows.lapses import Discount, LapseChange
from nhedge.value.cash_flows.one_life import KINDS, Flows, flows_of
from nhedge.value.distinct import distinct_rows
from nhedge.value.policies.book import Book, Survival
from nhedge.value.policies.model_points import Groups

CHUNK = 2048  # groups at a time, to stay in the CPU's cache


@dataclass(frozen=True)
class Leg:
    contract: Ints  # by group: its row of the chunk's flows
    shares: dict[str, Floats]  # by status

    def share(self, kind: str) -> Floats:
        return self.shares[KINDS[kind].status]


@dataclass(frozen=True)
class Chunk:
    """Some of a book's groups, all on one life or all on two."""

    book: Book
    rows: Ints
    groups: Groups
    legs: list[Leg]
    contract: Ints  # this and lifetime are for each row of its flows
    lifetime: Ints

    def flows(self, discount: Discount | None = None, lapses: LapseChange = np.positive) -> Flows:
        book, basis = self.book, self.book.basis
        return flows_of(
            book.contracts[self.contract],
            self.lifetime,
            book.patterns,
            book.sizes,
            discount or basis.discount,
            basis.pay_at_limiting_age,
            lapses,
        )

    def survival(self, survival: Survival, times: int) -> list[Floats]:
        """S[..., group, t] for each leg."""

        def of(lives: Ints) -> Floats:
            distinct, which = np.unique(lives, return_inverse=True)
            return survival(distinct)[..., which, :times]

        first = of(self.groups.first)
        if len(self.legs) == 1:
            return [first]
        second = of(self.groups.second)
        return [first, second, first * second]


def _alone(groups: Groups) -> dict[str, Floats]:
    """For each status, the share due while [only the first, only the second] lives."""
    reversionary, either = (
        groups.joint == JOINT.index(j) for j in ("reversionary", "second_death")
    )
    paying = np.array([reversionary | either, either])
    benefit = np.where(paying, 1, groups.reversion)
    return {"benefit": benefit, "paying": paying * 1.0, "in force": (benefit > 0) * 1.0}


def chunks(book: Book, rows: Ints | None = None, size: int = CHUNK) -> Iterator[Chunk]:
    rows = np.arange(len(book.groups)) if rows is None else rows
    for two_lives in (False, True):
        own = rows[book.groups.two_lives[rows] == two_lives]
        for start in range(0, len(own), size):
            yield _chunk(book, own[start : start + size], two_lives)


def _chunk(book: Book, rows: Ints, two_lives: bool) -> Chunk:
    groups = book.groups[rows]
    lifetimes = [book.basis.limiting_age - book.lives.age[groups.first]]
    shares = [dict.fromkeys((kind.status for kind in KINDS.values()), np.ones(len(rows)))]
    if two_lives:
        lifetimes.append(book.basis.limiting_age - book.lives.age[groups.second])
        lifetimes.append(np.minimum(*lifetimes))
        alone = _alone(groups)
        shares = [{status: both[life] for status, both in alone.items()} for life in (0, 1)]
        shares.append({status: 1 - both.sum(axis=0) for status, both in alone.items()})
    contract = np.tile(groups.contract, len(lifetimes))
    # Beyond a contract's end the lifetime makes no difference, so more of them are alike.
    lifetime = np.minimum(np.concatenate(lifetimes), book.contracts.end[contract] + 1)
    example, which = distinct_rows([np.unique(contract, return_inverse=True)[1], lifetime])
    legs = [Leg(*leg) for leg in zip(which.reshape(len(shares), -1), shares, strict=True)]
    return Chunk(book, rows, groups, legs, contract[example], lifetime[example])


def unit_values(
    book: Book, survival: Survival, rows: Ints | None = None, lapses: LapseChange = np.positive
) -> dict[str, Floats]:
    """For each kind of cash flow, its value [..., group] for 1 of its size."""
    found: dict[str, Floats] = {}
    for chunk in chunks(book, rows):
        flows = chunk.flows(lapses=lapses)
        curves = chunk.survival(survival, flows.in_force.shape[1])
        for kind in flows.kinds:
            weights = flows.on_survival(kind)
            values = found.setdefault(kind, np.zeros((*curves[0].shape[:-2], len(book.groups))))
            for leg, curve in zip(chunk.legs, curves, strict=True):
                each = np.einsum("gt,...gt->...g", weights[leg.contract], curve)
                values[..., chunk.rows] += leg.share(kind) * each
    return found


def policy_values(book: Book, units: dict[str, Floats]) -> dict[str, Floats]:
    """From unit values to each policy's, times its weight."""
    return {
        kind: book.weight * book.sizes[KINDS[kind].size] * book.by_policy(values)
        for kind, values in units.items()
    }


def sample_of_groups(size: Floats, most: int) -> tuple[Ints, Floats]:
    """About `most` groups, evenly spaced by size, and how many groups each stands for."""
    if len(size) <= most or not size.any():
        return np.arange(len(size)), np.ones(len(size))
    chance = np.minimum(1, most * (size / size.sum() + 1 / len(size)) / 2)
    rows = np.flatnonzero(np.diff(np.floor(np.cumsum(chance) + 0.5), prepend=0))
    multiples, drawn = 1 / chance[rows], chance[rows] < 1
    # Those that stand for others are scaled to the others' whole size.
    multiples[drawn] *= size[chance < 1].sum() / (size[rows][drawn] @ multiples[drawn] or 1)
    return rows, multiples
