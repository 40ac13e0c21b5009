"""Highest-density regions, which follow skewed, curved or separate clouds of outcomes.

The kernel estimate is made in whitened coordinates, where a needle is as round as any other cloud.
"""

from collections.abc import Sequence

import numpy as np

from nhedge.arrays import Floats
from nhedge.evaluate.regions import LEVELS, Region, hull_regions, whiten

GRID = 400


def density_regions(points: Floats, levels: Sequence[float] = LEVELS) -> list[Region]:
    """For each level, the densest region that holds that share of the points [path, 2]."""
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
