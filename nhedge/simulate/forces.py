"""A generator's force of mortality at every age, old ages included, on a tile of paths."""

from dataclasses import dataclass

import numpy as np

from nhedge.arrays import Floats, aligned
from nhedge.fit.parameters import Bootstrap, Fitted
from nhedge.simulate.arithmetic import Arithmetic
from nhedge.simulate.bootstrap_walk import BootstrapWalk
from nhedge.simulate.file_walk import FileWalk, UserRates
from nhedge.simulate.index_walk import LogitWalk, LogWalk
from nhedge.simulate.old_ages import ANCHOR_AGES, OldAges
from nhedge.simulate.walk import Tile, Walk
from nhedge.spec.sections import OLDEST

Generator = Fitted | UserRates


@dataclass(frozen=True, eq=False)
class FittedAges:
    """One data set's place in a generator's table of ages, and how it goes on above them."""

    first_row: int
    first_age: int
    last_age: int
    old_ages: OldAges

    @property
    def first_anchor(self) -> int:
        return self.last_age + 1 - ANCHOR_AGES

    def rows(self, first: int, stop: int) -> slice:
        """Of the fitted ages among these."""
        shift = self.first_row - self.first_age
        return slice(first + shift, min(stop, self.last_age + 1) + shift)

    def first_needed(self, ages: range) -> int:
        """The youngest age that the rates at these ages depend on."""
        if ages[-1] <= self.last_age:
            return ages.start
        return min(ages.start, self.first_anchor)


def _start_walk(generator: Generator, tile: Tile) -> Walk:
    if isinstance(generator, UserRates):
        return FileWalk(generator, tile)
    if isinstance(generator, Bootstrap):
        return BootstrapWalk(generator, tile)
    return (LogitWalk if generator.logit else LogWalk)(generator, tile)


class Forces:
    """Starts in `year`. What a method gives is [age, column], and lasts until the next call."""

    def __init__(self, generator: Generator, tile: Tile, year: int) -> None:
        self.walk = _start_walk(generator, tile)
        self._buffer = aligned((OLDEST + 1, tile.width))
        for _ in range(generator.start_year, year):
            self.walk.advance(0)

    def rates(self, fitted_ages: FittedAges, ages: range) -> Floats:
        rates = self._before_jump(fitted_ages, ages)[-len(ages) :]
        if self.walk.jump is not None:
            rates *= self.walk.jump
        return rates

    def survival(self, fitted_ages: FittedAges, ages: range) -> Floats:
        """exp(-m)."""
        if ages[-1] > fitted_ages.last_age or self.walk.jump is not None:
            rates = self.rates(fitted_ages, ages)
            return self.walk.tile.arithmetic.exp(np.negative(rates, out=rates))
        self.walk.survival(fitted_ages.rows(ages.start, ages.stop), self._buffer[: len(ages)])
        return self._buffer[: len(ages)]

    def with_slopes(
        self, fitted_ages: FittedAges, ages: range, orders: int
    ) -> tuple[Floats, Floats]:
        """The rates, and their derivatives [order - 1] in today's period index."""
        rates = self._before_jump(fitted_ages, ages)
        rows = fitted_ages.rows(fitted_ages.first_needed(ages), ages.stop)
        fitted = rows.stop - rows.start
        slopes = np.empty((orders if fitted == len(rates) else 2, *rates.shape))
        self.walk.slopes(rows, rates[:fitted], slopes[:, :fitted])
        if fitted < len(rates):
            fitted_ages.old_ages.extend_slopes(rates, slopes, fitted)
        rates, slopes = rates[-len(ages) :], slopes[:orders, -len(ages) :]
        if self.walk.jump is not None:
            return rates * self.walk.jump, slopes * self.walk.jump
        return rates, slopes

    def _before_jump(self, fitted_ages: FittedAges, ages: range) -> Floats:
        first = fitted_ages.first_needed(ages)
        rows, rates = fitted_ages.rows(first, ages.stop), self._buffer[: ages.stop - first]
        fitted = rows.stop - rows.start
        self.walk.rates(rows, rates[:fitted])
        if fitted < len(rates):
            fitted_ages.old_ages.extend(rates, fitted, self.walk.tile.arithmetic)
        return rates


def fitted_central(generator: Fitted, years: int) -> Floats:
    """The central force [table's age, year], from the jump-off year to `years` later."""
    if isinstance(generator, Bootstrap):
        return generator.central(years)
    rates = generator.central(years)
    return -np.log1p(-rates) if generator.logit else rates


def at_every_age(fitted_ages: FittedAges, table: Floats) -> Floats:
    """From rates [table's age, year] to [age from 0 to OLDEST, year]; NaN below the first age."""
    own = table[fitted_ages.rows(fitted_ages.first_age, OLDEST + 1)]
    rates = np.full((OLDEST + 1, table.shape[1]), np.nan)
    rates[fitted_ages.first_age :][: len(own)] = own
    fitted_ages.old_ages.extend(rates[fitted_ages.first_age :], len(own), Arithmetic())
    return rates
