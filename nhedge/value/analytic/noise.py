"""Sampling risk on each path, at a cost that does not depend on the number of policies.

Each set of lives gets one translated gamma draw with the right variance and third moment. A treaty
is on the same lives as its portfolio. So it takes a multiple of that portfolio's draw, and a draw
of its own for the rest.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

import numpy as np

from nhedge.arrays import Floats
from nhedge.simulate.scenarios import Scenarios
from nhedge.streams import BLOCK
from nhedge.value.analytic.sampling import Moments

MOST_SKEWED = 4.0  # of a treaty's own draw


@dataclass(frozen=True)
class Noise:
    """An instrument's sampling risk: a sum of multiples of independent draws with variance 1."""

    multiples: dict[str, float] = field(default_factory=dict)  # by the instrument whose draw it is
    skewness: float = 0.0  # of its own draw
    by_year: Floats = field(default_factory=lambda: np.zeros(0))  # its variance, if no treaty's

    def covariance(self, other: "Noise") -> float:
        """With another instrument's."""
        return sum(own * other.multiples.get(name, 0.0) for name, own in self.multiples.items())


def noise_of_lives(name: str, moments: Moments) -> Noise:
    """Of an instrument whose lives are its own."""
    return Noise({name: moments.sd}, moments.skewness, moments.by_year)


def noise_of_treaties(
    portfolio: str, treaties: Sequence[str], whole: Moments, covariance: Floats, thirds: Floats
) -> dict[str, Noise]:
    """From the moments of the whole portfolio, and of what each treaty leaves of it.

    Each draw's skewness is that which gives the right third moment to what its treaty leaves. If
    the moments came from a sample of the policies, they are scaled to the whole's own.
    """
    scale = whole.sd / covariance[0, 0] ** 0.5 if covariance[0, 0] > 0 else 0.0
    root = _lower_root(covariance) * scale
    names, skewness, found = [portfolio, *treaties], [whole.skewness], {}
    for row, name in enumerate(treaties, 1):
        unexplained = thirds[row] * scale**3 - root[row, :row] ** 3 @ skewness
        own = unexplained / root[row, row] ** 3 if root[row, row] else 0.0
        skewness.append(float(np.clip(own, -MOST_SKEWED, MOST_SKEWED)))
        retained_less_whole = (root[row] - root[0]).tolist()
        found[name] = Noise(dict(zip(names, retained_less_whole, strict=True)), skewness[-1])
    return found


def _lower_root(covariance: Floats) -> Floats:
    """Cholesky's factor, with a column of zeros for a variable that the earlier ones determine."""
    root, rest = np.zeros_like(covariance), covariance.copy()
    for i in range(len(rest)):
        if rest[i, i] > 1e-12 * covariance[i, i]:
            root[i:, i] = rest[i:, i] / rest[i, i] ** 0.5
            rest -= np.outer(root[:, i], root[:, i])
    return root


def draw_noise(scenarios: Scenarios, noises: Mapping[str, Noise]) -> Floats:
    """Each instrument's deviation on each path: [instrument, path], with mean 0."""
    found = np.zeros((len(noises), scenarios.paths))
    for name, noise in noises.items():
        multiples = np.array([[each.multiples.get(name, 0.0)] for each in noises.values()])
        if not multiples.any():
            continue
        shape = 4 / max(noise.skewness**2, 1e-10)
        for block in scenarios.blocks:
            drawn = scenarios.streams(block).random("lives", name).standard_gamma(shape, BLOCK)
            standard = (drawn[: scenarios.size(block)] - shape) / np.sqrt(shape)
            own = found[:, block * BLOCK :][:, :BLOCK]
            own += np.copysign(1, noise.skewness) * multiples * standard
    return found
