"""From a table of survivors to probabilities of death."""

from dataclasses import replace

import numpy as np

from nhedge.data.tables.grid import Grid
from nhedge.errors import InputError

_FEWEST_AGES = 5


def look_like_survivors(grid: Grid) -> bool:
    """Whether the figures start from 1 or more, and fall at nearly every age."""
    changes = np.diff(np.where(grid.values > 0, grid.values, np.nan), axis=0)
    falls, rises = (changes < 0).sum(), (changes > 0).sum()
    return bool(np.nanmax(grid.values) >= 1 and falls >= _FEWEST_AGES and rises < falls / 20)


def from_survivors(grid: Grid) -> Grid:
    """q(x) = 1 - l(x + 1) / l(x), down each column.

    Zeros before a column's first survivors are padding. Nobody outlives its last survivors, so q
    is 1 there.
    """
    if grid.axis == "duration":
        raise InputError(
            "survivors by duration are not read. Give the select table as q.", grid.place
        )
    lives = np.where(grid.values > 0, grid.values, np.nan)
    following = np.vstack([grid.values[1:], np.zeros(len(grid.labels))])
    seen_later = np.logical_or.accumulate(~np.isnan(lives)[::-1])[::-1]
    following[:-1][~seen_later[1:]] = 0
    if len(bad := np.argwhere((following > lives) | (grid.values < 0))):
        raise InputError(
            f"the figures rise or are negative after age {grid.ages[bad[0, 0]]}, so they are not "
            "survivors. Correct them; or if they are q, do not name them as lx.",
            grid.place,
        )
    return replace(grid, values=1 - following / lives)
