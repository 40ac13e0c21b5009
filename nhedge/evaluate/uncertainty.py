"""Monte Carlo standard errors, by repeating the work on random halves of the paths.

A figure from a random half differs from the whole's by as much as the whole's differs from the
truth. Each half recalibrates, so a position's errors include its ratios'. A long run uses a pool of
its paths and scales the result.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import lru_cache

import numpy as np

from nhedge.arrays import Floats, Ints
from nhedge.calibrate.deviations import NEGLIGIBLE, largest, rank
from nhedge.calibrate.methods import METHODS, calibrate
from nhedge.calibrate.sample import Sample
from nhedge.errors import InputError
from nhedge.evaluate.results import StandardErrors, Tail
from nhedge.spec.hedging import Hedge

REPLICATES = 100
AT_ONCE = 50_000  # values: as many replicates are taken together as stay in the cache
SMOOTHING = 0.2  # VaR is averaged over this share of the tail each way, to steady its error


@dataclass(frozen=True)
class CalibratedRatios:
    """A hedge's ratios, and their Monte Carlo error."""

    ratios: dict[str, float]  # by instrument
    deviations: Floats  # [replicate, instrument]: draws of the error in the ratios
    paths: int  # that they were calibrated on

    @property
    def in_order(self) -> Floats:
        """The ratios, in the order of the instruments."""
        return np.array(list(self.ratios.values()))


@lru_cache(maxsize=4)
def _pool(paths: int, highest_level: float) -> tuple[Ints, np.ndarray]:
    """A pool of paths, with some 200 beyond the highest level; and for each replicate, a coin toss
    for each pair of them, which says which of the two is in its half."""
    pool = min(paths, max(20_000, min(round(200 / (1 - highest_level)), 400_000))) // 2 * 2
    random = np.random.default_rng(0)
    coins = random.integers(0, 2, (REPLICATES, pool // 2), dtype=np.int8)
    return random.choice(paths, pool, replace=False), coins


def _halves(pooled: np.ndarray, coins: np.ndarray) -> np.ndarray:
    """Of each pair along the last axis, the one that its coin picks."""
    firsts = np.arange(0, pooled.size, 2).reshape(*pooled.shape[:-1], -1)
    return np.take(pooled, firsts + coins, mode="clip")  # which skips a slow check of bounds


def with_errors(
    hedge: Hedge, samples: Sequence[Sample], ratios: Floats, highest_level: float
) -> CalibratedRatios:
    """The ratios with their errors, from calibrating again on each half."""
    method, found = METHODS[hedge.method], []
    named = dict(zip(hedge.instrument, ratios.tolist(), strict=True))
    counts = [sample.valuation.scenarios.paths for sample in samples]
    if not method.replicates:
        return CalibratedRatios(named, np.zeros((REPLICATES, len(ratios))), min(counts))
    pools = [_pool(count, highest_level) for count in counts]
    for replicate in range(method.replicates):
        halves = [
            replace(sample, paths=_halves(pool, coins[replicate]))
            for sample, (pool, coins) in zip(samples, pools, strict=True)
        ]
        try:
            found.append(calibrate(hedge, halves))
        except InputError:  # an instrument whose only risk lies in the other half
            found.append(np.zeros(len(ratios)))
    shifted = np.array(found) - found[0]  # so that a ratio which never moves has exactly no error
    scale = (len(_pool(min(counts), highest_level)[0]) / min(counts)) ** method.convergence
    return CalibratedRatios(named, (shifted - shifted.mean(axis=0)) * scale, min(counts))


def standard_errors(
    books: Sequence[Floats],
    levels: Sequence[float],
    highest_level: float,
    chosen: CalibratedRatios | None = None,
) -> StandardErrors:
    """Of the risk measures of one portfolio, or of a liability with the `chosen` ratios.

    `books` are their values by path. `highest_level` is the highest that the whole run reports, so
    that every figure's error comes from the same pool of paths.
    """
    paths = len(books[0])
    chosen = chosen or CalibratedRatios({}, np.zeros((REPLICATES, 0)), paths)
    (pool, coins), ratios = _pool(paths, highest_level), chosen.in_order
    pooled, scale = np.array([values[pool] for values in books]), np.sqrt(len(pool) / paths)

    def spread(deviations: Floats, halved: bool = True) -> Floats:
        holdings = np.column_stack([np.ones(len(deviations)), ratios + deviations])
        figures, together = [], max(AT_ONCE // len(pool), 1)
        for start in range(0, len(holdings), together):
            own = slice(start, min(start + together, len(holdings)))
            both = holdings[own] @ pooled, pooled[:1]
            if halved:
                both = _halves(both[0], coins[own]), _halves(both[1], coins[own])
            figures.append(_figures(*both, levels))
        return np.hstack(figures).std(axis=1, ddof=1)

    if chosen.paths == paths:  # the halves may be the calibration's own, so vary both together
        errors = scale * spread(chosen.deviations / scale)
    else:
        errors = np.hypot(scale * spread(0 * chosen.deviations), spread(chosen.deviations, False))
    floor = NEGLIGIBLE * float(np.abs(pooled[0, :10]).max())
    mean, variance, sd, reduction, *tails = errors.tolist()
    tails = [error * (error > floor) for error in tails]
    of_ratios = np.std(chosen.deviations, axis=0, ddof=1)
    of_ratios *= of_ratios > NEGLIGIBLE * np.abs(ratios)
    return StandardErrors(
        ratios=dict(zip(chosen.ratios, of_ratios.tolist(), strict=True)),
        mean=mean * (mean > floor),
        variance=variance * (variance > floor**2),
        standard_deviation=sd * (sd > floor),
        variance_reduction=reduction * (reduction > NEGLIGIBLE) if chosen.ratios else None,
        tails=[Tail(level, *tails[4 * i : 4 * i + 4]) for i, level in enumerate(levels)],
    )


def _figures(positions: Floats, liabilities: Floats, levels: Sequence[float]) -> Floats:
    """From values [replicate, path] to [figure, replicate]: the mean, variance, standard deviation
    and share of variance left; then four for each level."""
    count, mean = positions.shape[1], positions.mean(axis=1)
    centred = positions - mean[:, None]
    variance, unhedged = np.vecdot(centred, centred) / count, liabilities.var(axis=1)
    found = [mean, variance, variance**0.5, variance / np.where(unhedged, unhedged, np.inf)]
    sizes = [count - rank(count, level) + 1 for level in levels]  # of each tail, from its VaR on
    widths = [int(SMOOTHING * (size - 1)) for size in sizes]
    wanted = min(max(sizes) + max(widths), count)
    worst = np.sort([largest(row, wanted) for row in centred])
    for size, width in zip(sizes, widths, strict=True):
        k = wanted - size
        var = worst[:, k - width : k + width + 1].sum(axis=1) / (2 * width + 1)
        shortfall = worst[:, k:].mean(axis=1)
        found += [mean + var, var, mean + shortfall, shortfall]
    return np.array(found)
