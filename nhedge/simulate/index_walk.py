"""Paths from a fitted parametric model, whose period and cohort indexes are time series.

The model's equation and the names of its parameters are in `fit/parameters.py`.
"""

import numpy as np

from nhedge.arrays import Floats, Ints, aligned
from nhedge.fit.parameters import MAX_Q, Parametric
from nhedge.simulate.walk import Product, Tile, Walk
from nhedge.streams import BLOCK


def _product(matrices: Floats, vectors: Floats, out: Floats | None = None) -> Floats:
    """Each column's matrix [i, j, column or 1] times its vector [j, column], giving [i, column]."""
    if len(vectors) == 1:
        return np.multiply(matrices[:, 0], vectors, out=out)
    if matrices.shape[-1] == 1:
        return np.matmul(matrices[..., 0], vectors, out=out)
    return np.einsum("ijp,jp->ip", matrices, vectors, out=out)


class _IndexWalk(Walk):
    """kappa[t + 1] = intercept + persistence * kappa[t] + shock @ z, with z standard normal.

    The last axis of each parameter is the column, or has length 1 if all the paths share one fit.
    """

    def __init__(self, model: Parametric, tile: Tile) -> None:
        self.model, self.tile = model, tile
        self.elapsed = 0  # years since the jump-off year
        self.shocked = tile.width  # the columns, from the left, whose shocks have not stopped
        fits, indexes = model.kappa.shape
        self.fit = np.array([0])  # which of the model's fits each column follows
        if fits > 1:
            self.fit = tile.random("fit", lambda random: random.integers(1, fits, BLOCK))
        self.loadings = self._by_column(model.loadings[..., 1:])
        self.jump_off_factor = self._by_column(model.factor)
        # The age effect is a factor outside the exponential, where it costs nothing.
        self.age_factor = self._by_column(np.exp(model.loadings[..., 0]))
        self.direction = self._by_column(model.direction)
        self.shock = self._by_column(model.shock)
        self.persistence = self._by_column(model.persistence)
        self.reverts = bool((self.persistence != 1).any())
        self.intercept = aligned((indexes, tile.width), self._by_column(model.intercept))
        if model.drift_error:
            error = model.drift_error * _product(self.shock, tile.random("drift", self._normals))
            self.intercept += error * (self.persistence == 1)
        if model.jumps is not None and not model.flat_jumps:  # the year's jump is one more index
            self.loadings = np.concatenate([self.loadings, self.direction[:, None]], axis=1)
        self.kappa_and_jump = aligned((self.loadings.shape[1], tile.width), 0)
        self.kappa = self.kappa_and_jump[:indexes]  # a view, so that one product serves both
        self.kappa[:] = self._by_column(model.kappa)
        self.cohorts = None if model.gamma is None else _CohortEffects(model, self.fit, tile)

    def advance(self, youngest: int) -> None:
        shocked = self.tile.shocked_columns(self.elapsed)
        if shocked < self.shocked:
            stopping = slice(shocked, self.shocked)
            self.intercept[:, stopping] = self._estimated_drift()[:, stopping]
            self.shocked = shocked
        if self.reverts:
            self.kappa *= self.persistence
        self.kappa += self.intercept
        if shocked:
            shocks = _product(self.shock, self.tile.random("period", self._normals, self.elapsed))
            self.kappa[:, :shocked] += shocks[:, :shocked]
        if self.model.jumps is not None:
            size = np.zeros(self.tile.width)
            if shocked:
                size[:shocked] = self.tile.random("jumps", self._jumps, self.elapsed)[:shocked]
            if self.model.flat_jumps:
                self.jump = np.exp(size)
            else:
                self.kappa_and_jump[-1] = size
        self.elapsed += 1

    def _by_column(self, by_fit: Floats) -> Floats:
        """From a parameter [fit, ...] to [..., column or 1]."""
        return np.moveaxis(by_fit[self.fit], 0, -1).copy()

    def _normals(self, random: np.random.Generator) -> Floats:
        return random.standard_normal((self.model.kappa.shape[1], BLOCK))

    def _jumps(self, random: np.random.Generator) -> Floats:
        """One year's jump on each path of the block, which is 0 where there is none."""
        assert self.model.jumps is not None
        frequency, mean, sd = self.model.jumps
        return random.normal(mean, sd, BLOCK) * (random.random(BLOCK) < frequency)

    def _estimated_drift(self) -> Floats:
        """The drift [index, column] that a valuer would now use, who cannot see a path's own.

        It is the fitted drift or, with a refit, a random walk's mean yearly change over the data
        and the path so far.
        """
        drift = np.broadcast_to(self._by_column(self.model.intercept), self.kappa.shape)
        if not self.tile.history_years:
            return drift
        surprise = self.kappa - self._by_column(self.model.kappa) - self.elapsed * drift
        return drift + (self.persistence == 1) * surprise / (self.tile.history_years + self.elapsed)

    def _exp_of_indexes(self, rows: slice, out: Floats, times: Floats | None = None) -> Floats:
        """times * exp(loadings @ kappa + gamma + jump), into `out` [age, column]."""
        _product(self.loadings[rows], self.kappa_and_jump, out)
        return self._exp_with_cohorts(rows, out, times)

    def _exp_with_cohorts(self, rows: slice, out: Floats, times: Floats | None) -> Floats:
        """Replace `out` by times * exp(out + gamma)."""
        if self.cohorts:
            born = self.model.cohort(self.model.start_year + self.elapsed, self.model.ages[rows])
            youngest, oldest = int(born[0]), int(born[-1])
            gamma = self.cohorts.up_to(youngest)[self.model.dataset[rows.start]]
            out += gamma[oldest : youngest + 1][::-1]
        return self.tile.arithmetic.exp(out, times)


