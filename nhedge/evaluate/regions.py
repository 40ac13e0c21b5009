"""The paper's joint prediction regions: convex hulls of the paths nearest the mean."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from nhedge.arrays import Floats
from nhedge.calibrate.tails import rank

LEVELS = tuple(percent / 100 for percent in range(5, 100, 5))


@dataclass(frozen=True)
class Region:
    """Closed rings [vertex, 2]. A point is inside if an odd number of rings surround it."""

    level: float
    rings: list[Floats]


def whiten(points: Floats) -> tuple[Floats, Floats]:
    """Coordinates in which length is Mahalanobis distance, and the matrix that undoes them.

    `points` [path, 2] are mean-adjusted. A cloud on a line has one coordinate, and a point none.
    """
    scale = np.sqrt((points**2).mean(axis=0))
    scale[scale == 0] = 1
    left, lengths, axes = np.linalg.svd(points / scale, full_matrices=False)
    kept = lengths > 1e-9 * lengths[0]
    root = np.sqrt(len(points) - 1)
    return left[:, kept] * root, lengths[kept, None] * axes[kept] * scale / root


def hull_regions(points: Floats, levels: Sequence[float] = LEVELS) -> list[Region]:
    """For each level, the convex hull of that share of the points [path, 2] nearest the mean."""
    from scipy.spatial import ConvexHull, QhullError

    white, _ = whiten(points)
    order = np.argsort((white**2).sum(axis=1), kind="stable")
    regions, vertices, done = [], order[:0], 0
    for level in levels:
        # Each hull holds the last, so it needs only that one's vertices and the next paths.
        count = rank(len(points), level)
        vertices, done = np.concatenate([vertices, order[done:count]]), count
        try:
            vertices = vertices[ConvexHull(white[vertices]).vertices]
        except (QhullError, ValueError):  # no area: keep the two ends
            along = np.lexsort(points[vertices].T)
            vertices = vertices[along[[0, -1]]]
        regions.append(Region(level, [points[vertices]]))
    return regions
