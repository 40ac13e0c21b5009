"""Which lives are simulated, when a book has many ratings.

Survival is exp(-rating * H), which is so smooth in the log of the rating, whatever H is, that a few
Chebyshev points give it at every rating between them. Lives that are alike but for a few ratings
are simulated at those very ratings.
"""

import math
from dataclasses import dataclass, replace

import numpy as np

from nhedge.arrays import Floats, Ints
from nhedge.value.distinct import distinct_rows
from nhedge.value.policies.model_points import Lives

TOLERANCE = 1e-5  # of an interpolated survival probability


@dataclass(frozen=True)
class SimulatedLives:
    """The lives that are walked, and how each of the book's own lives is a blend of them.

    Lives that differ only in rating have the same *unrated* life. Each unrated life is simulated
    at a few ratings, which lie side by side in `lives`.
    """

    lives: Lives
    unrated_of: Ints  # [life of the book]: the number of its unrated life
    starts: Ints  # [unrated life]: its first row of `lives`; and at the end, how many there are
    shares: Floats  # [life of the book, each rating that its unrated life is simulated at]
    exact: bool  # no rating is interpolated

    @property
    def unrated(self) -> Lives:
        """Each unrated life."""
        examples = self.lives[self.starts[:-1]]
        return replace(examples, rating=np.ones(len(examples)))

    def rows_of(self, unrated: int) -> slice:
        """The rows of `lives` at which an unrated life is simulated."""
        return slice(int(self.starts[unrated]), int(self.starts[unrated + 1]))

    def blend(self, survival: Floats, lives: Ints) -> Floats:
        """From survival [..., simulated life, t] to that of some of the book's lives."""
        first = self.starts[self.unrated_of[lives]]
        if self.exact:
            return survival[..., first + self.shares[lives].argmax(axis=1), :]
        rows = np.minimum(first[:, None] + np.arange(self.shares.shape[1]), len(self.lives) - 1)
        return np.einsum("...lkt,lk->...lt", survival[..., rows, :], self.shares[lives])


def _chebyshev_points(low: float, high: float) -> Floats:
    """Enough log ratings between these two to meet TOLERANCE.

    exp(-e^u) is bounded for |Im u| < pi / 2, so each further point divides the error by `gain`.
    """
    strip = math.pi / (high - low)
    gain = strip + math.hypot(1, strip)
    count = max(3, math.ceil(math.log(1 / TOLERANCE) / math.log(gain)))
    return (low + high) / 2 - (high - low) / 2 * np.cos((np.arange(count) + 0.5) * np.pi / count)


def lagrange_shares(points: Floats, at: Floats) -> Floats:
    """[value of `at`, point]: each point's share in the polynomial through them all."""
    shares = np.ones((len(at), len(points)))
    for k, point in enumerate(points):
        for other in np.delete(points, k):
            shares[:, k] *= (at - other) / (point - other)
    return shares


def simulated_lives(lives: Lives, first_lives: int) -> SimulatedLives:
    """For a book's sorted lives, of which the leading `first_lives` are first lives.

    Second lives are kept apart from first ones, as few of them are rated.
    """
    is_second = np.arange(len(lives)) >= first_lives
    example, unrated_of = distinct_rows([is_second, lives.population, lives.age, lives.duration])
    own_counts = np.bincount(unrated_of)  # of the ratings that each unrated life has in the book
    rank = np.arange(len(lives)) - (np.cumsum(own_counts) - own_counts)[unrated_of]

    # The first lives of a population share one set of Chebyshev points, as do its second lives.
    logs, point_set = np.log(lives.rating), 2 * lives.population + is_second
    interpolated: dict[int, Floats] = {}
    counts = own_counts.copy()
    for number in np.unique(point_set[rank > 0]).tolist():
        own_logs = logs[point_set == number]
        points = _chebyshev_points(own_logs.min(), own_logs.max())
        has_more = (point_set[example] == number) & (own_counts > len(points))
        if has_more.any():
            interpolated[number], counts[has_more] = points, len(points)

    starts = np.concatenate([[0], np.cumsum(counts)])
    shares, ratings = np.zeros((len(lives), counts.max())), np.empty(starts[-1])
    as_it_is = np.flatnonzero((counts == own_counts)[unrated_of])
    shares[as_it_is, rank[as_it_is]] = 1
    ratings[starts[unrated_of[as_it_is]] + rank[as_it_is]] = lives.rating[as_it_is]
    for number, points in interpolated.items():
        rows = np.flatnonzero((point_set == number) & (counts < own_counts)[unrated_of])
        shares[rows, : len(points)] = lagrange_shares(points, logs[rows])
        ratings[starts[np.unique(unrated_of[rows]), None] + np.arange(len(points))] = np.exp(points)
    simulated = replace(lives[np.repeat(example, counts)], rating=ratings)
    return SimulatedLives(simulated, unrated_of, starts, shares, exact=not interpolated)
