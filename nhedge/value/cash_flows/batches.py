"""A book's cash flows and their values, a batch of model points at a time."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import get_args

import numpy as np

from nhedge.arrays import Floats, Ints
from nhedge.spec.policy_cells import JOINT
from nhedge.value.cash_flows.flows import KINDS, ByKind, Condition, Flows
from nhedge.value.cash_flows.lapses import Discount, LapseChange
from nhedge.value.cash_flows.one_life import Assumptions, flows_of
from nhedge.value.distinct import distinct_rows
from nhedge.value.policies.book import Book, Survival
from nhedge.value.policies.model_points import ModelPoints

BATCH = 2048  # model points, whose cash flows fit in the CPU's cache


@dataclass(frozen=True)
class Status:
    """One life, or two together, on whose survival some of each model point's cash flows rest."""

    flow_row: Ints  # by model point: its row of the batch's flows
    shares: dict[Condition, Floats]  # by model point

    def share(self, kind: str) -> Floats:
        """The multiple of this kind of cash flow that rests on the status."""
        return self.shares[KINDS[kind].condition]


@dataclass(frozen=True)
class Batch:
    """Some of a book's model points: all on one life, with one status, or all on two, with three.

    Flows are found once for each distinct contract and lifetime, whatever the lives.
    """

    book: Book
    rows: Ints  # of the book's model points
    points: ModelPoints
    statuses: list[Status]
    contract: Ints  # by row of the flows
    lifetime: Ints  # likewise: the years to the limiting age

    def flows(
        self, discount: Discount | None = None, lapse_change: LapseChange | None = None
    ) -> Flows:
        """The cash flows, by default on the book's own interest and lapse rates."""
        book = self.book
        assumed = Assumptions(
            patterns=book.patterns,
            sizes=book.sizes,
            discount=discount or book.basis.discount,
            pay_at_limiting_age=book.basis.pay_at_limiting_age,
            lapse_change=lapse_change,
            with_risk_premiums=book.central is not None,
        )
        return flows_of(book.contracts[self.contract], self.lifetime, assumed)

    def scaled(self, kind: str, figures: Floats) -> Floats:
        """From figures [model point, ..., t] of a kind of flow to those of the points' own lives.

        Only risk premiums depend on the lives.
        """
        if kind != "risk premiums":
            return figures
        rates = self._failure_rates[:, : figures.shape[-1]]
        return figures * np.expand_dims(rates, tuple(range(1, figures.ndim - 1)))

    @cached_property
    def _failure_rates(self) -> Floats:
        """[model point, t]: the central rate at which its status fails in the year from t.

        These are a treaty's guaranteed rates, so no path or stress moves them.
        """
        assert self.book.central is not None
        years = max(int(np.minimum(self.book.contracts.end[self.contract], self.lifetime).max()), 1)
        holding, failing = np.zeros((2, len(self.rows), years + 1))
        curves = self.survival(self.book.central, years)
        for status, alive in zip(self.statuses, curves, strict=True):
            running = np.arange(years) < self.lifetime[status.flow_row, None]
            share = status.share("risk premiums")[:, None] * running
            holding[:, :-1] += share * alive[:, :-1]
            failing[:, :-1] -= share * np.diff(alive)
        return np.divide(failing, holding, out=np.zeros_like(failing), where=holding > 0)

    def survival(self, survival: Survival, years: int) -> list[Floats]:
        """For each status, S[..., model point, t] for t from 0 to `years`."""

        def of(lives: Ints) -> Floats:
            distinct, which = np.unique(lives, return_inverse=True)
            return survival(distinct)[..., which, : years + 1]

        first = of(self.points.first)
        if len(self.statuses) == 1:
            return [first]
        second = of(self.points.second)
        return [first, second, first * second]


def batches(book: Book, rows: Ints | None = None, size: int = BATCH) -> Iterator[Batch]:
    """The model points in `rows`, or all of them, with those on one life first."""
    rows = np.arange(len(book.points)) if rows is None else rows
    for two_lives in (False, True):
        own = rows[book.points.two_lives[rows] == two_lives]
        for start in range(0, len(own), size):
            yield batch_of(book, own[start : start + size])


def batch_of(book: Book, rows: Ints) -> Batch:
    """These model points, which may repeat, and must all have the same number of lives."""
    points, limiting_age = book.points[rows], book.basis.limiting_age
    lifetimes = [limiting_age - book.lives.age[points.first]]
    shares = dict.fromkeys(get_args(Condition), np.ones((1, len(rows))))
    if points.two_lives[0]:
        lifetimes.append(limiting_age - book.lives.age[points.second])
        lifetimes.append(np.minimum(*lifetimes))
        shares = _status_shares(points)
    contract = np.tile(points.contract, len(lifetimes))
    # Beyond a contract's end the lifetime makes no difference, so more of them are alike.
    lifetime = np.minimum(np.concatenate(lifetimes), book.contracts.end[contract] + 1)
    example, which = distinct_rows([np.unique(contract, return_inverse=True)[1], lifetime])
    statuses = [
        Status(flow_row, {condition: share[i] for condition, share in shares.items()})
        for i, flow_row in enumerate(which.reshape(len(lifetimes), -1))
    ]
    return Batch(book, rows, points, statuses, contract[example], lifetime[example])


def unit_values(
    book: Book,
    survival: Survival,
    rows: Ints | None = None,
    lapse_change: LapseChange | None = None,
) -> ByKind:
    """For each kind of cash flow, its present value [..., model point] for 1 of its size.

    The leading axes are those of `survival`. Model points that are not in `rows` are left at 0.
    """
    found: ByKind = {}
    for batch in batches(book, rows):
        flows = batch.flows(lapse_change=lapse_change)
        curves = batch.survival(survival, flows.years)
        for kind in flows.kinds:
            weights = flows.on_survival(kind)
            values = found.setdefault(kind, np.zeros((*curves[0].shape[:-2], len(book.points))))
            for status, curve in zip(batch.statuses, curves, strict=True):
                own = batch.scaled(kind, weights[status.flow_row])
                each = np.einsum("gt,...gt->...g", own, curve)
                values[..., batch.rows] += status.share(kind) * each
    return found


def _status_shares(points: ModelPoints) -> dict[Condition, Floats]:
    """For each condition, the multiples [first, second and both; model point] of each status.

    If a share a is due while only the first lives, b while only the second does, and all of it
    while both do, then it is worth a V(first) + b V(second) + (1 - a - b) V(both).
    """
    reversionary = points.joint == JOINT.index("reversionary")
    second_death = points.joint == JOINT.index("second_death")
    # Each of these is [only the first lives, only the second lives].
    goes_on_in_full = np.array([reversionary | second_death, second_death])
    benefit = np.where(goes_on_in_full, 1, points.reversion)
    alone: dict[Condition, Floats] = {
        "benefit": benefit,
        "paying": goes_on_in_full * 1.0,
        "in force": np.where(benefit > 0, 1.0, 0.0),
    }
    return {name: np.vstack([due, 1 - due.sum(axis=0)]) for name, due in alone.items()}
