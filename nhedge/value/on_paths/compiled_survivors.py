"""A year's survival and its value in one compiled loop, which reads each life's row just once.

Numba takes named tuples but not dataclasses, so the loop's arguments are gathered in two of them.
"""

from functools import partial
from typing import NamedTuple

import numpy as np

from nhedge.arrays import Floats, Ints
from nhedge.simulate.compiled import SMALL, all_within, exp, exp_of_small, kernel
from nhedge.simulate.sources import Departure
from nhedge.value.on_paths.plan import CouplesInYear, LivesInYear, Plan
from nhedge.value.on_paths.survivors import Survivors, Tracking

MANY_TOTALS = 8  # beyond which BLAS adds up the weights more quickly than the loop does


class _State(NamedTuple):
    """What lasts through a walk. Those arrays that Survivors has too are the same ones."""

    alive: Floats
    totals: Floats  # [total, column]
    stressed: Floats
    survival_sums: Floats
    edges: Ints
    scratch: Floats  # [column]
    populations: Ints  # each life's row of `levels`
    levels: Floats  # [population, column]
    stress_multiples: Floats
    stress_first_years: Floats


class _Year(NamedTuple):
    """One year, for some lives: see LivesInYear."""

    number: int
    first_life: int
    age_rows: Ints
    multiples: Floats
    totals: Ints
    weights: Floats
    highest_level: float


@partial(kernel, sums=True)
def _sum(values: Floats, edges: Ints, sums: Floats) -> None:
    for k in range(len(sums)):
        part, total = values[edges[k] : edges[k + 1]], 0.0
        for j in range(len(part)):
            total += part[j]
        sums[k] = total


@kernel
def _add_lives(state: _State, year: _Year, first: int, last: int) -> None:
    """Add the weights on up to four lives to each total, which is then written once for all."""
    alive, weights = state.alive[year.first_life :], year.weights
    second, third = min(first + 1, last), min(first + 2, last)
    a, b, c, d = alive[first], alive[second], alive[third], alive[last]
    for k in range(len(year.totals)):
        total, on_a = state.totals[year.totals[k]], weights[k, first]
        on_b = weights[k, second] if last > first else 0.0
        on_c = weights[k, third] if last > second else 0.0
        on_d = weights[k, last] if last > third else 0.0
        if on_a or on_b or on_c or on_d:
            for j in range(len(total)):
                total[j] += on_a * a[j] + on_b * b[j] + on_c * c[j] + on_d * d[j]


@kernel
def _survive(state: _State, year: _Year, by_age: Floats, are_chances: bool) -> None:
    """As Survivors.survive_rates; or, if `by_age` holds chances of surviving, as survive."""
    width, rows, multiples = len(state.scratch), year.age_rows, year.multiples
    for i in range(len(rows)):
        life = year.first_life + i
        population = state.populations[life]
        alive, chance = state.alive[life], by_age[i] if are_chances else state.scratch
        # Neighbours often have the same force, as when their select periods have ended.
        as_the_last = (
            i > 0
            and rows[i] == rows[i - 1]
            and population == state.populations[life - 1]
            and multiples[i] == multiples[i - 1]
        )
        if are_chances or as_the_last:
            for j in range(width):
                alive[j] *= chance[j]
        else:
            rate, level, minus_multiple = by_age[rows[i]], state.levels[population], -multiples[i]
            if all_within(rate, SMALL / multiples[i] / year.highest_level):
                for j in range(width):
                    chance[j] = survival = exp_of_small(minus_multiple * rate[j] * level[j])
                    alive[j] *= survival
            else:
                for j in range(width):
                    chance[j] = survival = exp(minus_multiple * rate[j] * level[j])
                    alive[j] *= survival
        if i % 4 == 3 or i == len(rows) - 1:
            _add_lives(state, year, i - i % 4, i)
        sums = state.survival_sums[year.number + 1, life]
        if len(sums):
            _sum(alive, state.edges, sums[0])
        for k in range(len(state.stressed)):
            curve, multiple = state.stressed[k, life], state.stress_multiples[k]
            added = state.stress_first_years[k] if year.number == 0 else 0.0
            for j in range(width):
                curve[j] *= max(1 - (multiple * (1 - chance[j]) + added), 0.0) * (chance[j] > 0)
            _sum(curve, state.edges, sums[1 + k])


@kernel
def _add_couples(alive: Floats, total: Floats, first: Ints, second: Ints, weights: Floats) -> None:
    """As Survivors.add_couples. Most weights are 0, and this passes over them.

    A life's pairs lie together, so it takes them four at a time where it can.
    """
    k = 0
    while k < len(weights):
        one, a, on_a = alive[first[k]], alive[second[k]], weights[k]
        if k + 3 < len(weights) and first[k + 3] == first[k]:
            b, c, d = alive[second[k + 1]], alive[second[k + 2]], alive[second[k + 3]]
            on_b, on_c, on_d = weights[k + 1], weights[k + 2], weights[k + 3]
            for j in range(len(total)):
                total[j] += one[j] * (on_a * a[j] + on_b * b[j] + on_c * c[j] + on_d * d[j])
            k += 4
        else:
            for j in range(len(total)):
                total[j] += on_a * one[j] * a[j]
            k += 1


class CompiledSurvivors(Survivors):
    """Gives what Survivors gives, to rounding."""

    def __init__(
        self, plan: Plan, width: int, departure: Departure | None, tracking: Tracking
    ) -> None:
        super().__init__(plan, width, departure, tracking)
        levels, populations = self.levels, np.array(plan.lives.population)
        if levels is None:
            levels, populations = np.ones((1, width)), np.zeros_like(populations)
        self._highest_level = float(levels.max())
        self._state = _State(
            alive=self.alive,
            totals=self.totals[0],
            stressed=self.stressed,
            survival_sums=self.survival_sums,
            edges=self.edges,
            scratch=self.scratch[0],
            populations=populations,
            levels=levels,
            stress_multiples=np.array([stress.multiple for stress in tracking.stresses]),
            stress_first_years=np.array([stress.first_year for stress in tracking.stresses]),
        )

    def enter_year(self, year: int) -> None:
        if self.departure and self.departure.changes_in(year):
            super().enter_year(year)
            self._highest_level = float(self._state.levels.max())

    def survive_rates(self, lives: LivesInYear, rates: Floats, year: int) -> None:
        self._survive(lives, rates, year, are_chances=False)

    def survive(self, lives: LivesInYear, chance: Floats, year: int) -> None:
        self._survive(lives, chance, year, are_chances=True)

    def add_couples(self, couples: CouplesInYear) -> None:
        if self.tracking.derivatives:
            super().add_couples(couples)
        else:
            _add_couples(self.alive, self.totals[0, couples.total], *couples.pairs)

    def _survive(self, lives: LivesInYear, by_age: Floats, number: int, are_chances: bool) -> None:
        is_product = len(lives.totals) > MANY_TOTALS
        year = _Year(
            number=number,
            first_life=lives.lives.start,
            age_rows=lives.age_rows,
            multiples=lives.multiples,
            totals=lives.totals[:0] if is_product else lives.totals,
            weights=lives.weights,
            highest_level=self._highest_level,
        )
        _survive(self._state, year, by_age, are_chances)
        if is_product:
            self.totals[0, lives.totals] += lives.weights @ self.alive[lives.lives]