class _CohortEffects:
    """gamma [dataset, cohort, column], drawn in order of birth as it is needed.

    Cohorts are numbered as by `Parametric.cohort`. An estimated cohort keeps its estimate. A later
    one has gamma[c] = its central forecast + the sum over j <= c of response[c - j] * shock[j].
    """

    def __init__(self, model: Parametric, fit: Ints, tile: Tile) -> None:
        assert model.gamma is not None and model.response is not None
        assert model.first_forecast is not None and model.cohort_mix is not None
        self.central, self.response, self.fit, self.tile = model.gamma, model.response, fit, tile
        self.first_forecast = model.first_forecast[fit].T  # [dataset, column or 1]
        self.mix = np.moveaxis(model.cohort_mix[fit], 0, -1)
        self.youngest_at_jump_off = int(model.cohort(model.start_year, model.ages).max())
        self.gamma = np.empty((*model.gamma.shape[1:], tile.width))
        self.shocks = np.empty_like(self.gamma)
        self.first = int(model.first_forecast.min())  # the first cohort with a shock
        self.next = self.first  # the first that is not yet drawn
        self.gamma[:, : self.first] = np.moveaxis(model.gamma[fit, :, : self.first], 0, -1)

    def up_to(self, last: int) -> Floats:
        """gamma, filled in as far as this cohort."""
        for cohort in range(self.next, last + 1):
            self.shocks[:, cohort] = self._shock(cohort)
            for dataset, shocks in enumerate(self.shocks[:, self.first : cohort + 1]):
                response = self.response[self.fit, dataset, : len(shocks)][:, ::-1].T
                noise = _product(np.ascontiguousarray(response)[None], shocks)[0]
                self.gamma[dataset, cohort] = self.central[self.fit, dataset, cohort] + noise
            self.next = cohort + 1
        return self.gamma

    def _shock(self, cohort: int) -> Floats:
        """One cohort's standard normal shock [dataset, column].

        It comes to light in the year that the cohort reaches the youngest fitted age. So it is 0
        in a column whose shocks have stopped by then.
        """
        normals = self.tile.random("cohort", self._normals, cohort - self.first)
        shock = _product(self.mix, normals) * (cohort >= self.first_forecast)
        years_before_it_is_seen = cohort - self.youngest_at_jump_off - 1
        shock[:, self.tile.shocked_columns(years_before_it_is_seen) :] = 0
        return shock

    def _normals(self, random: np.random.Generator) -> Floats:
        return random.standard_normal((len(self.gamma), BLOCK))


class LogWalk(_IndexWalk):
    """For a model of log m: m = the jump-off factor * exp(predictor)."""

    has_proportional_slopes = True

    def __init__(self, model: Parametric, tile: Tile) -> None:
        super().__init__(model, tile)
        self.factor = self.age_factor * self.jump_off_factor
        self.minus_factor = -self.factor

    def rates(self, rows: slice, out: Floats) -> None:
        self._exp_of_indexes(rows, out, self.factor[rows])

    def rates_times_exp(self, rows: slice, out: Floats, exponent: Product) -> None:
        """If the paths share one fit, a single product and a single exponential will do."""
        if self.loadings.shape[-1] > 1:
            super().rates_times_exp(rows, out, exponent)
            return
        loadings = np.hstack([self.loadings[rows, :, 0], exponent[0]])
        np.matmul(loadings, np.vstack([self.kappa_and_jump, exponent[1]]), out=out)
        self._exp_with_cohorts(rows, out, self.factor[rows])

    def survival(self, rows: slice, out: Floats) -> None:
        self.tile.arithmetic.exp(self._exp_of_indexes(rows, out, self.minus_factor[rows]))

    def slopes(self, rows: slice, rates: Floats, out: Floats) -> None:
        """With b the direction, m' = b m and m'' = b^2 m."""
        np.multiply(rates, self.direction[rows], out=out[0])
        np.multiply(out[0], self.direction[rows], out=out[1:])


class LogitWalk(_IndexWalk):
    """For a model of logit q: q = the jump-off factor * e / (1 + e), with e = exp(predictor).

    q is held to MAX_Q, and m = -log(1 - q).
    """

    def survival(self, rows: slice, out: Floats) -> None:
        # 1 - factor * e / (1 + e) = (1 - factor) + factor / (1 + e), which takes fewer passes.
        factor, age_factor = self.jump_off_factor[rows], self.age_factor[rows]
        self._exp_of_indexes(rows, out)
        out += 1 / age_factor
        np.divide(factor / age_factor, out, out=out)
        out += 1 - factor
        if out.min() < 1 - MAX_Q:
            np.maximum(out, 1 - MAX_Q, out=out)

    def rates(self, rows: slice, out: Floats) -> None:
        self.survival(rows, out)
        self.tile.arithmetic.minus_log(out)

    def slopes(self, rows: slice, rates: Floats, out: Floats) -> None:
        """With b the direction and u = e / (1 + e), m' = b q (1 - u) / (1 - q).

        And m'' = m' b (1 - 2 u) + m'^2. Both are 0 where q is held to MAX_Q.
        """
        direction, factor = self.direction[rows], self.jump_off_factor[rows]
        odds = self.age_factor[rows] * self._exp_of_indexes(rows, out[0])
        model_q = odds / (1 + odds)
        q = factor * model_q
        out[0] = first = (q < MAX_Q) * direction * q * (1 - model_q) / (1 - np.minimum(q, MAX_Q))
        if len(out) > 1:
            out[1] = first * direction * (1 - 2 * model_q) + first**2
