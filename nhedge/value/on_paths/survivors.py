"""The walk itself: every life's survival on a tile of paths, a year at a time, and its value.

With H the force summed so far, S = exp(-H). Its derivatives in today's period index are
S' = -S H' and S'' = S (H'^2 - H'').
"""

from collections.abc import Sequence
from dataclasses import dataclass
from math import comb

import numpy as np

from nhedge.arrays import Floats, Ints, aligned
from nhedge.simulate.scenarios import Scenarios
from nhedge.simulate.sources import Departure
from nhedge.simulate.walk import Tile
from nhedge.spec.regimes import MortalityStress
from nhedge.value.on_paths.plan import CouplesInYear, LivesInYear, Plan, RatesInYear

FEW_TOTALS = 4


@dataclass(frozen=True, kw_only=True)
class Tracking:
    """What the walk keeps track of, besides the totals of the plan."""

    derivatives: int = 0  # how many orders of them, in the period index
    mean_survival: bool = False  # each life's survival, summed over the paths
    stresses: tuple[MortalityStress, ...] = ()  # and the same under each of these
    subsamples: tuple[int, ...] = (0,)  # the first column of each part that is summed apart


def walk(scenarios: Scenarios, tile: Tile, every: Sequence["Survivors"]) -> None:
    """Take survivors with the same plan through the same rates. Only the first has derivatives."""
    forces, first = scenarios.forces(tile), every[0]
    derivatives, youngest_rate = first.tracking.derivatives, first.plan.youngest_rate
    as_the_source = len(every) == 1 and first.departure is None

    def rates_and_slopes(own: LivesInYear | RatesInYear) -> tuple[Floats, Floats]:
        if derivatives:
            return forces.with_slopes(own.fitted_ages, own.ages, derivatives)
        return forces.rates(own.fitted_ages, own.ages), np.zeros(0)

    for y, year in enumerate(first.plan.years):
        forces.walk.advance(min(year.youngest, youngest_rate))
        for survivors in every:
            survivors.enter_year(y)
        for lives in year.lives:
            if as_the_source and lives.unscaled and not derivatives:
                # This spares a logit model its logarithm.
                first.survive(lives, forces.survival(lives.fitted_ages, lives.ages), y)
                continue
            rates, slopes = rates_and_slopes(lives)
            for survivors in every:
                survivors.survive_rates(lives, rates, y)
            if derivatives:
                first.differentiate(lives, slopes)
        for couples in year.couples:
            for survivors in every:
                survivors.add_couples(couples)
        for on_rate in year.rates:
            rates, slopes = rates_and_slopes(on_rate)
            for survivors in every:
                survivors.add_death_rates(on_rate, rates, slopes)


def _add(totals: Floats, which: Ints, weights: Floats, survival: Floats) -> None:
    """For a few totals, BLAS is twice as quick taking them one at a time."""
    if len(which) > FEW_TOTALS:
        totals[which] += weights @ survival
        return
    for total, row in zip(which.tolist(), weights, strict=True):
        totals[total] += row @ survival


