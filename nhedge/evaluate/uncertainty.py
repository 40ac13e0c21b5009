"""Monte Carlo standard errors, by repeating the work on random halves of the paths.

A figure from a random half differs from the whole's by as much as the whole's differs from the
truth. Each half recalibrates, so a position's errors include its ratios'. A long run uses a pool of
its paths and scales the result.
"""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from functools import lru_cache
from itertools import repeat

import numpy as np

from nhedge.arrays import Floats, Ints
from nhedge.calibrate.deviations import NEGLIGIBLE, largest, rank
from nhedge.calibrate.methods import METHODS, calibrate
from nhedge.calibrate.sample import Sample
from nhedge.errors import InputError
from nhedge.evaluate.results import StandardErrors, Tail
from nhedge.spec.hedging import Hedge

REPLICATES = 100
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


def _half(coins: np.ndarray) -> Ints:
    return np.arange(0, 2 * len(coins), 2) + coins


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
            replace(sample, paths=pool[_half(coins[replicate])])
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

    def spread(samples: Iterable[Floats], deviations: Floats) -> Floats:
        holdings = np.column_stack([np.ones(len(deviations)), ratios + deviations])
        figures = [_figures(*pair, levels) for pair in zip(samples, holdings, strict=False)]
        return np.std(figures, axis=0, ddof=1)

    halves = (np.take(pooled, _half(tossed), axis=1, mode="clip") for tossed in coins)
    if chosen.paths == paths:  # the halves may be the calibration's own, so vary both together
        errors = scale * spread(halves, chosen.deviations / scale)
    else:
        own = scale * spread(halves, 0 * chosen.deviations)
        errors = np.hypot(own, spread(repeat(pooled), chosen.deviations))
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


def _figures(sample: Floats, holdings: Floats, levels: Sequence[float]) -> list[float]:
    """The mean, variance, standard deviation and share of variance left; then four for each
    level."""
    count, hedged = sample.shape[1], len(holdings) > 1
    position = holdings @ sample if hedged else sample[0]
    mean = position.sum() / count
    centred = position - mean
    variance = centred @ centred / count
    liability = sample[0] - sample[0].sum() / count if hedged else centred
    unhedged = liability @ liability / count
    found = [mean, variance, variance**0.5, variance / unhedged if unhedged else 0.0]
    sizes = [count - rank(count, level) + 1 for level in levels]  # of each tail, from its VaR on
    widths = [int(SMOOTHING * (size - 1)) for size in sizes]
    worst = np.sort(largest(centred, min(max(sizes) + max(widths), count)))
    for size, width in zip(sizes, widths, strict=True):
        k = len(worst) - size
        var = worst[k - width : k + width + 1].sum() / (2 * width + 1)
        shortfall = worst[k:].sum() / size
        found += [mean + var, var, mean + shortfall, shortfall]
    return found
