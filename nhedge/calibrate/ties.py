"""Choosing by cost among ratios that give the very same risk, as two quotes for one treaty do."""

from collections.abc import Sequence

import numpy as np

from nhedge.arrays import Floats
from nhedge.calibrate.limits import ROUNDING, Limits

NO_RISK = 1e-12  # a mix of instruments with this share of their own variances has none


def cheapest_alike(covariances: Sequence[Floats], limits: Limits, ratios: Floats) -> Floats:
    """The cheapest ratios whose position moves exactly as that of these does, on every path.

    Each covariance is one generator's, of the liability and then the instruments.
    """
    steps = _riskless_steps(np.sum(covariances, axis=0)[1:, 1:])
    scale = np.abs(limits.costs).sum()
    if not (np.abs(limits.costs @ steps) > ROUNDING * scale).any():
        return ratios
    from scipy.optimize import linprog  # slow to import

    each = np.eye(len(ratios))
    sums = [*zip(each, limits.high, strict=True), *zip(-each, -limits.low, strict=True)]
    sums += [(row / np.abs(row).max(), most / np.abs(row).max()) for row, most in limits.sums]
    weights = np.array([row for row, most in sums if np.isfinite(most)])
    room = np.array([most for _, most in sums if np.isfinite(most)]) - weights @ ratios
    found = linprog(
        limits.costs @ steps / scale, weights @ steps, np.maximum(room, 0), bounds=(None, None)
    )
    return limits.brought_within(ratios + steps @ found.x) if found.success else ratios


def _riskless_steps(covariance: Floats) -> Floats:
    """Columns of changes in the ratios that change no risk. The largest entry of each is 1."""
    sd = np.sqrt(np.diag(covariance))
    sd[sd == 0] = 1
    variances, axes = np.linalg.eigh(covariance / np.outer(sd, sd))
    steps = axes[:, variances < NO_RISK] / sd[:, None]
    return steps / np.abs(steps).max(axis=0)
