"""Which ratios a hedge may take."""

from dataclasses import dataclass, field, replace

import numpy as np

from nhedge.arrays import Floats

ROUNDING = 1e-9  # by which a limit may be passed, as a share of its terms
NEAR_BOUND = 1e-6


@dataclass(frozen=True)
class Cession:
    """A policy that several of a hedge's instruments cede, and that can be ceded only once."""

    portfolio: str
    amount: float  # that the treaties in force have left of it
    shares: Floats  # of that, by instrument, at a ratio of 1


@dataclass(frozen=True)
class Limits:
    """Each ratio lies from `low` to `high`; and in each of `sums`, weights @ ratios <= most."""

    low: Floats
    high: Floats
    sums: tuple[tuple[Floats, float], ...] = ()
    costs: Floats = field(default_factory=lambda: np.zeros(()))  # of each instrument, at ratio 1
    cessions: tuple[Cession, ...] = ()  # each of which is among the sums

    @property
    def cheapest(self) -> Floats:
        """The ratios that cost least. If any ratios are within the limits, these are."""
        nearest_to_none = np.clip(0, self.low, self.high)
        return np.select([self.costs > 0, self.costs < 0], [self.low, self.high], nearest_to_none)

    def with_budget(self, budget: float) -> "Limits":
        """The same limits, and a most that the instruments may cost."""
        return replace(self, sums=(*self.sums, (self.costs, budget)))

    def cost(self, ratios: Floats) -> float:
        """Of these ratios. Where fees and margins cancel, it is 0 and not their rounding error."""
        each = self.costs * ratios
        return float(each.sum()) if abs(each.sum()) > ROUNDING * np.abs(each).sum() else 0.0

    def allows(self, ratios: Floats) -> bool:
        """To within rounding."""
        within_sums = all(
            weights @ ratios - most <= ROUNDING * np.abs(weights) @ np.abs(ratios)
            for weights, most in self.sums
        )
        return within_sums and bool(((self.low <= ratios) & (ratios <= self.high)).all())

    def brought_within(self, ratios: Floats) -> Floats:
        """Clipped to the bounds; and then, if need be, moved towards the cheapest ratios.

        One that is on a bound is moved only if moving the others is not enough.
        """
        ratios = np.clip(ratios, self.low, self.high)
        for weights, most in self.sums:
            between_bounds = (self.low < ratios) & (ratios < self.high)
            for may_move in (between_bounds, True):
                excess = float(weights @ ratios - most)
                step = (self.cheapest - ratios) * may_move
                if 0 < excess <= -weights @ step:
                    ratios = ratios + step * (excess / float(-weights @ step))
                    break
        return ratios

    def onto_near_bounds(self, ratios: Floats, covariance: Floats) -> Floats:
        """A search may stop a hair from a bound, as at 0.99999998 of a treaty. Finish it."""
        hair = NEAR_BOUND * comparable_ratios(covariance)
        near = [np.abs(ratios - bound) < hair for bound in (self.low, self.high)]
        moved = np.select(near, [self.low, self.high], ratios)
        return moved if self.allows(moved) else ratios

    def largest_multiple(self, ratios: Floats) -> float:
        """By which all of these ratios could be multiplied, and stay below their limits."""
        ceilings = [*zip(ratios, self.high, strict=True)]
        ceilings += [(weights @ ratios, most) for weights, most in self.sums]
        return min((most / used for used, most in ceilings if used > 0), default=np.inf)


def comparable_ratios(covariance: Floats) -> Floats:
    """By instrument: 1; or for one far larger than the liability, as a q-forward's notional may
    make it, the small ratio at which it has the liability's risk."""
    variances = np.diag(covariance)
    return (
        np.sqrt(variances[0] / np.maximum(variances[1:], variances[0]))
        if variances[0]
        else np.ones(len(variances) - 1)
    )
