"""A year's survival and its value in one compiled loop, which reads each life's row just once."""

from functools import cached_property, partial

import numpy as np

from nhedge.arrays import Floats, Ints
from nhedge.simulate.compiled import SMALL, all_within, exp, exp_of_small, kernel
from nhedge.value.analytic.stresses import STRESSES
from nhedge.value.on_paths.plan import Step
from nhedge.value.on_paths.survivors import Survivors

_MULTIPLES = np.array([stress.multiple for stress in STRESSES.values()])
_FIRST_YEAR = np.array([stress.first_year for stress in STRESSES.values()])


@partial(kernel, sums=True)
def _total(values: Floats) -> float:
    total = 0.0
    for j in range(len(values)):
        total += values[j]
    return total


@kernel
def _year(
    by_age: Floats,
    are_chances: bool,
    rows: Ints,
    multiples: Floats,
    levels: Floats,
    populations: Ints,
    highest_level: float,
    first: int,
    alive: Floats,
    work: Floats,
    targets: Ints,
    weights: Floats,
    paid: Floats,
    stressed: Floats,
    sums: Floats,
    year: int,
) -> None:
    """As Survivors.face, or with `are_chances` as live_on, for the lives from `first` on."""
    width = len(work)
    for i in range(len(rows)):
        life = first + i
        same_age = i > 0 and rows[i] == rows[i - 1] and populations[life] == populations[life - 1]
        own, chance = alive[life], by_age[i] if are_chances else work
        if are_chances or (same_age and multiples[i] == multiples[i - 1]):  # as once select ends
            for j in range(width):
                own[j] *= chance[j]
        else:
            rate, level, multiple = by_age[rows[i]], levels[populations[life]], -multiples[i]
            if all_within(rate, SMALL / -multiple / highest_level):
                for j in range(width):
                    chance[j] = survival = exp_of_small(multiple * rate[j] * level[j])
                    own[j] *= survival
            else:
                for j in range(width):
                    chance[j] = survival = exp(multiple * rate[j] * level[j])
                    own[j] *= survival
        for k in range(len(targets)):
            weight, total = weights[k, i], paid[targets[k]]
            if weight:
                for j in range(width):
                    total[j] += weight * own[j]
        if len(sums):
            sums[0, life, year + 1] = _total(own)
        for k in range(len(stressed)):
            curve, times = stressed[k, life], _MULTIPLES[k]
            added = _FIRST_YEAR[k] if year == 0 else 0.0
            for j in range(width):
                curve[j] *= max(1 - (times * (1 - chance[j]) + added), 0.0) * (chance[j] > 0)
            sums[1 + k, life, year + 1] = _total(curve)


class CompiledSurvivors(Survivors):
    @cached_property
    def _levels(self) -> tuple[Floats, Ints, float]:
        populations = self.plan.lives.population
        if self.levels is None:
            return (
                np.ones((1, self.alive.shape[1])),
                np.zeros(len(populations), dtype=np.int64),
                1.0,
            )
        return np.ascontiguousarray(self.levels), np.array(populations), float(self.levels.max())

    def face(self, step: Step, rates: Floats, year: int) -> None:
        self._year(step, rates, False, year)

    def live_on(self, step: Step, chance: Floats, year: int) -> None:
        self._year(step, chance, True, year)

    def _year(self, step: Step, by_age: Floats, are_chances: bool, year: int) -> None:
        _year(
            *(by_age, are_chances, step.rows, step.multiples, *self._levels, step.lives.start),
            *(self.alive, self.work[0], step.targets, step.weights, self.paid[0]),
            *(self.stressed, self.sums, year),
        )
