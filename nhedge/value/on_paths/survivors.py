"""The walk itself: every life's survival on a tile of paths, a year at a time, and its value.

With H the hazard summed so far, S = exp(-H). In today's period index, S' = -S H' and
S'' = S (H'^2 - H'').
"""

import itertools
from collections.abc import Sequence
from math import comb

import numpy as np

from nhedge.arrays import Floats, Ints, aligned
from nhedge.simulate.forces import Forces
from nhedge.simulate.scenarios import Scenarios
from nhedge.simulate.walk import Tile
from nhedge.value.analytic.stresses import STRESSES
from nhedge.value.on_paths.plan import JointStep, Plan, Step

FEW_ROWS = 4


def walk(scenarios: Scenarios, tile: Tile, every: Sequence["Survivors"]) -> None:
    """Take survivors with the same plan through the same rates. Only the first has derivatives."""
    forces, first = Forces(scenarios.generator, tile, scenarios.first_year - 1), every[0]
    direct = len(every) == 1 and first.levels is None
    for year, (steps, joint_steps) in enumerate(first.plan.years):
        forces.walk.advance(
            min(min(step.ages.start, step.fitted_ages.first_anchor) for step in steps)
        )
        for step in steps:
            if orders := len(first.summed):
                rates, slopes = forces.with_slopes(step.fitted_ages, step.ages, orders)
            elif direct and step.unscaled:  # which spares a logit model its logarithm
                first.live_on(step, forces.survival(step.fitted_ages, step.ages), year)
                continue
            else:
                rates = forces.rates(step.fitted_ages, step.ages)
            for survivors in every:
                survivors.face(step, rates, year)
            if orders:
                first.differentiate(step, slopes)
        for joint, survivors in itertools.product(joint_steps, every):
            survivors.pair(joint)


def _add(paid: Floats, targets: Ints, weights: Floats, survival: Floats) -> None:
    """For a few rows, BLAS is twice as quick taking them one at a time."""
    if len(targets) > FEW_ROWS:
        paid[targets] += weights @ survival
        return
    for target, row in zip(targets.tolist(), weights, strict=True):
        paid[target] += row @ survival


class Survivors:
    def __init__(
        self, plan: Plan, width: int, levels: Floats | None, orders: int = 0, curves: int = 0
    ) -> None:
        """`levels` are [population, column]. `orders` of derivative and `curves` are wanted."""
        shape = len(plan.lives), width
        self.plan, self.levels = plan, levels
        self.alive, self.work = aligned(shape, 1), aligned(shape)
        self.summed = aligned((orders, *shape), 0)  # H', then H''
        self.derived = aligned((orders, *shape), 0)  # -S', then S''
        self.stressed = aligned((max(curves - 1, 0), *shape), 1)
        # S summed over the columns, [unstressed and each stress, life, t].
        self.sums = np.zeros((curves, len(plan.lives), len(plan.years) + 1))
        self.sums[..., 0] = width
        self.paid = aligned((1 + orders, plan.today.size, width), 0)
        self.paid[0, np.flatnonzero(plan.today)] = plan.today[plan.today != 0, None]

    def by_time(self) -> Floats:
        """What was paid, [derivative from 0, row, time, column]."""
        return self.paid.reshape(len(self.paid), *self.plan.today.shape, -1)

    def _scaled(self, step: Step, by_age: Floats) -> Floats:
        """From the generator's figure at each age to minus each life's."""
        out = self.work[: len(step.rows)]
        if not step.one_each:
            by_age = np.take(by_age, step.rows, axis=0, out=out, mode="clip")
        np.multiply(by_age, -step.multiples[:, None], out=out)
        if self.levels is not None:
            out *= self.levels[self.plan.lives.population[step.lives]]
        return out

    def face(self, step: Step, rates: Floats, year: int) -> None:
        """A year of the generator's rates [age, column]."""
        hazard = self._scaled(step, rates)
        self.live_on(step, np.exp(hazard, out=hazard), year)

    def live_on(self, step: Step, chance: Floats, year: int) -> None:
        alive = self.alive[step.lives]
        alive *= chance
        _add(self.paid[0], step.targets, step.weights, alive)
        if len(self.sums):
            for stress, curve in zip(STRESSES.values(), self.stressed, strict=False):
                curve[step.lives] *= stress.survival(chance, year)
            self.sums[0, step.lives, year + 1] = alive.sum(axis=1)
            self.sums[1:, step.lives, year + 1] = self.stressed[:, step.lives].sum(axis=2)

    def differentiate(self, step: Step, slopes: Floats) -> None:
        alive, summed = self.alive[step.lives], self.summed[:, step.lives]
        for total, slope in zip(summed, slopes, strict=True):
            if step.unscaled and self.levels is None:
                total += slope
            else:
                total -= self._scaled(step, slope)
        derived = self.derived[:, step.lives]
        np.multiply(alive, summed[0], out=derived[0])
        if len(derived) > 1:
            np.multiply(alive, summed[0] ** 2 - summed[1], out=derived[1])
        targets, weights = step.targets[: step.values], step.weights[: step.values]
        for order, curve in enumerate(derived, 1):
            _add(self.paid[order], targets, (-1) ** order * weights, curve)

    def pair(self, step: JointStep) -> None:
        """Each derivative of the product of two survivals, by Leibniz's rule."""
        curves = [self.alive, *self.derived]
        firsts = [curve[step.first] for curve in curves]
        seconds = [step.weights @ curve[step.second] for curve in curves]
        for order, paid in enumerate(self.paid):
            for k in range(order + 1):
                product = np.einsum("ip,ip->p", firsts[k], seconds[order - k])
                paid[step.target] += (-1) ** order * comb(order, k) * product