class Survivors:
    """The state of a walk. Arrays end in [life, column], and a column is a path of the tile."""

    def __init__(
        self, plan: Plan, width: int, departure: Departure | None, tracking: Tracking
    ) -> None:
        self.plan, self.departure, self.tracking = plan, departure, tracking
        # This year's factor on the force, by [population, column].
        self.levels = None if departure is None else departure.factors(0).copy()
        shape, orders = (len(plan.lives), width), tracking.derivatives
        self.alive, self.scratch = aligned(shape, 1), aligned(shape)
        self.force_slopes = aligned((orders, *shape), 0)  # H', then H''
        self.survival_slopes = aligned((orders, *shape), 0)  # -S', then S''
        self.stressed = aligned((len(tracking.stresses), *shape), 1)
        # S summed over the columns: [t, life, unstressed and each stress, subsample].
        self.edges = np.array([*tracking.subsamples, width])
        sums = tracking.mean_survival + len(tracking.stresses), len(tracking.subsamples)
        self.survival_sums = np.zeros((len(plan.years) + 1, len(plan.lives), *sums))
        self.survival_sums[0] = np.diff(self.edges)
        self.totals = aligned((1 + orders, plan.certain.size, width), 0)
        self.totals[0, np.flatnonzero(plan.certain)] = plan.certain[plan.certain != 0, None]

    def enter_year(self, year: int) -> None:
        """Move the populations' own factors on the force to this year's."""
        if self.departure and self.departure.changes_in(year) and self.levels is not None:
            self.levels[:] = self.departure.factors(year)

    def by_payment_year(self) -> Floats:
        """The totals as [order of derivative, value or duration, year of payment, column]."""
        shape = len(self.totals), *self.plan.certain.shape, -1
        return self.totals.reshape(shape)[:, self.plan.rows]

    def _minus_own(self, lives: LivesInYear, by_age: Floats) -> Floats:
        """From the generator's force, or its slope, at each age to minus each life's."""
        out = self.scratch[: len(lives.age_rows)]
        if not lives.one_at_each_age:
            by_age = np.take(by_age, lives.age_rows, axis=0, out=out, mode="clip")
        np.multiply(by_age, -lives.multiples[:, None], out=out)
        if self.levels is not None:
            out *= self.levels[self.plan.lives.population[lives.lives]]
        return out

    def survive_rates(self, lives: LivesInYear, rates: Floats, year: int) -> None:
        """Live through a year of the generator's force of mortality [age, column]."""
        minus_force = self._minus_own(lives, rates)
        self.survive(lives, np.exp(minus_force, out=minus_force), year)

    def survive(self, lives: LivesInYear, chance: Floats, year: int) -> None:
        """Live through a year with these chances [life, column], and add up its weights."""
        alive = self.alive[lives.lives]
        alive *= chance
        _add(self.totals[0], lives.totals, lives.weights, alive)
        if self.tracking.mean_survival:
            stressed = self.stressed[:, lives.lives]
            for stress, curve in zip(self.tracking.stresses, stressed, strict=True):
                curve *= stress.survival(chance, year == 0)
            for k, curve in enumerate([alive, *stressed]):
                sums = np.add.reduceat(curve, self.edges[:-1], axis=1)
                self.survival_sums[year + 1, lives.lives, k] = sums

    def differentiate(self, lives: LivesInYear, slopes: Floats) -> None:
        """Add up the year's derivatives, from those [order, age, column] of the force."""
        alive, summed = self.alive[lives.lives], self.force_slopes[:, lives.lives]
        for total, slope in zip(summed, slopes, strict=True):
            if lives.unscaled and self.levels is None:
                total += slope
            else:
                total -= self._minus_own(lives, slope)
        derived = self.survival_slopes[:, lives.lives]
        np.multiply(alive, summed[0], out=derived[0])
        if len(derived) > 1:
            np.multiply(alive, summed[0] ** 2 - summed[1], out=derived[1])
        totals, weights = lives.totals[: lives.value_totals], lives.weights[: lives.value_totals]
        for order, curve in enumerate(derived, 1):
            _add(self.totals[order], totals, (-1) ** order * weights, curve)

    def add_couples(self, couples: CouplesInYear) -> None:
        """Add up weights on the product of two survivals; its derivatives follow Leibniz's rule."""
        curves = [self.alive, *self.survival_slopes]
        firsts = [curve[couples.first] for curve in curves]
        seconds = [couples.weights @ curve[couples.second] for curve in curves]
        for order, totals in enumerate(self.totals):
            for k in range(order + 1):
                product = np.einsum("ip,ip->p", firsts[k], seconds[order - k])
                totals[couples.total] += (-1) ** order * comb(order, k) * product

    def add_death_rates(self, on_rate: RatesInYear, rates: Floats, slopes: Floats) -> None:
        """Add up a weight on q = 1 - exp(-m).

        Its derivatives are q' = exp(-m) m' and q'' = exp(-m) (m'' - m'^2).
        """
        survival = np.exp(-rates)
        figures = [1 - survival]
        if self.tracking.derivatives > 0:
            figures.append(survival * slopes[0])
        if self.tracking.derivatives > 1:
            figures.append(survival * (slopes[1] - slopes[0] ** 2))
        for totals, figure in zip(self.totals, figures, strict=True):
            totals[on_rate.value_total] += on_rate.weight * figure.mean(axis=0)
        if on_rate.duration_total is not None:
            self.totals[0, on_rate.duration_total] += on_rate.weight * survival.mean(axis=0)
