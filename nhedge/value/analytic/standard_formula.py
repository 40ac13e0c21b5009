"""A regime's charges for a position, and its risk margin, from each instrument's losses."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from nhedge.arrays import Floats
from nhedge.spec.regimes import CHARGES, Regime

Losses = Mapping[str, Floats]  # by instrument: [..., each of STRESSES, bought and sold]

CANCELLED = 1e-11  # of a loss that is ceded, what is left of it only through rounding


def charges(
    regime: Regime, holdings: Mapping[str, float | Floats], losses: Losses
) -> dict[str, Floats]:
    """Each charge and their "total", for multiples of some instruments. Arrays are broadcast.

    Only policies that lose from a stress count, so one book never offsets another. A treaty's gain
    on those policies does count, but no charge goes below 0.
    """
    summed = np.zeros(())
    for name, multiple in holdings.items():
        times, loss = np.asarray(multiple)[..., None], losses[name]
        own = np.abs(times) * np.where(times >= 0, loss[..., 0], loss[..., 1])
        summed = summed + own
        summed *= np.abs(summed) > CANCELLED * np.abs(own)
    lapse = CHARGES.index("lapse")  # the last charge, and the worst of the last stresses
    summed[..., lapse] = summed[..., lapse:].max(axis=-1)
    each = np.maximum(summed[..., : lapse + 1], 0) + 0.0  # never minus zero
    total = np.sqrt(np.maximum((each @ regime.correlations * each).sum(axis=-1), 0))
    return {**dict(zip(CHARGES, each.T, strict=True)), "total": total}


@dataclass(frozen=True)
class FutureCapital:
    """The formula at each later time, for any position in some instruments."""

    regime: Regime
    losses: Losses  # whose first axis is the time t
    discount: Floats  # v(t + 1)

    def by_year(self, holdings: Mapping[str, float]) -> Floats:
        """SCR(t), in the money of time t."""
        return charges(self.regime, holdings, self.losses)["total"]

    def risk_margin(self, holdings: Mapping[str, float]) -> float:
        """The cost of capital x the sum of max(taper^t, floor) x SCR(t) x v(t + 1)."""
        regime = self.regime
        counted = np.maximum(regime.taper ** np.arange(len(self.discount)), regime.floor)
        return float(regime.cost_of_capital * (counted * self.discount) @ self.by_year(holdings))
