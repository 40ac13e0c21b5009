"""Rates for a backtest: some years as given, and then what a valuer would make of them.

The first H years are the real rates, or a path's own. With e(x) the log of year H's rate over its
central projection, and n years fitted, the rate in a later year t is the central one times

    exp(e(x) (1 + (t - H) / (n - 1 + H))).

The same rule is applied to history and to every path, so the two can be compared.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import pairwise
from typing import Self

import numpy as np

from nhedge.arrays import Floats
from nhedge.data.mortality.dataset import Mortality
from nhedge.fit.parameters import Fitted
from nhedge.simulate.forces import fitted_central
from nhedge.simulate.walk import Walk
from nhedge.spec.sections import OLDEST

FEWEST_DEATHS = 0.5  # counted where there are none, so that the rate has a logarithm


@dataclass(frozen=True, eq=False)
class Replay:
    """The H years after a jump-off. Arrays are [generator's row, year from the first after it]."""

    real: Floats  # the rates, with NaN where the source has none
    exposures: Floats  # 0 unless they are real, and not a life table's
    central: Floats  # the force of mortality, for as long as anyone can live
    datasets: tuple[slice, ...]  # each one's rows
    history_years: int  # n - 1
    is_real: bool = False  # the one path is history itself

    @classmethod
    def of(cls, generator: Fitted, later: Sequence[Mortality], history_years: int) -> Self:
        """`later` holds each of the generator's data sets in those years."""
        rates = [
            np.where(data.deaths > 0, data.deaths, FEWEST_DEATHS)
            / np.where(data.exposures > 0, data.exposures, np.nan)
            for data in later
        ]
        edges = np.cumsum([0, *map(len, rates)]).tolist()
        return cls(
            real=np.vstack(rates),
            exposures=np.vstack([data.exposures * data.has_counts for data in later]),
            central=fitted_central(generator, OLDEST + len(later[0].years))[:, 1:],
            datasets=tuple(slice(*pair) for pair in pairwise(edges)),
            history_years=history_years,
        )

    def as_it_was(self) -> Self:
        """With the real rates in place of any path's."""
        return replace(self, is_real=True)

    def around(self, walk: Walk) -> Walk:
        """A walk that takes its first years from this one."""
        return _Replayed(self, walk)


class _Replayed(Walk):
    def __init__(self, replay: Replay, inner: Walk) -> None:
        self.replay, self.inner, self.tile = replay, inner, inner.tile
        self.years, self.elapsed = replay.real.shape[1], 0
        self.given = np.empty((len(replay.real), self.tile.width))  # m, in the latest such year
        self.excess = np.zeros(0)  # e(x), by column

    def advance(self, youngest: int) -> None:
        replay, year = self.replay, self.elapsed
        self.elapsed += 1
        if year >= self.years:
            return
        if replay.is_real:
            self.given[:] = replay.real[:, year, None]
        else:
            self._observe_paths(year)
        unknown = np.isnan(replay.real[:, year])
        self.given[unknown] = replay.central[unknown, year, None]
        if self.elapsed == self.years:
            self.excess = np.log(self.given / replay.central[:, year, None])

    def _observe_paths(self, year: int) -> None:
        """The real rates have the noise of real exposures, so the paths' must have it too."""
        self.inner.advance(0)
        for rows in self.replay.datasets:
            self.inner.rates(rows, self.given[rows])
        if self.inner.jump is not None:
            self.given *= self.inner.jump
        counted = self.replay.exposures[:, year] > 0
        exposures = self.replay.exposures[counted, year, None]
        random = self.tile.draws.streams.random("deaths", str(year), str(self.tile.paths.start))
        deaths = random.poisson(np.minimum(self.given[counted] * exposures, 1e15))
        self.given[counted] = np.maximum(deaths, FEWEST_DEATHS) / exposures

    def rates(self, rows: slice, out: Floats) -> None:
        if self.elapsed <= self.years:
            out[:] = self.given[rows]
            return
        growth = 1 + (self.elapsed - self.years) / (self.replay.history_years + self.years)
        np.multiply(self.excess[rows], growth, out=out)
        self.tile.arithmetic.exp(out, self.replay.central[rows, self.elapsed - 1, None])
