"""What each stress costs today, for every policy, on the mean survival over the paths."""

from collections.abc import Collection, Iterator, Sequence
from dataclasses import replace
from functools import partial

import numpy as np

from nhedge.arrays import Floats, Ints
from nhedge.spec.regimes import STRESSES, MortalityStress, Regime
from nhedge.value.analytic.by_policy import sample_by_size
from nhedge.value.analytic.stresses import ON_PREMIUM_DATES, harmed, stress_changes
from nhedge.value.cash_flows.already_paid import share_paid, this_years_payments
from nhedge.value.cash_flows.batches import unit_values
from nhedge.value.cash_flows.flows import KINDS, ByKind
from nhedge.value.cash_flows.lapses import LapseChange
from nhedge.value.instruments.legs import GROSS, PolicyLegs
from nhedge.value.needs import DETAILED, detailed_paths
from nhedge.value.on_paths.blocks import MeanSurvival
from nhedge.value.policies.book import Book

ERROR_POINTS = 2000  # the standard errors of a book with more model points come from a sample
ROUNDING = 1e-13  # of a policy's amount: a smaller change in its value is none


def stress_losses(
    book: Book,
    regime: Regime,
    instruments: Sequence[PolicyLegs],
    mean_survival: MeanSurvival,
    paths: int,
) -> tuple[Floats, Floats]:
    """[instrument on the book, stress, bought and sold]. A treaty's losses are negative.

    And draws of their Monte Carlo error, with an axis for the subsamples after the first.
    """
    totals = np.zeros((len(instruments), len(STRESSES), 2))
    gross, rising = PolicyLegs("", book, GROSS), {}
    valuer = _Today(book, regime, mean_survival.stressed[:, None], np.arange(len(book.points)))
    for stress, change in stress_changes(valuer, regime):
        by_kind = list(valuer.by_policy(change))
        whole = sum((own for _, own in gross.share_of(by_kind)), np.zeros(len(book.weight)))
        counts = harmed(whole * (np.abs(whole) > ROUNDING * book.weight * book.sizes["amount"]))
        for legs, losses in zip(instruments, totals, strict=True):
            shares = sum((own for _, own in legs.share_of(by_kind)), 0 * whole)
            losses[STRESSES.index(stress)] = counts @ shares
        rising[stress] = valuer.by_point(change, gross.totals)[0] > 0

    points, stands_for = sample_by_size(book.totals["amount"], ERROR_POINTS)
    subsamples = mean_survival.subsamples
    in_subsamples = min(paths, DETAILED) / len(detailed_paths(paths))
    scale = np.sqrt(in_subsamples / max(len(subsamples) - 1, 1))
    valuer = _Today(book, regime, subsamples.swapaxes(0, 1), points)
    sums = np.zeros((len(instruments), len(subsamples), len(STRESSES), 2))
    for stress, change in stress_changes(valuer, regime):
        counts = harmed(np.where(rising[stress][points], 1.0, -1.0)) * stands_for
        for legs, losses in zip(instruments, sums, strict=True):
            losses[:, STRESSES.index(stress)] = valuer.by_point(change, legs.totals) @ counts.T
    return totals, (sums - sums.mean(axis=1, keepdims=True)) * scale


class _Today:
    """A `Valuer` for today alone. Its arrays are [row, set of paths, point], for 1 of each size.

    There is a row for each kind of cash flow, and then one for each kind that is already paid.
    """

    def __init__(self, book: Book, regime: Regime, curves: Floats, points: Ints) -> None:
        """`curves` are mean survival by [unstressed and each stress, set of paths, life, t]."""
        self.book, self._points, self._stresses = book, points, regime.mortality_stresses
        self.contract = book.points.contract[points]
        self.has_premiums = book.totals.get("premium", np.zeros(len(book.points)))[points] > 0
        self.running = np.ones((1, len(points)), dtype=bool)
        self._unstressed = partial(book.simulated.blend, curves[0])
        self._on_each_curve = unit_values(book, partial(book.simulated.blend, curves), points)
        self.kinds: Collection[str] = list(dict.fromkeys([*self._on_each_curve, "surrenders"]))
        self._paid = {k: v for k, v in this_years_payments(book).items() if k in ON_PREMIUM_DATES}
        self._shape = len(self.kinds) + len(self._paid), curves.shape[1], len(points)

    def value(self, kinds: Collection[str] = KINDS) -> Floats:
        return self._rows({k: own[0] for k, own in self._on_each_curve.items() if k in kinds})

    def with_mortality(self, stress: MortalityStress) -> Floats:
        curve = 1 + self._stresses.index(stress)
        return self._rows({kind: own[curve] for kind, own in self._on_each_curve.items()})

    def with_lapses(self, change: LapseChange) -> Floats:
        return self._rows(unit_values(self.book, self._unstressed, self._points, change))

    def expenses_with_inflation(self, rise: float) -> Floats:
        if "expenses" not in self.kinds:
            return self._rows({})
        contracts = self.book.contracts
        contracts = replace(contracts, expense_inflation=contracts.expense_inflation + rise)
        units = unit_values(replace(self.book, contracts=contracts), self._unstressed, self._points)
        return self._rows({"expenses": units["expenses"]})

    def already_paid(self, kinds: Collection[str]) -> Floats:
        found = self._rows({})
        for row, (kind, yearly) in enumerate(self._paid.items(), len(self.kinds)):
            found[row] = -yearly[self._points] * (kind in kinds)
        return found

    def surrender(self, shares: Floats) -> Floats:
        found = self._rows({})
        found[list(self.kinds).index("surrenders")] = shares
        return found

    def _rows(self, units: ByKind) -> Floats:
        found = np.zeros(self._shape)
        for row, kind in enumerate(self.kinds):
            if kind in units:
                found[row] = units[kind][..., self._points]
        return found

    def by_policy(self, values: Floats) -> Iterator[tuple[str, Floats]]:
        """Each row's kind, and its value for each whole policy, times that policy's weight."""
        book = self.book
        for row, kind in enumerate([*self.kinds, *self._paid]):
            if values[row].any():
                share = None if row < len(self.kinds) else share_paid(book, kind)
                blend = book.by_policy(values[row, 0], share)
                yield kind, book.weight * book.sizes[KINDS[kind].size] * blend

    def by_point(self, values: Floats, totals: ByKind) -> Floats:
        """[set of paths, point], for these multiples of the kinds, and without what is paid."""
        rows = zip(self.kinds, values, strict=False)
        parts = (totals[kind][self._points] * row for kind, row in rows if kind in totals)
        return sum(parts, np.zeros(self._shape[1:]))
