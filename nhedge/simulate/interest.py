"""Hull and White's one-factor interest rates, as factors on today's discount curve.

The short rate is x[t] plus whatever reproduces the curve, with dx = -a x dt + sigma dW. The factor
for year t is exp(-I - Var(I) / 2), where I is the integral of x to t as expected from x at each
year's end. So its mean is exactly 1.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from nhedge.arrays import Floats
from nhedge.simulate.walk import Tile
from nhedge.streams import BLOCK


@dataclass(frozen=True)
class HullWhite:
    """The model's settings. Time is in years, and rates are fractions."""

    volatility: float  # sigma
    mean_reversion: float  # a
    matched: bool  # bonds cover the best-estimate cash flows

    def response(self, years: int) -> Floats:
        """What a year's standard normal shock adds to I [years since the end of that year]."""
        a = max(self.mean_reversion, 1e-8)
        spread = np.sqrt(-np.expm1(-2 * a) / (2 * a))  # of x after a year, over sigma
        within = (np.expm1(-a) / a) ** 2 / 2 / spread  # from the covariance of x with its integral
        return self.volatility * (within - spread * np.expm1(-a * np.arange(years)) / a)

    def factors(self, tile: Tile, horizons: Sequence[int | None], years: int) -> Floats:
        """The factor on today's discount factor [time from 0 to `years`, column].

        `horizons` are the tile's, in policy years. Beyond its horizon a column has the factor that
        is expected at the horizon.
        """
        lag = np.arange(years + 1)[:, None] - np.arange(1, years + 1)
        effects = np.where(lag >= 0, -self.response(years)[lag], 0)  # [time, year of the shock]
        exponents = np.empty((years + 1, tile.width))
        for i, horizon in enumerate(horizons):
            seen = effects[:, :horizon]
            shocks = tile.draws.nth("interest", 0, lambda r: r.standard_normal((years, BLOCK)))
            own = exponents[:, i * tile.count : (i + 1) * tile.count]
            np.matmul(seen, shocks[: seen.shape[1], tile.paths], out=own)
            own -= (seen**2).sum(axis=1, keepdims=True) / 2
        return tile.arithmetic.exp(exponents)
