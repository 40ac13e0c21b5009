"""What every kind of generator does: walk a tile of paths through the years."""

from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import dataclass, field

import numpy as np

from nhedge.arrays import Floats
from nhedge.simulate.arithmetic import Arithmetic
from nhedge.streams import Draws

FOREVER = 10_000  # years: longer than any projection or select period

Product = tuple[Floats, Floats]  # two matrices that are still to be multiplied, into [age, column]


@dataclass(frozen=True)
class Tile:
    """The part of a block that is walked at once: few enough paths to stay in the CPU's cache.

    A walk's arrays have a column for each path. A path has random shocks for some years from the
    jump-off year, and then follows its central projection. To see the same paths at several
    horizons, they are repeated side by side: with 100 paths and `years_of_shocks` (5, 1), columns
    0-99 have shocks for five years, and columns 100-199 have only the first year's.
    """

    draws: Draws  # the whole block's random numbers
    paths: slice  # of the block
    years_of_shocks: tuple[int, ...] = (FOREVER,)  # longest first
    arithmetic: Arithmetic = field(default_factory=Arithmetic)
    # If not 0, the drift is estimated again when the shocks stop, from this many years of data
    # and the path's own years since.
    history_years: int = 0

    @property
    def count(self) -> int:
        """The number of paths."""
        return self.paths.stop - self.paths.start

    @property
    def width(self) -> int:
        """The number of columns: one for each path at each horizon."""
        return self.count * len(self.years_of_shocks)

    def shocked_columns(self, elapsed: int) -> int:
        """How many columns, from the left, have a shock in the year after `elapsed` years."""
        return self.count * sum(years > elapsed for years in self.years_of_shocks)

    def spread(self, by_path: np.ndarray) -> np.ndarray:
        """From an array [..., the block's path] to one [..., column]."""
        own, horizons = by_path[..., self.paths], len(self.years_of_shocks)
        return own if horizons == 1 else np.tile(own, horizons)

    def random(
        self, purpose: str, draw: Callable[[np.random.Generator], np.ndarray], number: int = 0
    ) -> np.ndarray:
        """Random numbers [..., column]: this tile's share of `Draws.nth`."""
        return self.spread(self.draws.nth(purpose, number, draw))


class Walk(ABC):
    """A tile of paths, moving forward a calendar year at a time from the jump-off year.

    A generator has a row for each fitted age of each of its data sets in turn. The methods give
    the current year's figures for some `rows` of one data set, and write them to `out`
    [age, column].
    """

    tile: Tile
    jump: Floats | None = None  # [column]: this year's multiple of the force at every age
    has_proportional_slopes = False  # so that any factor on the rates is one on their slopes too

    @abstractmethod
    def advance(self, youngest: int) -> None:
        """Move to the next year. No age below `youngest` will be asked for again."""

    @abstractmethod
    def rates(self, rows: slice, out: Floats) -> None:
        """The force of mortality m, constant over the year, before any `jump`."""

    def rates_times_exp(self, rows: slice, out: Floats, exponent: Product) -> None:
        """The same, times the exponential of this product."""
        self.rates(rows, out)
        out *= self.tile.arithmetic.exp(np.matmul(*exponent))

    def survival(self, rows: slice, out: Floats) -> None:
        """The chance of living through the year, exp(-m), before any `jump`."""
        self.rates(rows, out)
        self.tile.arithmetic.exp(np.negative(out, out=out))

    def slopes(self, rows: slice, rates: Floats, out: Floats) -> None:
        """The derivatives of these `rates` in today's period index.

        Here `out` is [order - 1, age, column], with room for the first order or the first two.
        """
        raise TypeError("this generator has no period index")
