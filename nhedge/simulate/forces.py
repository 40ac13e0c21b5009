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
    """The ages that a generator has for one data set, and the rule for the ages above them."""

    first_row: int  # a generator has a row for each fitted age of each data set in turn
    first_age: int
    last_age: int
    old_ages: OldAges

    @property
    def first_anchor(self) -> int:
        """The youngest of the last five fitted ages, from which all older ages' rates follow."""
        return self.last_age + 1 - ANCHOR_AGES

    def rows(self, first: int, stop: int) -> slice:
        """The generator's rows for the ages from `first` to before `stop` that were fitted."""
        shift = self.first_row - self.first_age
        return slice(first + shift, min(stop, self.last_age + 1) + shift)

    def first_needed(self, ages: range) -> int:
        """The youngest age that the rates at these ages depend on."""
        if ages[-1] <= self.last_age:
            return ages.start
        return min(ages.start, self.first_anchor)


def start_walk(generator: Generator, tile: Tile) -> Walk:
    """The generator's own kind of walk, in its jump-off year."""
    if isinstance(generator, UserRates):
        return FileWalk(generator, tile)
    if isinstance(generator, Bootstrap):
        return BootstrapWalk(generator, tile)
    return (LogitWalk if generator.logit else LogWalk)(generator, tile)


class Forces:
    """A walk's rates at any ages, fitted or older, with the year's jump.

    `walk.advance` enters the next year. The methods share one array for their results, so each
    result lasts only until the next call.
    """

    def __init__(self, walk: Walk) -> None:
        self.walk = walk
        self._buffer = aligned((OLDEST + 1, walk.tile.width))

    def rates(self, fitted_ages: FittedAges, ages: range) -> Floats:
        """The force of mortality m [age, column] in the current year."""
        rates = self._before_jump(fitted_ages, ages)[-len(ages) :]
        if self.walk.jump is not None:
            rates *= self.walk.jump
        return rates

    def survival(self, fitted_ages: FittedAges, ages: range) -> Floats:
        """The chance [age, column] of living through the current year, exp(-m)."""
        if ages[-1] > fitted_ages.last_age or self.walk.jump is not None:
            rates = self.rates(fitted_ages, ages)
            return self.walk.tile.arithmetic.exp(np.negative(rates, out=rates))
        self.walk.survival(fitted_ages.rows(ages.start, ages.stop), self._buffer[: len(ages)])
        return self._buffer[: len(ages)]

    def with_slopes(
        self, fitted_ages: FittedAges, ages: range, orders: int
    ) -> tuple[Floats, Floats]:
        """m [age, column], and its derivatives [order - 1, age, column] in today's period index.

        `orders` is 1 for the first derivative, or 2 for the second as well.
        """
        rates = self._before_jump(fitted_ages, ages)
        rows = fitted_ages.rows(fitted_ages.first_needed(ages), ages.stop)
        fitted = rows.stop - rows.start
        # The chain rule for the older ages always works out both orders.
        slopes = np.empty((orders if fitted == len(rates) else 2, *rates.shape))
        self.walk.slopes(rows, rates[:fitted], slopes[:, :fitted])
        if fitted < len(rates):
            fitted_ages.old_ages.extend_slopes(rates, slopes, fitted)
        rates, slopes = rates[-len(ages) :], slopes[:orders, -len(ages) :]
        if self.walk.jump is not None:
            return rates * self.walk.jump, slopes * self.walk.jump
        return rates, slopes

    def _before_jump(self, fitted_ages: FittedAges, ages: range) -> Floats:
        """m [age, column] at these ages, after any younger ones that they depend on."""
        first = fitted_ages.first_needed(ages)
        rows, rates = fitted_ages.rows(first, ages.stop), self._buffer[: ages.stop - first]
        fitted = rows.stop - rows.start
        self.walk.rates(rows, rates[:fitted])
        if fitted < len(rates):
            fitted_ages.old_ages.extend(rates, fitted, self.walk.tile.arithmetic)
        return rates


def fitted_central(generator: Fitted, years: int) -> Floats:
    """The force [generator's row, year] with no shocks, from the jump-off year to `years` later."""
    if isinstance(generator, Bootstrap):
        return generator.central(years)
    rates = generator.central(years)
    return -np.log1p(-rates) if generator.logit else rates


def at_every_age(fitted_ages: FittedAges, by_row: Floats) -> Floats:
    """One data set's force [age from 0 to OLDEST, year], from a force [generator's row, year].

    It is NaN below the first fitted age.
    """
    own = by_row[fitted_ages.rows(fitted_ages.first_age, OLDEST + 1)]
    rates = np.full((OLDEST + 1, by_row.shape[1]), np.nan)
    rates[fitted_ages.first_age :][: len(own)] = own
    fitted_ages.old_ages.extend(rates[fitted_ages.first_age :], len(own), Arithmetic())
    return rates
