"""Joint prediction regions: the paper's convex hulls, or highest-density regions."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from nhedge.arrays import Floats
from nhedge.calibrate.deviations import rank

GRID = 400  # points along each axis of a density estimate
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


def density_regions(points: Floats, levels: Sequence[float] = LEVELS) -> list[Region]:
    """For each level, the densest region that holds that share of the points [path, 2].

    It can follow a skewed, curved or separate cloud. The kernel estimate is made in whitened
    coordinates, where a needle is as round as any other cloud.
    """
    from contourpy import contour_generator
    from scipy.ndimage import gaussian_filter, map_coordinates

    white, undo = whiten(points)
    if white.shape[1] < 2:  # on a line or a point there is no area to have a density over
        return hull_regions(points, levels)
    # Scott's rule, on a spread that a far cluster of jumps cannot inflate.
    spread = np.clip(np.ptp(np.percentile(white, [25, 75], axis=0), axis=0) / 1.349, 0.05, 1)
    bandwidth = spread * len(white) ** (-1 / 6)
    low, high = np.percentile(white, [0.1, 99.9], axis=0) + np.outer([-5, 5], bandwidth)
    cell = (high - low) / (GRID - 1)
    nearest = np.rint((white - low) / cell).astype(np.int64)
    on_grid = ((nearest > 0) & (nearest < GRID - 1)).all(axis=1)
    counts = np.bincount(nearest[on_grid] @ [GRID, 1], minlength=GRID**2).reshape(GRID, GRID)
    sigma = np.maximum(bandwidth / cell, 1)
    density = gaussian_filter(counts.astype(float), sigma, mode="constant")
    density[[0, -1]] = density[:, [0, -1]] = 0  # so that every contour closes

    # Each path is judged without its own kernel, as a fresh path would be.
    own = 1 / (2 * np.pi * sigma.prod())
    heights = map_coordinates(density, ((white - low) / cell).T, order=1) - own * on_grid
    contours = contour_generator(z=density.T, line_type="Separate")
    regions = []
    for level in levels:
        threshold = max(float(np.quantile(heights, 1 - level)), 1e-3 * own)
        lines = contours.lines(min(threshold, 0.999 * density.max()))
        regions.append(
            Region(level, [(np.asarray(line)[:-1] * cell + low) @ undo for line in lines])
        )
    return regions
