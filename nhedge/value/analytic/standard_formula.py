"""A regime's charges for a position, and its risk margin, from each instrument's losses."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from nhedge.arrays import Floats
from nhedge.spec.regimes import CHARGES, LAPSE_STRESSES, STRESSES, Regime

Losses = Mapping[str, Mapping[str, Floats]]  # by instrument and stress: [..., bought and sold]

CANCELLED = 1e-11  # of a loss that is ceded, what is left of it only through rounding


def charges(
    regime: Regime, holdings: Mapping[str, float | Floats], losses: Losses
) -> dict[str, Floats]:
    """Each charge and their "total", for multiples of some instruments. Arrays are broadcast.

    Only policies that lose from a stress count, so one book never offsets another. A treaty's gain
    on those policies does count, but no charge goes below 0.
    """
    summed = dict.fromkeys(STRESSES, np.zeros(()))
    for name, multiple in holdings.items():
        for stress, loss in losses[name].items():
            own = np.where(multiple >= 0, multiple * loss[..., 0], -multiple * loss[..., 1])
            net = summed[stress] + own
            summed[stress] = np.where(np.abs(net) > CANCELLED * np.abs(own), net, 0)
    summed["lapse"] = np.max(np.broadcast_arrays(*(summed[s] for s in LAPSE_STRESSES)), axis=0)
    each = np.maximum(np.broadcast_arrays(*(summed[name] for name in CHARGES)), 0)
    square = np.einsum("i...,ij,j...->...", each, regime.correlations, each)
    return dict(zip((*CHARGES, "total"), (*each, np.sqrt(np.maximum(square, 0))), strict=True))


@dataclass(frozen=True)
class FutureCapital:
    """The formula at each later time, for any position in some instruments."""

    regime: Regime
    losses: Losses  # whose first axis is the time t
    discount: Floats  # v(t + 1)

    def by_year(self, holdings: Mapping[str, float]) -> Floats:
        """SCR(t), in the money of time t."""
        total = charges(self.regime, holdings, self.losses)["total"]
        return np.broadcast_to(total, self.discount.shape)

    def risk_margin(self, holdings: Mapping[str, float]) -> float:
        """The cost of capital x the sum of max(taper^t, floor) x SCR(t) x v(t + 1)."""
        regime = self.regime
        counted = np.maximum(regime.taper ** np.arange(len(self.discount)), regime.floor)
        return float(regime.cost_of_capital * (counted * self.discount) @ self.by_year(holdings))
