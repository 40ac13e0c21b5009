"""Model error: real trends drift away from a fitted model's, and differently at each age.

At each *knot*, k = 0, 10, ..., 120, d(k, t) is standard normal, independent between knots, and an
AR(1) in the year t since the jump-off. With s the size,

    D(k, t) = s min(1, max(0, (110 - k) / 50)) (d(k, 1) + ... + d(k, t)),

and D(x, t) is linear in the age x between knots. The force at each fitted age is multiplied by
exp(D - Var D / 2), whose mean is 1. docs/history.md has the evidence for the constants.
"""

import math
from dataclasses import dataclass
from functools import cache, cached_property
from statistics import NormalDist

import numpy as np

from nhedge.arrays import Floats, Ints, aligned
from nhedge.simulate.walk import Product, Walk
from nhedge.streams import BLOCK, correlated

KNOT_SPACING = 10  # years of age
PERSISTENCE = math.exp(-1 / 15)  # of d, from one year to the next
NONE_FROM, FADES_OVER = 110, 50  # ages
BETWEEN_DATASETS = 0.5  # the correlation of d


@dataclass(frozen=True, eq=False)
class ModelError:
    """A generator's model error. Arrays are by its row: each fitted age of each data set."""

    size: float  # s
    ages: Ints
    dataset: Ints
    # A valuer at a horizon takes the factor as history, after this many years of data. If it is 0,
    # the factor just stays as it is.
    history_years: int

    @cached_property
    def knots(self) -> Ints:
        """Those that any fitted age depends on, and that have any error."""
        first, last = int(self.ages.min()), int(self.ages.max())
        stop = min(last + KNOT_SPACING, NONE_FROM)
        return np.arange(first - first % KNOT_SPACING, stop, KNOT_SPACING)

    @cached_property
    def loadings(self) -> Floats:
        """[row, knot]: D on each knot's sum of d. A last column holds -Var D / 2, over its own."""
        sizes = self.size * np.clip((NONE_FROM - self.knots) / FADES_OVER, 0, 1)
        on_knots = sizes * np.maximum(1 - np.abs(self.ages[:, None] - self.knots) / KNOT_SPACING, 0)
        return np.column_stack([on_knots, -(on_knots**2).sum(axis=1) / 2])

    def around(self, walk: Walk) -> Walk:
        """The same walk, with this error in its rates."""
        return _WithModelError(self, walk)


class _WithModelError(Walk):
    """Its `state` is [data set, knot, column]: each knot's sum of d, and last their variance."""

    def __init__(self, error: ModelError, inner: Walk) -> None:
        self.error, self.inner, self.tile = error, inner, inner.tile
        self.elapsed = 0
        self.datasets = int(error.dataset[-1]) + 1
        self.d = np.zeros((self.datasets, len(error.knots), self.tile.width), dtype=np.float32)
        self.state = aligned((self.datasets, len(error.knots) + 1, self.tile.width), 0)
        self.yearly_step = np.zeros(self.state.shape)  # of the columns whose shocks have stopped
        self.shocked = self.tile.width
        self.first_knot = 0  # that is still needed

    def advance(self, youngest: int) -> None:
        self.inner.advance(youngest)
        self.jump = self.inner.jump
        error, shocked = self.error, self.tile.shocked_columns(self.elapsed)
        if shocked < self.shocked and error.history_years:
            stopping = np.s_[..., shocked : self.shocked]
            self.yearly_step[stopping] = self.state[stopping] / (error.history_years + self.elapsed)
        self.shocked = shocked
        self.first_knot = int(np.searchsorted(error.knots, youngest - KNOT_SPACING, "right"))
        if shocked:
            self._add_a_year(slice(shocked))
        if shocked < self.tile.width:
            self.state[..., shocked:] += self.yearly_step[..., shocked:]
        self.elapsed += 1

    def _add_a_year(self, columns: slice) -> None:
        needed = slice(self.first_knot, len(self.error.knots))
        # Each knot has its own stream, so that those which no book needs are never drawn.
        ranks = [
            self.tile.random(f"model error {knot}", self._ranks, self.elapsed)[:, columns]
            for knot in self.error.knots[needed].tolist()
        ]
        if ranks:
            shocks = np.take(_normal_quantiles(), np.stack(ranks, axis=1), mode="wrap")
            if self.datasets > 1:
                shocks = correlated(shocks, BETWEEN_DATASETS)
            d = self.d[:, needed, columns]
            d *= PERSISTENCE
            d += shocks * math.sqrt(1 - PERSISTENCE**2) if self.elapsed else shocks
            self.state[:, needed, columns] += d
        # The sum's variance grows by that of d, and twice its covariance with the earlier ones.
        self.state[:, -1, columns] += 1 + 2 * (PERSISTENCE ** np.arange(1, self.elapsed + 1)).sum()

    def _ranks(self, random: np.random.Generator) -> np.ndarray:
        """[data set, path]: which of the normal quantiles is this year's shock."""
        bits = random.bit_generator.random_raw(self.datasets * BLOCK // 4)
        return bits.astype("<u8", copy=False).view("<u2").reshape(self.datasets, BLOCK)

    def _log_factor(self, rows: slice) -> Product:
        state = self.state[self.error.dataset[rows.start], self.first_knot :]
        return self.error.loadings[rows, self.first_knot :], state

    def rates(self, rows: slice, out: Floats) -> None:
        self.inner.rates_times_exp(rows, out, self._log_factor(rows))

    def slopes(self, rows: slice, rates: Floats, out: Floats) -> None:
        if self.inner.has_proportional_slopes:
            self.inner.slopes(rows, rates, out)
            return
        factors = np.exp(np.matmul(*self._log_factor(rows)))
        self.inner.slopes(rows, rates / factors, out)
        out *= factors


@cache
def _normal_quantiles() -> np.ndarray:
    """65,536 equally likely values of a standard normal, scaled to a variance of exactly 1.

    A path needs several times as many shocks for its error as for its trend, and picking one of
    these takes a fifth of the time of a new normal.
    """
    lower = np.array([NormalDist().inv_cdf((i + 0.5) / 2**16) for i in range(2**15)])
    return (np.append(lower, -lower[::-1]) / np.sqrt(np.mean(lower**2))).astype(np.float32)
