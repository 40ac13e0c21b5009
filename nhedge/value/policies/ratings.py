"""The ratings that are simulated, when a book has many.

Survival is exp(-rating * H), which is so smooth in the log of the rating, whatever H is, that a few
Chebyshev points give it at every rating between them. Lives that are alike but for a few ratings
are simulated at those very ratings.
"""

import math
from dataclasses import dataclass

import numpy as np

from nhedge.arrays import Floats, Ints
from nhedge.value.distinct import distinct_rows
from nhedge.value.policies.model_points import Lives

TOLERANCE = 1e-5  # of an interpolated survival probability


@dataclass(frozen=True)
class Nodes:
    """A family is the lives that differ only in rating. Each has a run of nodes."""

    lives: Lives
    family: Ints  # by life of the book
    offsets: Ints  # by family: its first node; and at the end, how many there are
    shares: Floats  # [life of the book, its family's node]
    exact: bool

    def of(self, family: int) -> slice:
        return slice(int(self.offsets[family]), int(self.offsets[family + 1]))

    def blend(self, by_node: Floats, lives: Ints) -> Floats:
        """From [..., node, t] to [..., life, t]."""
        first = self.offsets[self.family[lives]]
        if self.exact:
            return by_node[..., first + self.shares[lives].argmax(axis=1), :]
        nodes = np.minimum(first[:, None] + np.arange(self.shares.shape[1]), len(self.lives) - 1)
        return np.einsum("...lkt,lk->...lt", by_node[..., nodes, :], self.shares[lives])


def _chebyshev(low: float, high: float) -> Floats:
    """Log ratings. Each divides the error by `gain`, as exp(-e^u) is bounded to Im u = pi / 2."""
    reach = math.pi / (high - low)
    gain = reach + math.hypot(1, reach)
    count = max(3, math.ceil(math.log(1 / TOLERANCE) / math.log(gain)))
    return (low + high) / 2 - (high - low) / 2 * np.cos((np.arange(count) + 0.5) * np.pi / count)


def _lagrange(points: Floats, at: Floats) -> Floats:
    shares = np.ones((len(at), len(points)))
    for k, point in enumerate(points):
        for other in np.delete(points, k):
            shares[:, k] *= (at - other) / (point - other)
    return shares


def rating_nodes(lives: Lives, seconds: int) -> Nodes:
    """Second lives, from `seconds` on, have families of their own, as few are rated."""
    role = np.arange(len(lives)) >= seconds
    example, family = distinct_rows([role, lives.population, lives.age, lives.duration])
    counts = np.bincount(family)
    rank = np.arange(len(lives)) - (np.cumsum(counts) - counts)[family]  # lives are sorted
    logs, kinds = np.log(lives.rating), 2 * lives.population + role
    crowded: dict[int, Floats] = {}
    sizes = counts.copy()
    for kind in np.unique(kinds[rank > 0]).tolist():
        points = _chebyshev(logs[kinds == kind].min(), logs[kinds == kind].max())
        if (over := (kinds[example] == kind) & (counts > len(points))).any():
            crowded[kind], sizes[over] = points, len(points)
    offsets = np.concatenate([[0], np.cumsum(sizes)])
    shares, ratings = np.zeros((len(lives), sizes.max())), np.empty(offsets[-1])
    own = np.flatnonzero((sizes == counts)[family])
    shares[own, rank[own]] = 1
    ratings[offsets[family[own]] + rank[own]] = lives.rating[own]
    for kind, points in crowded.items():
        rows = np.flatnonzero((kinds == kind) & (sizes < counts)[family])
        shares[rows, : len(points)] = _lagrange(points, logs[rows])
        ratings[offsets[np.unique(family[rows]), None] + np.arange(len(points))] = np.exp(points)
    each = lives[np.repeat(example, sizes)]
    nodes = Lives(each.population, each.age, each.duration, ratings)
    return Nodes(nodes, family, offsets, shares, exact=not crowded)
