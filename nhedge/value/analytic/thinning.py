"""Working on a sample of a very large book, where all of it would take too long."""

import numpy as np

from nhedge.arrays import Floats, Ints


def sample_by_size(size: Floats, most: int) -> tuple[Ints, Floats]:
    """About `most` rows, and how many rows each stands for. With no more than that, all of them.

    The sample is systematic, with no random numbers. Half of a row's chance of being in it follows
    its size, so the largest are always there.
    """
    if len(size) <= most or not size.any():
        return np.arange(len(size)), np.ones(len(size))
    chance = np.minimum(1, most * (size / size.sum() + 1 / len(size)) / 2)
    rows = np.flatnonzero(np.diff(np.floor(np.cumsum(chance) + 0.5), prepend=0))
    multiples, drawn = 1 / chance[rows], chance[rows] < 1
    # Those that stand for others are scaled to the others' whole size.
    multiples[drawn] *= size[chance < 1].sum() / (size[rows][drawn] @ multiples[drawn] or 1)
    return rows, multiples
