"""Ratios that minimise the worst share of risk left under any of several generators.

Each sample's rows are the liability, then the instruments.
"""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from nhedge.arrays import Floats
from nhedge.calibrate.deviations import Deviations
from nhedge.calibrate.limits import ROUNDING, Limits

NO_RISK = 1e-12  # a mix of instruments with this share of their own variances has none
FEW_NEW_LIVES = 0.05  # the root of a ratio, below which its slope would be mostly noise
MAX_DIAGONALS = 12  # their number grows with the square of the instruments'

Share = Callable[[Floats], tuple[float, Floats]]  # from ratios to a share left, and its gradient


@dataclass(frozen=True)
class Tails:
    """The tail of a position at any ratios, under one generator."""

    deviations: Deviations  # of the rows, and then of the sampling risk of each new business
    new_lives: list[int]  # which instruments those are

    @classmethod
    def of(cls, rows: Sequence[Floats], new_lives: Mapping[int, Floats]) -> "Tails":
        """From a sample's rows, and its `new_lives`."""
        own = [row - new_lives[i] if i in new_lives else row for i, row in enumerate(rows, -1)]
        return cls(Deviations([*own, *new_lives.values()]), list(new_lives))

    def _weights(self, ratios: Floats) -> Floats:
        return np.concatenate([[1], ratios, np.sqrt(np.maximum(ratios[self.new_lives], 0))])

    def value_at_risk(self, ratios: Floats, level: float) -> float:
        """Less the mean."""
        return self.deviations.tail(self._weights(ratios), level)[0]

    def shortfall(self, ratios: Floats, level: float) -> tuple[float, Floats]:
        """Less the mean; and its slope, which is the instruments' mean in the tail."""
        weights = self._weights(ratios)
        means = self.deviations.tail_means(weights, level)
        slope, own = means[1 : 1 + len(ratios)].copy(), slice(1 + len(ratios), None)
        slope[self.new_lives] += means[own] / (2 * np.maximum(weights[own], FEW_NEW_LIVES))
        return float(means @ weights), slope


def _as_shares(covariances: Sequence[Floats]) -> list[Floats]:
    """Each generator's covariances, over its own variance of the liability."""
    return [covariance / (covariance[0, 0] or 1.0) for covariance in covariances]


def least_variance(covariances: Sequence[Floats], limits: Limits) -> Floats:
    """The ratios with the least variance, from each generator's covariance of the rows.

    With one generator and no bound in the way, this is the regression -Var(I)^-1 Cov(I, A).
    """
    if (limits.low == limits.high).all():
        return limits.low
    covariances = _as_shares(covariances)
    # An instrument with no risk is given some of its own, so that as little as may be is held.
    riskless = np.all([np.diag(covariance) == 0 for covariance in covariances], axis=0)
    riskless[0] = False
    covariances = [covariance + np.diag(riskless) for covariance in covariances]
    mean = sum(covariances[1:], covariances[0]) / len(covariances)
    sd = np.sqrt(np.diag(mean)[1:])
    # Instruments that duplicate each other exactly share their ratio.
    free = -np.linalg.lstsq(mean[1:, 1:] / np.outer(sd, sd), mean[0, 1:] / sd, rcond=1e-13)[0] / sd
    start = limits.brought_within(free)
    if len(covariances) == 1 and (len(free) == 1 or (start == free).all()):
        return start

    def share(covariance: Floats) -> Share:
        def of(ratios: Floats) -> tuple[float, Floats]:
            with_position = covariance @ np.append(1, ratios)
            return float(with_position @ np.append(1, ratios)), 2 * with_position[1:]

        return of

    return _minimax(list(map(share, covariances)), start, _steps(mean, start), limits)


def least_shortfall(
    samples: Sequence[Tails], covariances: Sequence[Floats], limits: Limits, level: float
) -> Floats:
    """The ratios with the least mean-adjusted expected shortfall, which is convex in them."""

    def share(sample: Tails) -> Share:
        unhedged = sample.deviations.tail(0, level)[1] or 1.0

        def of(ratios: Floats) -> tuple[float, Floats]:
            shortfall, slope = sample.shortfall(ratios, level)
            return shortfall / unhedged, slope / unhedged

        return of

    start = least_variance(covariances, limits)
    steps = _steps(np.mean(_as_shares(covariances), axis=0), start)
    return _minimax(list(map(share, samples)), start, steps, limits)


