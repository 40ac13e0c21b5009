"""Paths from the bootstrap, which resamples runs of consecutive years from the past."""

from itertools import pairwise

import numpy as np

from nhedge.arrays import Floats, Ints, aligned
from nhedge.fit.parameters import Bootstrap
from nhedge.simulate.walk import Tile, Walk
from nhedge.streams import BLOCK


class BootstrapWalk(Walk):
    """m[x, t + 1] = m[x, t] * the ratio seen at age x in a past year, drawn for each path.

    Once a column's shocks stop, its ratio is each age's geometric mean.
    """

    def __init__(self, model: Bootstrap, tile: Tile) -> None:
        self.model, self.tile = model, tile
        self.elapsed = 0  # years since the jump-off year
        self.shocked = tile.width  # the columns, from the left, whose shocks have not stopped
        self.current = aligned((len(model.start), tile.width), model.start[:, None])  # m
        self.mean_ratios = np.empty(self.current.shape)  # set as each column's shocks stop
        self.ratios = np.ascontiguousarray(model.ratios)
        # A new data set starts wherever the ages do not run on.
        starts = (np.flatnonzero(np.diff(model.ages) != 1) + 1).tolist()
        self.rows_of_datasets = list(pairwise([0, *starts, len(model.ages)]))

    def advance(self, youngest: int) -> None:
        model, shocked = self.model, self.tile.shocked_columns(self.elapsed)
        if shocked < self.shocked:
            stopping = slice(shocked, self.shocked)
            self.mean_ratios[:, stopping] = self._mean_ratios(self.current[:, stopping])
            self.shocked = shocked
        if shocked:
            run, year_of_run = divmod(self.elapsed, model.block_years)
            past_years = self.tile.random("years", self._first_years, run)[:shocked] + year_of_run
        for start, stop in self.rows_of_datasets:
            rows = slice(start + max(0, youngest - int(model.ages[start])), stop)
            if shocked:
                self.tile.arithmetic.resample(self.current[rows], self.ratios[rows], past_years)
            if shocked < self.tile.width:
                self.current[rows, shocked:] *= self.mean_ratios[rows, shocked:]
        self.elapsed += 1

    def rates(self, rows: slice, out: Floats) -> None:
        out[:] = self.current[rows]

    def survival(self, rows: slice, out: Floats) -> None:
        self.tile.arithmetic.exp(np.negative(self.current[rows], out=out))

    def _first_years(self, random: np.random.Generator) -> Ints:
        """For each path of the block, the past year with which a run starts."""
        return random.choice(self.model.first_years, BLOCK)

    def _mean_ratios(self, reached: Floats) -> Floats:
        """The geometric mean ratio [age, column or 1] over the past years.

        With a refit it also counts the years that each path took to reach these rates.
        """
        past = self.model.log_ratios()
        total, years = past.sum(axis=1, keepdims=True), past.shape[1]
        if self.tile.history_years:
            total = total + np.log(reached / self.model.start[:, None])
            years += self.elapsed
        return np.exp(total / years)
