"""One population's study: actual over expected deaths, how sure it is, and the factor it gives."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Self

import numpy as np

from nhedge.arrays import Bools, Floats, Ints
from nhedge.data.experience.records import NO_DURATION
from nhedge.experience.exposure import Cells, Weighted
from nhedge.experience.results import Band, Figures

CONFIDENCE = 0.95
DEATHS_FOR_A_SLOPE = 30  # with fewer, its test is far from normal
STEEPEST = 1.0  # slope of log A/E, for each year or unit of log amount
AGE_BAND = 5  # years
DURATION_EDGES = (0, 1, 2, 5, 10, 15, 20)


@dataclass(frozen=True)
class Ratio:
    """With w a policy's weight and e its expected deaths, three sums over policies."""

    actual: float  # of w, over those who died
    expected: float  # of w e
    variance: float  # of w^2 e: the variance of `actual`, if the basis were right

    @property
    def value(self) -> float:
        """A/E."""
        return self.actual / self.expected

    @property
    def effective_expected(self) -> float:
        """n = sum(w e)^2 / sum(w^2 e): as many expected deaths of equal weight would say as
        much."""
        return self.expected**2 / self.variance

    @property
    def effective_deaths(self) -> float:
        """n A/E, which is the number of deaths if all weigh alike."""
        return self.effective_expected * self.value

    def factor(self, prior: float | None = None) -> float:
        """(n A/E + k) / (n + k): the mean, given the deaths, of a gamma prior with mean 1."""
        k = _prior_deaths(prior)
        return (self.effective_deaths + k) / (self.effective_expected + k)

    def error(self, prior: float | None = None) -> float:
        """1 / sqrt(n A/E + k): the factor's standard deviation, as a share of it."""
        deaths = self.effective_deaths + _prior_deaths(prior)
        return deaths**-0.5 if deaths else math.inf

    def interval(self) -> tuple[float, float]:
        """Jeffreys's 95% interval for a Poisson mean, with n A/E deaths where n are expected.

        Its ends are quantiles of a gamma distribution of shape n A/E + 1/2 and rate n.
        """
        from scipy.special import gammaincinv

        tails = [(1 - CONFIDENCE) / 2, (1 + CONFIDENCE) / 2]
        low, high = gammaincinv(self.effective_deaths + 0.5, tails) / self.effective_expected
        return min(float(low), self.value), float(high)


def _prior_deaths(prior: float | None) -> float:
    """k = 1 / prior^2: the deaths that the prior is worth."""
    return prior**-2 if prior else 0.0


@dataclass(frozen=True)
class Comparison:
    """The sums of a Ratio, [cell]."""

    actual: Floats
    expected: Floats
    variance: Floats

    @classmethod
    def on(cls, force: Floats, sums: Weighted) -> Self:
        """Against a force of mortality [cell]."""
        return cls(sums.deaths, force * sums.exposure, force * sums.squares)

    def ratio(self, cells: Bools | slice = slice(None)) -> Ratio | None:
        """Over these cells; None if no death is expected there."""
        sums = (self.actual, self.expected, self.variance)
        ratio = Ratio(*(float(values[cells].sum()) for values in sums))
        return ratio if ratio.expected > 0 and ratio.variance > 0 else None

    def slope(self, x: Floats) -> "Slope | None":
        """b in A/E = c exp(b x), with the score test of b = 0; None if there is too little to test.

        With x centred on the expected deaths and r the overall A/E, the score is sum(x actual),
        and its variance r sum(x^2 variance).
        """
        overall = self.ratio()
        if overall is None or overall.effective_deaths < DEATHS_FOR_A_SLOPE:
            return None
        if np.ptp(x[self.expected > 0]) == 0:
            return None
        centred = x - np.average(x, weights=self.expected)
        score = float(centred @ self.actual)
        return Slope(
            per_unit=self._tilt(centred, score / overall.actual),
            z=score / (overall.value * float(centred**2 @ self.variance)) ** 0.5,
            spread=float(np.average(centred**2, weights=self.expected)) ** 0.5,
        )

    def _tilt(self, x: Floats, mean: float) -> float:
        """By bisection, the b at which deaths of expected * exp(b x) have this mean x.

        Given the actual deaths' mean, that is the Poisson maximum likelihood.
        """
        low, high = -STEEPEST, STEEPEST
        while high - low > 1e-6:
            middle = (low + high) / 2
            if np.average(x, weights=self.expected * np.exp(middle * x)) < mean:
                low = middle
            else:
                high = middle
        return (low + high) / 2


@dataclass(frozen=True)
class Slope:
    """How log A/E moves with some x."""

    per_unit: float
    z: float  # the slope over its standard error
    spread: float  # the standard deviation of x, over the expected deaths


@dataclass(frozen=True)
class Compared:
    """Cells, and the force [cell] that a basis expects in them."""

    population: str
    cells: Cells
    force: Floats
    weight: str

    @cached_property
    def by_lives(self) -> Comparison:
        return Comparison.on(self.force, self.cells.lives)

    @cached_property
    def by_amounts(self) -> Comparison | None:
        return Comparison.on(self.force, self.cells.amounts) if self.cells.amounts else None

    @property
    def chosen(self) -> Comparison:
        """The one that gives the factor."""
        return self.by_amounts if self.weight == "amounts" and self.by_amounts else self.by_lives

    def figures(self, cells: Bools | slice = slice(None)) -> Figures:
        """Over these cells."""
        lives = _with_interval(self.by_lives.ratio(cells))
        amounts = _with_interval(self.by_amounts.ratio(cells) if self.by_amounts else None)
        return Figures(
            population=self.population,
            deaths=round(float(self.by_lives.actual[cells].sum()), 9),  # a band's were shared out
            exposure=float(self.cells.exposure[cells].sum()),
            expected=float(self.by_lives.expected[cells].sum()),
            by_lives=lives[0],
            by_lives_low=lives[1],
            by_lives_high=lives[2],
            by_amounts=amounts[0],
            by_amounts_low=amounts[1],
            by_amounts_high=amounts[2],
        )

    def bands(self) -> Iterator[Band]:
        """Every band with any exposure. A breakdown that the file cannot give is left out."""
        cells = self.cells
        yield from self._bands("age", cells.age // AGE_BAND, range(0, 200, AGE_BAND))
        yield from self._bands("year", cells.year, range(cells.year.max() + 2))
        if (known := cells.duration < NO_DURATION).any():
            band = np.searchsorted(DURATION_EDGES, cells.duration, side="right") - 1
            # The last is left open, as grouped rows often end at the select period.
            edges = DURATION_EDGES[: band[known].max() + 1]
            yield from self._bands("duration", np.where(known, band, -1), edges)
            if not known.all():
                yield Band(**vars(self.figures(~known)), by="duration", start=None, end=None)
        if len(cells.size_edges) > 1:
            yield from self._bands("size", cells.size, cells.size_edges)

    def _bands(self, by: str, band: Ints, edges: Sequence[float]) -> Iterator[Band]:
        """`band` [cell] is a position in `edges`, or -1 for none."""
        for number in np.unique(band[band >= 0]).tolist():
            end = edges[number + 1] if number + 1 < len(edges) else None
            yield Band(**vars(self.figures(band == number)), by=by, start=edges[number], end=end)


def _with_interval(ratio: Ratio | None) -> tuple[float | None, float | None, float | None]:
    return (ratio.value, *ratio.interval()) if ratio else (None, None, None)