def least_value_at_risk(
    samples: Sequence[Tails], covariances: Sequence[Floats], limits: Limits, level: float
) -> Floats:
    """Ratios with a low mean-adjusted Value-at-Risk.

    VaR is jagged in the ratios, so this scans lines through the best point yet, ever more finely.
    """
    unhedged = [abs(sample.deviations.tail(0, level)[0]) or 1.0 for sample in samples]

    def worst(ratios: Floats) -> float:
        pairs = zip(samples, unhedged, strict=True)
        return max(sample.value_at_risk(ratios, level) / whole for sample, whole in pairs)

    starts = (
        least_variance(covariances, limits),
        least_shortfall(samples, covariances, limits, level),
    )
    best = min(starts, key=worst)
    covariance, lowest = np.mean(_as_shares(covariances), axis=0), worst(best)
    for radius in (2.0, 0.4, 0.1, 0.01):
        for _ in range(1 if len(best) == 1 else 3):
            before = lowest
            for direction in _directions(covariance, best, limits):
                line = [
                    limits.brought_within(best + distance * direction)
                    for distance in np.linspace(-radius, radius, 41)
                ]
                values = [worst(ratios) for ratios in line]
                if min(values) < lowest:
                    best, lowest = line[int(np.argmin(values))], min(values)
            if lowest == before:
                break
    return best


def _steps(covariance: Floats, ratios: Floats) -> Floats:
    """Columns of changes in the ratios: uncorrelated, and each as large as the risk left."""
    left = max(float(np.append(1, ratios) @ covariance @ np.append(1, ratios)), 1e-16)
    sd = np.sqrt(np.diag(covariance)[1:])
    sizes, axes = np.linalg.eigh(covariance[1:, 1:] / np.outer(sd, sd))
    return axes / sd[:, None] * np.sqrt(left / np.maximum(sizes, 1e-8))


def _directions(covariance: Floats, ratios: Floats, limits: Limits) -> list[Floats]:
    """The steps, their diagonals, and each ratio alone, which can slide along a bound."""
    # Between duplicate instruments there is a step that changes nothing but the ratios' size.
    own = np.diag(covariance)[1:]
    steps = [
        s for s in _steps(covariance, ratios).T if s @ covariance[1:, 1:] @ s > 1e-9 * s**2 @ own
    ]
    diagonals = [
        (a + sign * b) / 2 for i, a in enumerate(steps) for b in steps[:i] for sign in (1, -1)
    ]
    if len(ratios) > 1 and np.isfinite([limits.low, limits.high]).any():
        left = abs(np.append(1, ratios) @ covariance @ np.append(1, ratios))
        steps += list(np.diag(np.sqrt(left / np.diag(covariance)[1:])))
    return steps + diagonals[:MAX_DIAGONALS]


def _minimax(shares: Sequence[Share], start: Floats, steps: Floats, limits: Limits) -> Floats:
    """Minimise t subject to every share <= t, in the well-scaled coordinates of `steps`."""
    from scipy.optimize import minimize

    def worst(ratios: Floats) -> float:
        return max(share(ratios)[0] for share in shares)

    if (unit := worst(start)) < 1e-14:
        return start
    # Each limit is a wall, which must keep room + wall @ x >= 0.
    identity = np.eye(len(start))
    ceilings = [*zip(-identity, -limits.low, strict=True), *zip(identity, limits.high, strict=True)]
    ceilings = [(w, most) for w, most in (*ceilings, *limits.sums) if np.isfinite(most) and w.any()]
    lengths = np.array([np.linalg.norm(w @ steps) for w, _ in ceilings])
    walls = np.reshape([-w @ steps for w, _ in ceilings], (-1, len(start))) / lengths[:, None]
    room = np.array([most - w @ start for w, most in ceilings]) / lengths

    @lru_cache(maxsize=1)  # the slope is asked for where the value just was
    def at(*x: float) -> list[tuple[float, Floats]]:
        return [share(start + steps @ x[1:]) for share in shares]

    def slack(x: Floats) -> Floats:
        left = [value / unit for value, _ in at(*x)]
        return np.concatenate([x[0] - np.array(left), room + walls @ x[1:]])

    def slope(x: Floats) -> Floats:
        rows = [np.append(1, -gradient @ steps / unit) for _, gradient in at(*x)]
        return np.vstack([rows, np.column_stack([np.zeros(len(walls)), walls])])

    first = np.eye(1 + len(start))[0]
    found = minimize(
        lambda x: x[0],
        first,
        jac=lambda x: first,
        method="SLSQP",
        constraints={"type": "ineq", "fun": slack, "jac": slope},
        options={"ftol": 1e-11, "maxiter": 100},
    )
    ratios = snapped(start + steps @ found.x[1:], limits, 1e-8 * np.linalg.norm(steps, axis=1))
    return min(start, ratios, key=worst)


def snapped(ratios: Floats, limits: Limits, tolerance: float | Floats) -> Floats:
    """An optimiser's answer, exactly on any bound that it is next to, and within the limits."""
    for bound in (limits.low, limits.high):
        ratios = np.where(np.abs(ratios - bound) < tolerance, bound, ratios)
    return limits.brought_within(ratios)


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
