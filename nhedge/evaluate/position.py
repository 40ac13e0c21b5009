"""A hedged position on one generator's paths, and the type of outcome on each."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from nhedge.arrays import Floats, thinned
from nhedge.calibrate.deviations import Deviations
from nhedge.calibrate.sample import resizing

# The rows of a position. Its instrument is calibrated: the sum of each one times its ratio.
LIABILITY, INSTRUMENT, TOTAL = range(3)
CAUSES = ("too_much_insurance", "not_enough_insurance", "no_hedging_effect")
OUTCOMES = (*(f"{cause}_{side}" for cause in CAUSES for side in ("above", "below")), "perfect")
DRAWN_PATHS = 50_000  # more would change no figure visibly


def position_of(books: Sequence[Floats], ratios: Sequence[float]) -> Deviations:
    """The rows LIABILITY, INSTRUMENT and TOTAL, from the liability's and instruments' values."""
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
    noise: Floats | None = None  # within `instrument`: the sampling risk of any new business

    @classmethod
    def thinned(
        cls, books: Sequence[Floats], ratios: Sequence[float], noise: Floats | None = None
    ) -> "Position":
        """From the values of the liability and then the instruments, and the ratios."""
        position = position_of([thinned(values, DRAWN_PATHS) for values in books], ratios)
        liability, instrument, total = np.hstack(list(position.chunks()))
        liability_mean, instrument_mean = position.means[:TOTAL].tolist()
        if noise is not None:
            noise = thinned(noise, DRAWN_PATHS) - thinned(noise, DRAWN_PATHS).mean()
        return cls(liability, instrument, total, liability_mean, instrument_mean, noise)

    def instrument_times(self, multiple: float) -> Floats:
        """If all its ratios are multiplied by this. New business then has more lives, or fewer."""
        if self.noise is None:
            return multiple * self.instrument
        return multiple * (self.instrument + resizing(multiple) * self.noise)


def classify(liability: Floats, instrument: Floats, position: Floats) -> np.ndarray:
    """Each path's place in OUTCOMES. `position` is the sum of the other two.

    Deviations of the same sign have no hedging effect. Otherwise the larger one wins: too much
    insurance if it is the instrument's. "Above" means a total liability above the expected.
    """
    smaller = (np.abs(instrument) <= np.abs(liability)).view(np.int8)
    cause = np.maximum(smaller, 2 * (liability * instrument > 0).view(np.int8))
    perfect = OUTCOMES.index("perfect") * (position == 0).view(np.int8)
    return np.maximum(2 * cause + (position < 0).view(np.int8), perfect)


def shares(kinds: np.ndarray) -> dict[str, float]:
    """The share of the paths that have each of OUTCOMES."""
    return {
        name: int(np.count_nonzero(kinds == code)) / max(len(kinds), 1)
        for code, name in enumerate(OUTCOMES)
    }


def by_cause(shares: Mapping[str, float], side: str = "") -> dict[str, float]:
    """Each cause's share, on one side of expected or on both."""
    return {
        cause: sum(share for name, share in shares.items() if name.startswith(f"{cause}_{side}"))
        for cause in CAUSES
    }
