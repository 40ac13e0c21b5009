"""A hedged position on one generator's paths."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from nhedge.arrays import Floats, thinned
from nhedge.calibrate.deviations import Deviations

# The rows of a position. Its instrument is calibrated: the sum of each one times its ratio.
LIABILITY, INSTRUMENT, TOTAL = range(3)
DRAWN_PATHS = 50_000  # more would change no figure visibly


def position_of(books: Sequence[Floats], ratios: Sequence[float]) -> Deviations:
    """The rows LIABILITY, INSTRUMENT and TOTAL, from the values of the liability and
    instruments."""
    none = [0.0] * len(ratios)
    return Deviations(books, np.array([[1.0, *none], [0.0, *ratios], [1.0, *ratios]]))


def variance_reduction(position: Deviations) -> float | None:
    """The share of the liability's variance that the hedge removes; None if it has none."""
    unhedged = position.variance(LIABILITY)
    return 1 - position.variance(TOTAL) / unhedged if unhedged else None


def implied_correlation(position: Deviations, level: float, hedged: float) -> float | None:
    """The r for which sqrt(A^2 + 2 r A B + B^2) is `hedged`, with A and B the two rows' VaRs."""
    one, other = (position.tail(row, level)[0] for row in (LIABILITY, INSTRUMENT))
    return (hedged**2 - one**2 - other**2) / (2 * one * other) if one * other else None


@dataclass(frozen=True)
class Position:
    """Mean-adjusted values on few enough paths to draw, and the means taken from them."""

    liability: Floats
    instrument: Floats
    total: Floats
    liability_mean: float
    instrument_mean: float

    @classmethod
    def thinned(cls, books: Sequence[Floats], ratios: Sequence[float]) -> "Position":
        """From the values of the liability and then the instruments, and the ratios."""
        position = position_of([thinned(values, DRAWN_PATHS) for values in books], ratios)
        liability, instrument, total = np.hstack(list(position.chunks()))
        return cls(liability, instrument, total, *position.means[:TOTAL].tolist())

    @property
    def mean(self) -> float:
        """Of the whole position."""
        return self.liability_mean + self.instrument_mean
