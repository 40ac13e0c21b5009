"""The types of hedging outcome, from the mean-adjusted liability and calibrated instrument."""

from collections.abc import Mapping

import numpy as np

from nhedge.arrays import Floats

CAUSES = ("too_much_insurance", "not_enough_insurance", "no_hedging_effect")
OUTCOMES = (*(f"{cause}_{side}" for cause in CAUSES for side in ("above", "below")), "perfect")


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
